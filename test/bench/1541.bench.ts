import { existsSync, readFileSync } from "node:fs";
import { Drive1541 } from "../../src/commodore/1541/drive1541.js";
import { JobQueue } from "../../src/commodore/1541/job-queue.js";
import { DiskReader } from "../../src/commodore/1541/read-disk.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { idle, PAL_HZ, polled, reading } from "./1541-work.js";
import type { Figure } from "./measure.js";

const stockPath = `${process.env.BITSLIP_CORPUS}/roms/dos1541-325302-01+901229-05.bin`;

/** How much more memory is held after an emulated hour of reading than after its first disk. */
function growthMb() {
  const jobs = new JobQueue(new Drive1541({ disk: randomCommodoreDisk(1).disk }));
  const reader = new DiskReader(jobs);
  const readOnce = () => {
    for (let track = 1; track <= 35; track++) reader.readTrack(track);
  };
  const held = () => {
    // Twice, since buffers are freed a collection late.
    globalThis.gc();
    globalThis.gc();
    return process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  };
  readOnce();
  const before = held();
  while (jobs.seconds < 3600) readOnce();
  return (held() - before) / 1e6;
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
  yield { name: "1541: memory gained in an hour of reading", value: growthMb(), unit: "MB" };
}
