import { describe, expect, test } from "vitest";
import { cellsAt } from "../../src/disk/cells.js";
import { nibblesOf } from "../../src/encodings/apple2/track.js";
import { MAC_GCR } from "../../src/encodings/mac/decode.js";
import { decodeData, encodeAddress, encodeData } from "../../src/encodings/mac/fields.js";
import { macTrack } from "../../src/encodings/mac/layout.js";
import { sectorOrder } from "../../src/encodings/mac/zones.js";
import { diskOfBlocks } from "../../src/formats/mac/blocks.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { randomBytes } from "../support/random.js";

const hex = (bytes) => Buffer.from(bytes).toString("hex");
const same = (a, b) => expect(Buffer.compare(a, b)).toBe(0);
const BLANK = { tags: new Uint8Array(12), data: new Uint8Array(512) };

describe("Mac GCR", () => {
  test("an address field holds the cylinder in two parts, and their xor", () => {
    // 0F, 07, 21, 22 and 0B.
    expect(hex(encodeAddress({ cylinder: 79, head: 1, sector: 7, format: 0x22 }))).toBe("d5aa96b3a6d7d9addeaa");
  });

  test("a data field scrambles each byte by the sum before it", () => {
    // 81 02 03 04 give 81, 83, 01 and 02: the last is xored with 03 rotated.
    const nibbles = encodeData(3, { ...BLANK, tags: Uint8Array.of(0x81, 2, 3, 4) });
    expect([nibbles.length, hex(nibbles.subarray(0, 8)), nibbles[9]]).toEqual([709, "d5aaad9bdf979b97", 0x9a]);
  });

  test("any one wrong disk byte after the sector number spoils a data field", () => {
    const content = { tags: randomBytes(1, 12), data: randomBytes(2, 512) };
    const nibbles = encodeData(0, content).subarray(3);
    expect(decodeData(nibbles)).toEqual({ ...content, good: true });
    const survivors = [...nibbles.keys()].filter(
      (i) => decodeData(nibbles.with(i, nibbles[i] > 0xd5 ? 0x96 : 0xff)).good,
    );
    expect(survivors).toEqual([0]);
  });

  test.each([
    [0, 2, "0 6 1 7 2 8 3 9 4 10 5 11"],
    [16, 2, "0 6 1 7 2 8 3 9 4 10 5"],
    [48, 2, "0 5 1 6 2 7 3 8 4"],
    [0, 4, "0 3 6 9 1 4 7 10 2 5 8 11"],
  ])("cylinder %i at %i:1 has the order %s", (cylinder, interleave, order) => {
    expect(sectorOrder(cylinder, interleave).join(" ")).toBe(order);
  });

  test.each([
    [0, 74_558],
    [79, 49_790],
  ])("cylinder %i fills a turn of %i cells, with five sync groups before each mark", (cylinder, cells) => {
    const track = macTrack(cylinder, 0, 0x22, () => BLANK);
    expect(Math.abs(track.cellCount - cells)).toBeLessThanOrEqual(5);
    const marks = MAC_GCR.fields(track).filter(({ kind }) => kind !== "sync");
    const groups = marks.flatMap(({ firstCell }) => [1, 2, 3, 4, 5].map((n) => cellsAt(track, firstCell - 10 * n, 10)));
    expect(groups).toEqual(Array(10 * sectorOrder(cylinder, 2).length).fill(0b1111111100));
  });

  test("each kind of damage has its status, and stops a save as sectors (slow)", () => {
    const disk = diskOfBlocks(randomBytes(1, 409_600));
    const track = disk.track(2, 0);
    const bits = track.bits.slice();
    const start = (kind, sector) => MAC_GCR.fields(track).find((f) => f.kind === kind && f.sector === sector).firstCell;
    for (const cell of [start("header", 0) + 3, start("header", 1) + 63, start("data", 2) + 3, start("data", 3) + 47]) {
      bits[cell >> 3] ^= 0x80 >> (cell & 7);
    }
    disk.setTrack(2, 0, { ...track, bits });
    disk.setTrack(3, 0, disk.track(4, 0));
    const statuses = MAC_GCR.sectors(disk).map(({ status }) => status);
    expect([...statuses.slice(24, 29), statuses[36]].join(" ")).toBe(
      "no-header bad-header no-data bad-data good wrong-id",
    );
    expect(() => saveDisk(disk, "dc42")).toThrow(/bad sectors on tracks 2-3.*(MOOF|WOZ)/);
  });

  test("an old upper side is not part of a 400K disk, and is named as a loss (slow)", () => {
    const disk = diskOfBlocks(new Uint8Array(409_600));
    disk.setTrack(
      5,
      1,
      macTrack(5, 1, 0x22, () => BLANK),
    );
    expect(MAC_GCR.sectors(disk)).toHaveLength(800);
    expect(() => saveDisk(disk, "img")).toThrow(/upper side on track 5/);
  });
});

describe("raw images (slow)", () => {
  test.each([
    ["BD", Object.assign(Array(24).fill(0), { 0: 0x42, 1: 0x44, 18: 6, 19: 0x3a, 22: 2 }), 2],
    ["a ProDOS header", Object.assign(Array(0x25).fill(0), { 4: 0xf1, 35: 0x27, 36: 0x0d }), 4],
  ])("one with %s in block 2 opens under any name, padded too", (_, header, interleave) => {
    const bytes = randomBytes(1, 819_200 + 128);
    bytes.set(header, 1024);
    const disk = openDisk(bytes, { name: "wrong.st" });
    const headers = MAC_GCR.fields(disk.track(0, 0)).filter(({ kind }) => kind === "header");
    expect([disk.format, headers[interleave].sector, disk.warnings.length]).toEqual(["mac-raw", 1, 1]);
    same(saveDisk(disk, "po"), bytes.subarray(0, 819_200));
  });

  test("tags are not dropped silently", () => {
    const disk = diskOfBlocks(new Uint8Array(409_600), { tags: Uint8Array.of(1) });
    expect(() => saveDisk(disk, "img")).toThrow(/tags of 1 sector\. .* keeps it all/);
  });
});

describe("DiskCopy 4.2", () => {
  const tagged = () => {
    const disk = diskOfBlocks(randomBytes(1, 409_600), { tags: randomBytes(2, 9600) });
    disk.metadata.set("title", "Café ƒ");
    return saveDisk(disk, "dc42");
  };

  test.each([
    [400, "00020100", 9600],
    [800, "01220100", 19_200],
    [720, "02220100", 0],
    [1440, "03220100", 0],
  ])("holds a %iK disk (slow)", (kib, kind, tagBytes) => {
    const data = randomBytes(kib, kib * 1024);
    const bytes = saveDisk(openDisk(data, { name: "disk.dsk" }), "dc42");
    expect([hex(bytes.subarray(80, 84)), bytes.length]).toEqual([kind, 84 + data.length + tagBytes]);
    same(saveDisk(openDisk(bytes), "img"), data);
  });

  test("the checksum adds and rotates, and skips the first block's tags (slow)", () => {
    const data = new Uint8Array(409_600);
    data.set([0, 1, 0, 2], data.length - 4);
    const bytes = saveDisk(diskOfBlocks(data, { tags: new Uint8Array(12).fill(9) }), "dc42");
    expect(hex(bytes.subarray(72, 80))).toBe("4000000100000000");
  });

  test("the name and the tags survive MOOF and MacBinary (slow)", () => {
    const bytes = tagged();
    expect(hex(bytes.subarray(0, 7))).toBe("064361668e20c4");
    for (const format of ["moof", "bin"]) same(saveDisk(openDisk(saveDisk(openDisk(bytes), format)), "dc42"), bytes);
  });

  test("MacBinary keeps its resource fork (slow)", () => {
    const bytes = Buffer.concat([saveDisk(openDisk(tagged()), "bin"), randomBytes(3, 256)]);
    same(saveDisk(openDisk(bytes), "bin"), bytes);
  });

  test("another file that is named .bin is of no known format", () => {
    expect(() => openDisk(randomBytes(1, 5000), { name: "song.bin" })).toThrow(/unknown format/);
  });

  test("a wrong checksum is a warning, and a cut file an error (slow)", () => {
    const bytes = tagged();
    expect(openDisk(bytes.with(100, bytes[100] ^ 1)).warnings).toEqual([expect.stringContaining("data checksum")]);
    expect(() => openDisk(bytes.subarray(0, 5000))).toThrow(/DiskCopy 4.2, offset 84: expected 409600 bytes/);
  });
});

test("a Lisa's format byte reaches the address fields, and comes back from them (slow)", () => {
  const file = saveDisk(diskOfBlocks(randomBytes(1, 409_600)), "dc42");
  file[0x51] = 0x12;
  const moof = openDisk(saveDisk(openDisk(file), "moof"));
  const nibbles = hex(nibblesOf(moof.track(0)).values);
  // Cylinder 0, sector 0, side 0, format 12, and their xor.
  expect(nibbles).toContain("d5aa96969696b6b6deaa");
  expect(saveDisk(moof, "dc42")[0x51]).toBe(0x12);
  expect(() => saveDisk(moof, "dsk")).toThrow(/Lisa/);
});
