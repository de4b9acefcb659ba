import { expect, test } from "vitest";
import { amigaTrack } from "../../src/encodings/mfm/amiga.js";
import { IBM_MFM } from "../../src/encodings/mfm/ibm.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { ClockedWriter } from "../../src/encodings/mfm/modulation.js";
import { ADF } from "../../src/formats/sectors/adf.js";
import { IMG } from "../../src/formats/sectors/img.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { diskOf, pcTrack, sectorPlans } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";

const noise = randomBytes(1, 2_949_120);
const image = (length: number) => noise.slice(0, length);
const lastPosition = (disk) => Object.values(disk.positions().at(-1));

function withBootSector(bytes: Uint8Array, first: number, total: number, sectors: number, heads: number) {
  bytes[0] = first;
  bytes.set([0, 2], 11);
  bytes.set([total, total >> 8, 0xf9, 3, 0, sectors, 0, heads, 0], 19);
  return bytes;
}

test.each([
  ["a.adf", 901_120, [79, 1], 101_344, 300],
  ["a.adf", 1_802_240, [79, 1], 202_688, 300],
  ["a.adf", 923_648, [81, 1], 101_344, 300],
  ["a.img", 163_840, [39, 0], 100_000, 300],
  ["a.img", 368_640, [39, 1], 100_000, 300],
  ["a.dsk", 737_280, [79, 1], 100_000, 300],
  ["a.img", 1_228_800, [79, 1], 166_667, 360],
  ["a.image", 1_474_560, [79, 1], 200_000, 300],
  ["a.img", 1_720_320, [79, 1], 200_000, 300],
  ["a.img", 2_949_120, [79, 1], 400_000, 300],
  ["a.st", 368_640, [79, 0], 100_000, 300],
  ["a.st", 839_680, [81, 1], 100_000, 300],
  ["a.st", 901_120, [79, 1], 100_000, 300],
])("%s of %i bytes gets its geometry, and is written back unchanged (slow)", (name, length, last, cellCount, rpm) => {
  const disk = openDisk(image(length), { name });
  expect([lastPosition(disk), disk.track(0).cellCount, disk.rpm]).toEqual([last, cellCount, rpm]);
  expect(disk.highDensity).toBe(length > 1_000_000);
  expect(Buffer.compare(saveDisk(disk, name.slice(2)), image(length))).toBe(0);
});

test("a boot sector outranks both the size and the extension", () => {
  expect(lastPosition(openDisk(withBootSector(image(368_640), 0x60, 720, 9, 1), { name: "a.img" }))).toEqual([79, 0]);
  expect(lastPosition(openDisk(withBootSector(image(368_640), 0xeb, 720, 9, 2), { name: "a.st" }))).toEqual([39, 1]);
  expect(openDisk(withBootSector(image(819_200), 0xeb, 1600, 10, 2)).medium).toBe("mfm");
});

test("padding is ignored with a warning, and a file that is cut off is told its size", () => {
  const padded = new Uint8Array(901_120 + 128).fill(0x1a);
  padded.set(image(901_120));
  expect(openDisk(padded).warnings).toEqual(["128 bytes of padding after the last sector are ignored"]);
  expect(() => openDisk(withBootSector(image(500_000), 0xeb, 1440, 9, 2), { name: "a.img" })).toThrow(
    /the 737280 bytes/,
  );
  expect(() => openDisk(image(600_000), { name: "a.adf" })).toThrow(/ADF, offset 600000.*901120/);
  expect(() => openDisk(Buffer.from("UAE-1ADF...."))).toThrow(/extended ADF/);
});

const plans = sectorPlans(3);
const withFirst = (change) => ibmTrack([{ ...plans[0], ...change }, ...plans.slice(1)], 100_000);

test.each([
  ["bad or missing sectors", withFirst({ badCrc: "data" })],
  ["deleted-data marks", withFirst({ mark: 0xf8 })],
  ["IDs of another cylinder or head", withFirst({ cylinder: 9 })],
  ["sectors of another size", withFirst({ sizeCode: 1, data: randomBytes(1, 256) })],
  ["sectors outside the disk's usual layout", ibmTrack(sectorPlans(3, 0, 10), 100_000)],
  ["sectors that share a number", ibmTrack([...plans, plans[0]], 100_000)],
  [
    "sector numbers that do not count from 1",
    ibmTrack(
      plans.map((p) => ({ ...p, sector: p.sector + 64 })),
      100_000,
    ),
  ],
  ["weak bits", { ...pcTrack(3), weak: [[99_000, 64]] }],
  [
    "cell timing",
    {
      ...pcTrack(3),
      timing: [
        [50_000, 1000],
        [50_000, 1050],
      ],
    },
  ],
  ["extra length", pcTrack(3, 0, 110_000)],
])("IMG refuses to lose %s", (loss, track) => {
  const disk = diskOf(pcTrack(0), pcTrack(1), pcTrack(2), track, pcTrack(4));
  expect(IMG.write(disk).losses).toEqual([`${loss} on track 3`]);
});

test("past the last track, filler and noise are no loss, but a recording is (slow)", () => {
  const disk = openDisk(image(901_120), { name: "a.adf" });
  disk.setTrack(80, 0, new ClockedWriter().fillTo(0x4e, 100_000).finish());
  disk.setTrack(80, 1, { kind: "cells", cellCount: 100_000, bits: image(12_500) });
  disk.setTrack(81, 0, new ClockedWriter().fill(0, 99).word(0x4454).fillTo(0x33, 110_000).finish());
  expect(ADF.write(disk).losses).toEqual(["data that is not in sectors on track 81"]);
});

test("a disk of the other family is refused, with the extension that suits it", () => {
  expect(() => saveDisk(diskOf(pcTrack()), "adf")).toThrow(/IBM MFM: use \.img/);
  expect(() => saveDisk(diskOf(amigaTrack(0, 0, image(5632))), "st")).toThrow(/AmigaDOS, so use \.adf/);
});

test("unread sectors leave zeros in their places, in a file that opens again", () => {
  const disk = diskOf(pcTrack(0), undefined, pcTrack(2));
  const { bytes, losses } = IMG.writeSectors(IBM_MFM.sectors(disk), disk);
  expect([bytes.length, losses]).toEqual([184_320, []]);
  expect(bytes.subarray(9 * 512, 18 * 512).some(Boolean)).toBe(false);
  expect(bytes.subarray(18 * 512, 19 * 512)).toEqual(sectorPlans(2)[0].data);
});
