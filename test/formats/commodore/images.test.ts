import { describe, expect, test } from "vitest";
import { readDisk } from "../../../src/commodore/index.js";
import { CellWriter, cellTrack } from "../../../src/disk/cells.js";
import { commodoreSectors, fieldsOf, findSyncs } from "../../../src/encodings/commodore/decode.js";
import { Disk, openDisk, saveDisk } from "../../../src/index.js";
import { g64Of, nibOf, p64Of, randomCommodoreDisk, SECTORS_ON, sectorIndex } from "../../support/commodore.js";
import { randomBytes } from "../../support/random.js";

const hexOf = (bytes) => Buffer.from(bytes).toString("hex");
const same = (a, b) => Buffer.compare(a, b) === 0;
const errorsOf = (sectors) =>
  sectors.flatMap(({ track, sector, dosError }) => (dosError ? `${track}/${sector}:${dosError}` : []));

describe("D64", () => {
  test("a sector is laid out as in the G64 description's dump", () => {
    const d64 = new Uint8Array(174_848);
    d64.set([0x32, 0x58], sectorIndex(18) * 256 + 0xa2);
    const { bits } = openDisk(d64).track(1);
    expect(bits.length).toBe(7692);
    expect(hexOf(bits.subarray(0, 5)) + hexOf(bits.subarray(13, 35))).toBe(
      `ffffffffff${"55".repeat(11)}ffffffffff55d4a5294a52`,
    );
    // 08, checksum 6B, sector 0, track 1, ID 58 32, 0F 0F
    expect(hexOf(bits.subarray(5, 15))).toBe("526db5294b7a67255555");
  });

  test("sector 0 moves round from track to track, as on a disk that the stock ROM has formatted", () => {
    const disk = openDisk(new Uint8Array(174_848));
    const turnOf = (track) =>
      fieldsOf(disk.track(track)).find(({ sector }) => sector === 0).firstCell / disk.track(track).cellCount;
    for (const [track, skew] of [
      [5, 0.69],
      [21, 0.89],
      [28, 0.09],
      [34, 0.29],
    ]) {
      expect(Math.abs(((turnOf(track) - turnOf(track - 1) + 1) % 1) - skew)).toBeLessThan(0.06);
    }
  });

  test.each([35, 40, 42])("%i tracks go through G64 and through the drive unchanged (slow)", (tracks) => {
    const { d64, disk } = randomCommodoreDisk(tracks, tracks);
    const g64 = openDisk(saveDisk(disk, "g64"));
    expect(same(saveDisk(g64, "d64"), d64)).toBe(true);
    expect(same(Buffer.concat(readDisk(g64).sectors.map(({ data }) => data)), d64)).toBe(true);
  });

  test("error bytes become GCR that causes those errors in the drive, and no others (slow)", () => {
    const errors = new Uint8Array(683).fill(1);
    for (const [i, code] of [2, 4, 5, 9, 11].entries()) errors[sectorIndex(3 + i, 6)] = code;
    errors.fill(3, sectorIndex(31), sectorIndex(32));
    const file = Buffer.concat([randomCommodoreDisk(1).d64, errors]);
    const wanted = [
      "3/6:20",
      "4/6:22",
      "5/6:23",
      "6/6:27",
      "7/6:29",
      ...Array.from({ length: SECTORS_ON(31) }, (_, s) => `31/${s}:21`),
    ];
    expect(errorsOf(readDisk(openDisk(file)).sectors)).toEqual(wanted);
    expect(errorsOf(commodoreSectors(openDisk(file)))).toEqual(wanted);
    expect(same(saveDisk(openDisk(file), "d64"), file)).toBe(true);
  });

  test("an error byte with no recorded form is kept, with a warning", () => {
    const file = Buffer.concat([randomCommodoreDisk(1).d64, new Uint8Array(683).fill(1).fill(15, 0, 1)]);
    expect(openDisk(file).warnings.join()).toMatch(/track 1 /);
    expect(same(saveDisk(openDisk(file), "d64"), file)).toBe(true);
  });

  test("padding is ignored, and a cut-off file is refused", () => {
    const { d64 } = randomCommodoreDisk(2);
    expect(same(saveDisk(openDisk(Buffer.concat([d64, Buffer.alloc(768, 0x1a)]), { name: "A.D64" }), "d64"), d64)).toBe(
      true,
    );
    expect(() => openDisk(d64.subarray(0, 100_000), { name: "a.d64" })).toThrow(/D64, offset 100000.*174848/);
  });

  test("what a D64 cannot hold is refused, with a format that can (slow)", () => {
    const { disk } = randomCommodoreDisk(1);
    disk.setTrack(20.5, 0, disk.track(3));
    disk.setTrack(36, 0, cellTrack(new Uint8Array(6250).fill(0xff)));
    disk.setTrack(37, 0, cellTrack(new Uint8Array(6250)));
    expect(() => saveDisk(disk, "d64")).toThrow(/between tracks on track 20\.5; .*sectors on track 36\. G64/);
    expect(saveDisk(disk, "d64", { lossy: true })).toHaveLength(174_848);
  });
});

describe("G64", () => {
  const tracks = [
    { slot: 0, bytes: randomBytes(1, 7821), speed: 3 },
    { slot: 3, bytes: randomBytes(2, 17), speed: 1 },
    { slot: 83, bytes: randomBytes(3, 8), speed: [0b11111111, 0b11000011] },
  ];

  test("half tracks, any length and speed maps are read, and written back with the file's own notes", () => {
    const file = g64Of(tracks, "made by a test");
    for (const disk of [openDisk(file), openDisk(saveDisk(openDisk(file), "g64"))]) {
      expect(disk.positions().map(({ track }) => track)).toEqual([1, 2.5, 42.5]);
      expect([1, 2.5, 42.5].map((track) => hexOf(disk.track(track).bits))).toEqual(
        tracks.map(({ bytes }) => hexOf(bytes)),
      );
      // Zone 0's cell is 16/13 of zone 3's.
      expect(disk.track(42.5).timing).toEqual([
        [40, 1000],
        [16, 1231],
        [8, 1000],
      ]);
    }
    expect(Buffer.from(saveDisk(openDisk(file), "g64")).toString("latin1", 684, 698)).toBe("made by a test");
  });

  test("cell timing becomes a speed map", () => {
    const disk = new Disk({ medium: "commodore" });
    disk.setTrack(1, 0, new CellWriter().repeat(0x55, 8, 4000).time(1231).repeat(0x55, 8, 3000).finish());
    expect(openDisk(saveDisk(disk, "g64")).track(1).timing).toEqual([
      [32_000, 1000],
      [24_000, 1231],
    ]);
  });

  test("a track that ends in mid-byte is filled out in a gap (slow)", () => {
    const { disk, d64 } = randomCommodoreDisk(5);
    disk.setTrack(1, 0, cellTrack(disk.track(1).bits, 7692 * 8 - 3));
    const saved = openDisk(saveDisk(disk, "g64"));
    expect(same(saveDisk(saved, "d64"), d64)).toBe(true);
    expect(findSyncs(saved.track(1)).every(({ cellCount }) => cellCount >= 40 && cellCount <= 44)).toBe(true);
  });

  test("faults are named with their offset", () => {
    const broken = (offset, ...bytes) => {
      const file = g64Of(tracks);
      file.set(bytes, offset);
      return openDisk(file);
    };
    expect(broken(12, 0, 0, 0, 1).fault(1)).toMatch(
      /G64, offset 12: the offset of track 1, 16777216, is outside the file/,
    );
    expect(broken(684, 0xff, 0xff).fault(1)).toMatch(/65535 bytes of track 1/);
    expect(broken(348, 4).fault(1)).toMatch(/speed map of track 1, 4, points into the tables/);
    expect(() => broken(8, 1)).toThrow(/version/);
    expect(() => openDisk(g64Of(tracks).subarray(0, 100))).toThrow(/the file ends at 100/);
  });

  test("a killer track and a blank one are results (slow)", () => {
    const { disk } = randomCommodoreDisk(1);
    disk.setTrack(2, 0, cellTrack(new Uint8Array(7692).fill(0xff)));
    disk.setTrack(3, 0, undefined);
    const bad = readDisk(disk).sectors.filter(({ dosError }) => dosError);
    expect([bad.length, new Set(bad.map(({ track, dosError }) => `${track}:${dosError}`))]).toEqual([
      42,
      new Set(["2:21", "3:21"]),
    ]);
  });
});

test("a NIB's over-long tracks are cut to one turn, from wherever they start, even on a blank disk (slow)", () => {
  for (const d64 of [randomCommodoreDisk(7).d64, new Uint8Array(174_848)]) {
    const disk = openDisk(d64);
    const read = openDisk(nibOf(disk, 35));
    expect(same(saveDisk(read, "d64"), d64)).toBe(true);
    expect([1, 18, 25, 31].map((track) => read.track(track).cellCount / 8)).toEqual([7692, 7142, 6666, 6250]);
  }
});

test("a P64's pulses keep their positions, and feeble ones are weak", () => {
  const disk = openDisk(
    p64Of(37, [
      [10, 0xffffffff],
      [62, 0xffffffff],
      [114, 0x80000000],
      [3_199_999, 0xffffffff],
    ]),
  );
  expect(disk.track(18.5)).toEqual({
    kind: "flux",
    turns: [Int32Array.of(1000, 6200, 319_999_900)],
    weak: Int32Array.of(11_400),
  });
});
