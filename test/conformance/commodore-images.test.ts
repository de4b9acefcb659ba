import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { JobQueue, SEEK, WRITE } from "../../src/commodore/1541/job-queue.js";
import { Drive1541, readDisk } from "../../src/commodore/index.js";
import { CellWriter } from "../../src/disk/cells.js";
import { fluxOf } from "../../src/disk/flux.js";
import { findSyncs } from "../../src/encodings/commodore/decode.js";
import { cellsOf, openDisk, saveDisk } from "../../src/index.js";
import { bitslip, scratch } from "../support/cli.js";
import { randomCommodoreDisk, SECTORS_ON, sectorIndex } from "../support/commodore.js";
import { randomBytes } from "../support/random.js";
import { corpusBytes, corpusPath, hasProgram, STOCK_1541_ROM, sha256, testWith } from "./corpus.js";

const file = scratch();

test.skipIf(!hasProgram("floptool"))("floptool reads the sectors that the firmware wrote, from the saved G64", () => {
  const { disk, d64 } = randomCommodoreDisk(1);
  const jobs = new JobQueue(new Drive1541({ disk, rpm: 301, flutterPercent: 0.3 }));
  jobs.run(SEEK, 18);
  for (const track of [1, 17, 18, 25, 35]) {
    for (let sector = 0; sector < SECTORS_ON(track); sector++) {
      const data = randomBytes(track * 100 + sector, 256);
      jobs.buffer(0).set(data);
      d64.set(data, sectorIndex(track, sector) * 256);
      expect(jobs.run(WRITE, track, sector)).toBe("good");
    }
  }
  execFileSync("floptool", [
    "flopconvert",
    "g64",
    "d64",
    file("written.g64", saveDisk(jobs.drive.eject(), "g64")),
    file("written.d64"),
  ]);
  expect(sha256(readFileSync(file("written.d64")).subarray(0, d64.length))).toBe(sha256(d64));
});

function floptool(from: string, to: string, bytes: Uint8Array) {
  execFileSync("floptool", ["flopconvert", from, to, file(`in.${from}`, bytes), file(`out.${to}`)], {
    timeout: 20_000,
  });
  return readFileSync(file(`out.${to}`));
}

test.skipIf(!hasProgram("floptool"))("floptool reads a written track wherever in a header the index falls", () => {
  const { d64, disk } = randomCommodoreDisk(1);
  for (let track = 1; track <= 35; track++) {
    const cells = cellsOf(disk, track, 0);
    const at = findSyncs(cells)[2 + (track & 1)].firstCell + 8 * (track >> 1) + 1;
    disk.setTrack(
      track,
      0,
      fluxOf(
        new CellWriter()
          .copy(cells, at, cells.cellCount - at)
          .copy(cells, 0, at)
          .finish(),
      ),
    );
  }
  expect(sha256(floptool("g64", "d64", saveDisk(disk, "g64")))).toBe(sha256(d64));
});

test.skipIf(!hasProgram("floptool"))("floptool reads both sides of a D71 from our G71", () => {
  const d71 = randomBytes(1, 349_696);
  expect(sha256(floptool("g64", "d71", saveDisk(openDisk(d71), "g71")))).toBe(sha256(d71));
});

test.skipIf(!hasProgram("floptool"))("floptool reads a D81 from our HFE", () => {
  const d81 = randomBytes(1, 819_200);
  const read = floptool("hfe", "d81", saveDisk(openDisk(d81, { name: "a.d81" }), "hfe", { hfeVersion: 1 }));
  // Version 0.251 takes head 0 first. Later ones, Greaseweazle and a 1581 take head 1 first.
  const sides = Array.from({ length: 160 }, (_, side) => d81.subarray(5120 * (side ^ 1), 5120 * ((side ^ 1) + 1)));
  expect([sha256(d81), sha256(Buffer.concat(sides))]).toContain(sha256(read));
});

for (const [name, good, bad] of [
  ["hvsc-10-years.d71", 1366, 0],
  ["opencbm-filled.d71", 1366, 0],
  ["vice-scan35.d71", 1366, 0],
  // Six of its codes have a form in GCR, each on a track of either side.
  ["vice-scan35err.d71", 1366 - 12 * 21, 12 * 21],
  ["1581-demo.d81", 3200, 0],
  ["vice-cpm3.d81", 3200, 0],
  ["vice-lorenz.d81", 3200, 0],
]) {
  const path = `commodore/${name}`;
  testWith(path)(`${name} has ${good} good sectors, and is saved byte for byte`, () => {
    expect(bitslip(["info", corpusPath(path), "--json"]).json()).toMatchObject({ good, bad });
    expect(sha256(saveDisk(openDisk(corpusBytes(path)), name.slice(-3)))).toBe(sha256(corpusBytes(path)));
  });
}

const SCAN_1571 = ["commodore/vice-scan35.g71", "commodore/vice-scan35.d71"];
testWith(...SCAN_1571)("VICE's G71 of its scanner disk gives its D71", () => {
  expect(sha256(saveDisk(openDisk(corpusBytes(SCAN_1571[0])), "d71"))).toBe(sha256(corpusBytes(SCAN_1571[1])));
});

const C1541_G71 = "commodore/uft-c1541-1571.g71";
testWith(C1541_G71)("the 42 tracks a side of c1541's G71 give a plain D71, with a word on the empty ones", () => {
  const heard = [];
  const d71 = saveDisk(openDisk(corpusBytes(C1541_G71)), "d71", { onLoss: (loss) => heard.push(loss) });
  expect([d71.length, heard[0]]).toEqual([349_696, "the empty sectors on tracks 36-42"]);
});

const G64S = [
  "com-archon",
  "com-desertfox-remaster",
  "com-giana",
  "com-loderunner",
  "kernal64-empty",
  "mister-empty",
  "vice-hlstest",
  "vice-rpm",
  "vice-scan35",
  "vice-scan42",
];
for (const name of [
  ...G64S.map((stem) => `commodore/${stem}.g64`),
  "commodore/vice-scan35.g71",
  "commodore/uft-c1541-1571.g71",
]) {
  testWith(name)(`${name} keeps every track and speed when saved again`, () => {
    const tracksOf = (bytes) => {
      const image = Buffer.from(bytes);
      return Array.from({ length: image[9] }, (_, slot) => {
        const at = image.readUInt32LE(12 + 4 * slot);
        return (
          at && [
            sha256(image.subarray(at, at + 2 + image.readUInt16LE(at))),
            image.readUInt32LE(12 + 4 * (image[9] + slot)),
          ]
        );
      });
    };
    expect(tracksOf(saveDisk(openDisk(corpusBytes(name)), name.slice(-3)))).toEqual(tracksOf(corpusBytes(name)));
  });
}

const ERRORED = "commodore/opencbm-errored41.nib";
const errorsOf = (rom) => readDisk(openDisk(corpusBytes(ERRORED)), { rom }).sectors.filter(({ dosError }) => dosError);

testWith(ERRORED)("errored41 gives the errors that its author built into it", () => {
  const errors = errorsOf(undefined);
  const on = (track) =>
    errors.filter((error) => error.track === track).map(({ sector, dosError }) => `${sector}:${dosError}`);
  expect([2, 4, 6, 10, 12, 14, 16].map(on)).toEqual([
    ["1:20"],
    ["1:20"],
    ["1:20"],
    ["1:22"],
    ["1:27"],
    ["1:29"],
    ["1:23"],
  ]);
  // Its syncs are wiped from 11 round to 1. A job must pass two headers before its own, which rules out 2 and 3 too.
  expect(on(8)).toEqual([0, 1, 2, 3, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20].map((sector) => `${sector}:21`));
  expect([26, 27, 28, 30].map((track) => on(track).filter((error) => error.endsWith(":21")).length)).toEqual([
    18, 18, 18, 18,
  ]);
});

testWith(ERRORED, STOCK_1541_ROM)("errored41 gives the same errors under both ROMs", () => {
  const list = (rom) => errorsOf(rom).map(({ track, sector, dosError }) => `${track}/${sector}:${dosError}`);
  expect(list(undefined)).toEqual(list(corpusBytes(STOCK_1541_ROM)));
});
