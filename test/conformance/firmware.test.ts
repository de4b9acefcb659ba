import { expect } from "vitest";
import { Drive1541 } from "../../src/commodore/1541/drive1541.js";
import { BUMP, JobQueue, READ, SEEK } from "../../src/commodore/1541/job-queue.js";
import { TEST_ROMS } from "../../src/commodore/1541/test-roms.js";
import { openDisk } from "../../src/index.js";
import { bitslip } from "../support/cli.js";
import { corpusBytes, corpusPath, STOCK_1541_ROM, testWith } from "./corpus.js";

const DAMAGED = "commodore/opencbm-errored41.nib";
/** Sector 1 of each of these has a fault of its own kind. Track 30, a killer, hangs the stock ROM. */
const TRACKS = [2, 4, 6, 8, 10, 12, 14, 16, 20, 22, 24, 26];

function outcomes(rom) {
  const jobs = new JobQueue(new Drive1541({ rom, disk: openDisk(corpusBytes(DAMAGED)) }));
  jobs.run(BUMP, 1);
  jobs.run(SEEK, 18);
  return TRACKS.map((track) => {
    jobs.buffer(0).fill(0xaa);
    // The first header to pass is judged, so now and then a bad one gives its own error. Take the commonest.
    const [, , status] = [1, 2, 3, 4, 5].map(() => jobs.run(READ, track, 1)).sort();
    return { track, status, data: jobs.buffer(0).slice() };
  });
}

testWith(DAMAGED, STOCK_1541_ROM)("a read job on a damaged sector gives the stock ROM's result and bytes", () => {
  const stock = outcomes(corpusBytes(STOCK_1541_ROM));
  expect(new Set(stock.map(({ status }) => status)).size).toBe(4);
  expect(outcomes(undefined)).toEqual(stock);
});

for (const { name } of TEST_ROMS) {
  testWith(STOCK_1541_ROM)(`the test ROM ${name} passes under the stock ROM`, () => {
    expect(bitslip(["run", name, "--rom", corpusPath(STOCK_1541_ROM), "--json"]).json().stop).toBe("pass");
  });
}
