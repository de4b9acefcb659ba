import { Apple2Bench } from "../../src/apple/apple2/apple2-bench.js";
import { APPLE_II_HZ } from "../../src/apple/disk2/disk2.js";
import { slot6 } from "../support/apple2.js";
import { corpusBytes } from "./corpus.js";

export const APPLE_ROMS = ["roms/Apple2_Plus.rom", "roms/341-0027-p5.bin"];
const KEYBOARD = 0xc000;

/** The bench with an Apple II Plus's ROMs. */
export function appleIIPlus(disk, driveOptions = {}, via: "disk2" | "iwm" = "disk2", roms = {}) {
  const { card, drive } = slot6(disk, driveOptions, via);
  const [rom, cardRom] = APPLE_ROMS.map(corpusBytes);
  const bench = new Apple2Bench(card, drive, { rom, cardRom, ...roms });
  const { bus } = bench.cpu;
  let keyPolls = 0;
  bench.cpu.bus = {
    ...bus,
    read(address) {
      if ((address & 0xfff0) === KEYBOARD) keyPolls++;
      return bus.read(address);
    },
  };
  return {
    bench,
    drive,
    /** Returns how often the program looked for a key meanwhile. */
    run(seconds: number, text = "") {
      bench.type(text);
      keyPolls = 0;
      bench.runCpuTo(bench.cpu.cycle + seconds * APPLE_II_HZ);
      return keyPolls;
    },
    screen: () => bench.text(),
  };
}
