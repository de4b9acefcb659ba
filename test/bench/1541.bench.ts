import { existsSync, readFileSync } from "node:fs";
import { Drive1541 } from "../../src/commodore/drive1541.js";
import { JobQueue, READ, SEEK } from "../../src/commodore/job-queue.js";
import { DiskReader } from "../../src/commodore/read-disk.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { cpuSeconds, type Figure } from "./measure.js";

const PAL_HZ = 985_248;
const FRAME_CYCLES = 19_656;
const stockPath = `${process.env.BITSLIP_CORPUS}/roms/dos1541-325302-01+901229-05.bin`;

/** Drive cycles a CPU second. */
function speedOf(drive: Drive1541, work: () => void) {
  let cycles = 0;
  const seconds = cpuSeconds(() => {
    const before = drive.board.cpu.cycle;
    work();
    cycles = drive.board.cpu.cycle - before;
  });
  return cycles / seconds;
}

function reading(rom) {
  const drive = new Drive1541({ rom, disk: randomCommodoreDisk(1).disk });
  const reader = new DiskReader(new JobQueue(drive));
  return speedOf(drive, () => {
    for (let track = 1; track <= 35; track++) {
      if (reader.readTrack(track).some(({ status }) => status !== "good"))
        throw new Error(`track ${track} did not read`);
    }
  });
}

/** The host polls while the drive reads one sector after another, or while it has nothing to do. */
function polled(rom, busy: boolean) {
  const drive = new Drive1541({ rom, disk: randomCommodoreDisk(1).disk });
  const jobs = new JobQueue(drive);
  if (busy) jobs.run(SEEK, 1);
  let sector = 0;
  return speedOf(drive, () => {
    for (let piece = 0; piece < 5000; piece++) {
      if (busy && drive.peek(0) < READ) jobs.post(0, READ, 1, (sector++ * 5) % 21);
      for (let cycle = drive.cycle + 4, i = 0; i < 500; i++, cycle += 4) drive.lines(cycle);
    }
  });
}

function idle(rom) {
  const drive = new Drive1541({ rom, disk: randomCommodoreDisk(1).disk });
  drive.runTo(10 * PAL_HZ);
  return speedOf(drive, () => {
    for (let frame = 0; frame < 20_000; frame++) drive.lines(drive.cycle + FRAME_CYCLES);
  });
}

export function* run(): Generator<Figure> {
  const roms = [["our DOS", undefined], ...(existsSync(stockPath) ? [["the stock ROM", readFileSync(stockPath)]] : [])];
  for (const [name, rom] of roms)
    yield { name: `1541, ${name}: reading sector after sector`, value: reading(rom), unit: "cycles/s" };
  for (const [name, rom] of roms) {
    const busy = polled(rom, true);
    yield { name: `1541, ${name}: reading, polled every 4 cycles`, value: busy, unit: "cycles/s" };
    yield { name: `1541, ${name}: one such call`, value: 4e15 / PAL_HZ / busy, unit: "ns" };
    yield { name: `1541, ${name}: idle, polled every 4 cycles`, value: polled(rom, false), unit: "cycles/s" };
    yield { name: `1541, ${name}: idle, called once a frame`, value: idle(rom) / 1e6, unit: "x real time" };
  }
}
