import { expect, test } from "vitest";
import { readDisk1571 } from "../../src/commodore/1571/read-disk.js";
import { readDisk1581 } from "../../src/commodore/1581/read-disk.js";
import { openDisk } from "../../src/index.js";
import { randomBytes } from "../support/random.js";

const STATUS_OF_CODE = { 1: "good", 2: "no-header", 3: "no-sync", 4: "no-data", 5: "bad-data", 9: "bad-header" };

/** `faults` are runs of an error byte: the first block, how many, and the code. */
function expectReading(read, name, blockCount, faults) {
  const [data, codes] = [randomBytes(1, blockCount * 256), new Uint8Array(blockCount).fill(1)];
  for (const [first, count, code] of faults) codes.fill(code, first, first + count);
  const file = new Uint8Array(blockCount * 257);
  file.set(data);
  file.set(codes, data.length);
  const { sectors } = read(openDisk(file, { name }));
  expect(sectors.map(({ status }) => status)).toEqual(Array.from(codes, (code) => STATUS_OF_CODE[code]));
  const isRight = (sector, i) =>
    ![1, 5].includes(codes[i]) || Buffer.from(sector.data).equals(data.subarray(i * 256, (i + 1) * 256));
  expect(sectors.every(isRight)).toBe(true);
  return sectors;
}

test("a 1571 reads both sides, and finds each fault on the second", () => {
  const faults = [2, 4, 5, 9].map((code, i) => [683 + 21 * i + 7, 1, code]);
  const sectors = expectReading(readDisk1571, "a.d71", 1366, [...faults, [683 + 21 * 5, 21, 3]]);
  expect([sectors[682], sectors[683], sectors[1365]]).toMatchObject([
    { track: 35, head: 0, sector: 16 },
    { track: 36, head: 1, sector: 0 },
    { track: 70, head: 1, sector: 16 },
  ]);
});

test("a 1581 reads the DOS's blocks, to track 81 where there is one, and a bad sector fails its two blocks alone", () => {
  const faults = [2, 4, 5, 9].map((code, i) => [100 * i + 6, 2, code]);
  const sectors = expectReading(readDisk1581, "a.d81", 3240, [...faults, [420, 20, 3]]);
  expect([sectors[0], sectors[3239]]).toMatchObject([
    { track: 1, sector: 0 },
    { track: 81, sector: 39 },
  ]);
});
