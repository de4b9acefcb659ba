import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";
import { Drive1541 } from "../../src/commodore/1541/drive1541.js";
import { JobQueue, READ, SEEK } from "../../src/commodore/1541/job-queue.js";
import { Debugger } from "../../src/inspect/index.js";
import { randomCommodoreDisk, sectorIndex } from "./commodore.js";

const GCR = "01010 01011 10010 10011 01110 01111 10110 10111 01001 11001 11010 11011 01101 11101 11110 10101".split(
  " ",
);

/** Four bytes as five, by Commodore's table. */
export function gcrOf(bytes: number[]) {
  const cells = bytes.map((byte) => GCR[byte >> 4] + GCR[byte & 15]).join("");
  return cells.match(/.{8}/g).map((byte) => Number.parseInt(byte, 2));
}

/** Stops a firmware that is reading a sector on the first byte of its header, steps back, and runs on. */
export function checkHeaderStop(rom?: Uint8Array) {
  const [track, sector] = [20, 11];
  const { disk, d64 } = randomCommodoreDisk(7);
  const id = d64.subarray(sectorIndex(18) * 256 + 0xa2);
  const header = gcrOf([0x08, sector ^ track ^ id[0] ^ id[1], sector, track]);
  const drive = new Drive1541({ rom, disk });
  const jobs = new JobQueue(drive);
  jobs.run(SEEK, 18);
  jobs.post(0, READ, track, sector);

  const debug = new Debugger(drive);
  const breakpoint = debug.breakOn({ kind: "bytes", pattern: header, afterSync: true });
  expect(debug.run(2_000_000)).toMatchObject({ reason: "breakpoint", breakpoint });
  debug.clear();
  debug.stepBack("byte", header.length - 1);
  const [sync, first] = debug
    .recent(400)
    .filter(({ kind }) => kind === "sync" || kind === "byte")
    .slice(-2);
  expect([sync, first]).toMatchObject([{ active: false }, { value: 0x52, track, cycle: debug.cycle - 1 }]);
  expect(first.pc).toBeGreaterThanOrEqual(0xc000);

  const [cycle, state, events] = [debug.cycle, drive.save(), debug.recent(2000)];
  expect(debug.stepBack("cycle", 1000)).toEqual({ reason: "step", cycle: cycle - 1000 });
  expect(isDeepStrictEqual(drive.save(), state)).toBe(false);
  debug.breakOn({ kind: "bytes", pattern: [0x52], afterSync: true });
  expect(debug.run(5000)).toMatchObject({ reason: "breakpoint", cycle });
  expect(isDeepStrictEqual(drive.save(), state)).toBe(true);
  expect(debug.recent(2000)).toEqual(events);

  debug.detach();
  jobs.waitFor([0]);
  const offset = sectorIndex(track, sector) * 256;
  expect(jobs.buffer(0)).toEqual(d64.subarray(offset, offset + 256));
}
