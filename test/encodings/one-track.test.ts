import { expect, test } from "vitest";
import { fluxOf } from "../../src/disk/flux.js";
import { amigaTrack } from "../../src/encodings/mfm/amiga.js";
import { cellsOf, Disk, openDisk, sectorsOf } from "../../src/index.js";
import { randomCommodoreDisk, sectorIndex } from "../support/commodore.js";
import { diskOf, pcTrack, sameCells, sectorPlans } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";

const joined = (sectors) => Buffer.concat(sectors.map(({ data }) => data));

// Each is an image, its name, a position, and where that position's sectors lie in the image.
test.each([
  [174_848, "a.d64", 18, 0, sectorIndex(18) * 256, 19 * 256],
  [819_200, "a.img", 16, 1, (16 * 24 + 11) * 512, 11 * 512],
  [737_280, "a.st", 3, 1, 7 * 9 * 512, 9 * 512],
  [901_120, "a.adf", 40, 0, 80 * 11 * 512, 11 * 512],
])("the sectors of one track of %i bytes named %s are the image's", (length, name, track, head, offset, count) => {
  const image = randomBytes(1, length);
  const sectors = sectorsOf(openDisk(image, { name }), track, head);
  expect(joined(sectors).equals(image.subarray(offset, offset + count))).toBe(true);
  expect(new Set(sectors.map((each) => `${each.track} ${each.head} ${each.status}`))).toEqual(
    new Set([`${track} ${head} good`]),
  );
});

test("between tracks, the headers say which track it is; blank surface has no sectors", () => {
  const image = randomBytes(2, 143_360);
  const disk = openDisk(image, { name: "a.do" });
  for (const position of [4.75, 5, 5.25]) {
    const [first, ...rest] = sectorsOf(disk, position);
    expect([first.track, first.data, rest.length]).toEqual([5, image.subarray(5 * 4096, 5 * 4096 + 256), 15]);
  }
  expect([sectorsOf(disk, 5.5), sectorsOf(disk, 5, 1), sectorsOf(disk, 38)]).toEqual([[], [], []]);
});

test("a fault is named as a drive would name it, and each track of a disk may have its own encoding", () => {
  const errors = new Uint8Array(683).fill(1);
  errors[sectorIndex(2, 4)] = 5;
  errors[sectorIndex(2, 6)] = 11;
  const disk = openDisk(Buffer.concat([randomCommodoreDisk(1).d64, errors]), { name: "a.d64" });
  expect(sectorsOf(disk, 2).flatMap(({ sector, dosError }) => (dosError ? [[sector, dosError]] : []))).toEqual([
    [4, 23],
    [6, 29],
  ]);
  const mixed = diskOf(pcTrack(0), amigaTrack(1, 0, randomBytes(3, 11 * 512)), pcTrack(2));
  expect(joined(sectorsOf(mixed, 1)).equals(randomBytes(3, 11 * 512))).toBe(true);
  expect(joined(sectorsOf(mixed, 2)).equals(joined(sectorPlans(2)))).toBe(true);
});

test("cells come from each turn of a capture, and blank surface is a turn of zeros", () => {
  const turns = [pcTrack(0), pcTrack(1)];
  const disk = diskOf({ kind: "flux", turns: turns.map((track) => fluxOf(track).turns[0]) });
  expect([0, 1, 2].map((turn) => turns.findIndex((track) => sameCells(track, cellsOf(disk, 0, 0, turn))))).toEqual([
    0, 1, 0,
  ]);
  // 2 us cells for 0.2 s; and the 1541's 3.25 us cells, in whole bytes.
  expect(cellsOf(disk, 7, 1)).toEqual({ kind: "cells", cellCount: 100_000, bits: new Uint8Array(12_500) });
  expect(cellsOf(new Disk({ medium: "commodore" }), 1).cellCount).toBe(7692 * 8);
  for (const bad of [
    [new Uint8Array(9), 0],
    [disk, 0.1],
    [disk, 0, 2],
    [disk, 0, 0, -1],
  ])
    expect(() => cellsOf(...bad)).toThrow(expect.objectContaining({ code: "bad-argument" }));
});
