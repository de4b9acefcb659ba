import { expect, test } from "vitest";
import { readDisk1571 } from "../../src/commodore/1571/read-disk.js";
import { readDisk1581 } from "../../src/commodore/1581/read-disk.js";
import { openDisk } from "../../src/index.js";
import { expectReading } from "../support/faulty-image.js";

test("a 1571 reads both sides, and finds each fault on the second (slow)", () => {
  const faults = [2, 4, 5, 9].map((code, i) => [683 + 21 * i + 7, 1, code]);
  const sectors = expectReading(readDisk1571, "a.d71", 1366, [...faults, [683 + 21 * 5, 21, 3]]);
  expect([sectors[682], sectors[683], sectors[1365]]).toMatchObject([
    { track: 35, head: 0, sector: 16 },
    { track: 36, head: 1, sector: 0 },
    { track: 70, head: 1, sector: 16 },
  ]);
});

test("a 1581 reads the DOS's blocks, to track 81 where there is one, and a bad sector fails its two blocks alone (slow)", () => {
  const faults = [2, 4, 5, 9].map((code, i) => [100 * i + 6, 2, code]);
  const sectors = expectReading(readDisk1581, "a.d81", 3240, [...faults, [420, 20, 3]]);
  expect([sectors[0], sectors[3239]]).toMatchObject([
    { track: 1, sector: 0 },
    { track: 81, sector: 39 },
  ]);
});

test("a 1571 says so if a two-sided disk has tracks that it leaves out (slow)", () => {
  const disk = openDisk(new Uint8Array(349_696), { name: "a.d71" });
  expect(readDisk1571(disk).warnings).toBeUndefined();
  disk.setTrack(36, 0, openDisk(new Uint8Array(196_608), { name: "a.d64" }).track(36));
  expect(readDisk1571(disk).warnings).toEqual([expect.stringContaining("past track 35")]);
});
