import { analyze } from "../../src/analyze/analyze.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { captured } from "../support/capture.js";
import { randomBytes } from "../support/random.js";
import { cpuSeconds, type Figure } from "./measure.js";

export function* run(): Generator<Figure> {
  const image = (name: string, size: number) => openDisk(randomBytes(size, size), { name });
  const cases = [
    ["a G64", image("disk.d64", 174_848), "g64"],
    ["a 5.25 WOZ", image("disk.do", 143_360), "woz"],
    ["an 800K MOOF", image("disk.dsk", 819_200), "moof"],
    ["an Amiga IPF", image("disk.adf", 901_120), "ipf"],
    ["an SCP of a 720K disk, 3 turns", captured(image("disk.img", 737_280), { turnCount: 3 }), "scp"],
  ] as const;
  for (const [what, disk, format] of cases) {
    const file = saveDisk(disk, format, { lossy: true });
    const work = () => {
      if (analyze(openDisk(file)).length > 0) throw new Error(`${what} is ordinary, but has findings`);
    };
    yield { name: `analyze: open and examine ${what}`, value: 1000 * cpuSeconds(work, 1), unit: "ms" };
  }
}
