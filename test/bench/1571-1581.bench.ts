// The 1541 is timed here too, so that the three stand side by side in one run.
import { existsSync, readFileSync } from "node:fs";
import { JobQueue } from "../../src/commodore/1541/job-queue.js";
import { DiskReader } from "../../src/commodore/1541/read-disk.js";
import { JobQueue1581 } from "../../src/commodore/1581/read-disk.js";
import { Drive1571, Drive1581 } from "../../src/commodore/index.js";
import { openDisk } from "../../src/index.js";
import { randomBytes } from "../support/random.js";
import { reading, speedOf } from "./1541-work.js";
import type { Figure } from "./measure.js";

const STOCK = {
  1541: "dos1541-325302-01+901229-05.bin",
  1571: "dos1571-310654-05.bin",
  1581: "dos1581-318045-02.bin",
};

/** At 2 MHz it reads the second side, and at 1 MHz the first. */
function reading1571(rom, isFast: boolean) {
  const drive = new Drive1571({ rom, disk: openDisk(randomBytes(1, 349_696), { name: "a.d71" }) });
  const reader = new DiskReader(new JobQueue(drive));
  if (isFast) reader.turnToSecondSide();
  return speedOf(drive, () => {
    for (let track = isFast ? 36 : 1, last = track + 34; track <= last; track++) {
      if (reader.readTrack(track).some(({ status }) => status !== "good"))
        throw new Error(`track ${track} did not read`);
    }
  });
}

function reading1581(rom) {
  const drive = new Drive1581({ rom, disk: openDisk(randomBytes(1, 819_200), { name: "a.d81" }) });
  const jobs = new JobQueue1581(drive);
  return speedOf(drive, () => {
    for (let track = 1; track <= 80; track++)
      if (!(jobs.readSide(track, 0) && jobs.readSide(track, 1))) throw new Error(`track ${track} did not read`);
  });
}

export function* run(): Generator<Figure> {
  const stockOf = (model) => `${process.env.BITSLIP_CORPUS}/roms/${STOCK[model]}`;
  const works = [
    [1541, "1541", reading],
    [1571, "1571 at 1 MHz", (rom) => reading1571(rom, false)],
    [1571, "1571 at 2 MHz", (rom) => reading1571(rom, true)],
    [1581, "1581", reading1581],
  ];
  for (const [model, name, work] of works) {
    const roms = [
      ["our DOS"],
      ...(existsSync(stockOf(model)) ? [["the stock ROM", readFileSync(stockOf(model))]] : []),
    ];
    for (const [dos, rom] of roms)
      yield { name: `${name}, ${dos}: reading sector after sector`, value: work(rom), unit: "cycles/s" };
  }
}
