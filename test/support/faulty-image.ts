import { expect } from "vitest";
import { openDisk } from "../../src/index.js";
import { randomBytes } from "./random.js";

const STATUS_OF_CODE = { 1: "good", 2: "no-header", 3: "no-sync", 4: "no-data", 5: "bad-data", 9: "bad-header" };

/** Has `read` read an image with error bytes. `faults` are runs of an error byte: the first block, how many, and the code. */
export function expectReading(read, name, blockCount, faults) {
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
