import { existsSync, readFileSync } from "node:fs";
import { explain } from "../../src/explain/index.js";
import { openDisk } from "../../src/index.js";
import { bootDisk, WEAK_CHECK, weakTrack } from "../support/protected.js";
import type { Figure } from "./measure.js";
import { awaitedBesideYardstick } from "./yardstick.js";

const corpus = (name: string) => `${process.env.BITSLIP_CORPUS}/${name}`;
const APPLE = { rom: "Apple2e.rom", cardRom: "341-0027-p5.bin" };
const C64 = {
  ...{ kernal: "kernal-901227-03.bin", basic: "basic-901226-01.bin", chargen: "chargen-901225-01.bin" },
  rom: "dos1541-325302-01+901229-05.bin",
};
/** With how many checks each has. */
const DISKS = [
  ["apple/commando.woz", APPLE, 1],
  ["apple/ultima4.woz", APPLE, 1],
  ["apple/dos33master-woz2.woz", APPLE, 0],
  ["commodore/com-archon.g64", C64, 1],
  ["commodore/com-loderunner.g64", C64, 2],
] as const;

async function timed(name: string, open, options, checkCount: number): Promise<Figure> {
  const { seconds, yardstickHz } = await awaitedBesideYardstick(async () => {
    const { checks } = await explain(open(), options);
    if (checks.length !== checkCount) throw new Error(`${name} has ${checks.length} checks`);
  });
  return { name: `explain: ${name}`, value: 1000 * seconds, unit: "ms", yardstickHz };
}

export async function* run(): AsyncGenerator<Figure> {
  yield timed(
    "an Apple II disk of ours",
    () => bootDisk(WEAK_CHECK, { 3: weakTrack() }).disk,
    { machine: "apple2" },
    1,
  );
  for (const [file, names, checkCount] of DISKS) {
    const paths = Object.entries(names).map(([option, name]) => [option, corpus(`roms/${name}`)]);
    if (![corpus(file), ...paths.map(([, path]) => path)].every((path) => existsSync(path))) continue;
    const roms = Object.fromEntries(paths.map(([option, path]) => [option, readFileSync(path)]));
    yield timed(file, () => openDisk(readFileSync(corpus(file))), roms, checkCount);
  }
}
