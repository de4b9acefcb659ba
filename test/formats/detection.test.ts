import { describe, expect, test } from "vitest";
import { encodingOf } from "../../src/encodings/registry.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { randomDosDisk } from "../support/apple2.js";
import { g64Of, randomCommodoreDisk, sectorIndex } from "../support/commodore.js";
import { randomBytes } from "../support/random.js";

const D64_BYTES = 174_848;
const goodCount = (disk) =>
  encodingOf(disk)
    .sectors(disk)
    .filter(({ status }) => status === "good").length;

/** Zeros, but for these texts at their offsets. */
function fileOf(size: number, texts: Record<number, string>) {
  const bytes = Buffer.alloc(size);
  for (const [offset, text] of Object.entries(texts)) bytes.write(text, Number(offset), "latin1");
  return bytes;
}

/** A BAM that links to the directory, as DOS 2.6 writes it. */
const CBM_DIRECTORY = { [sectorIndex(18) * 256]: "\x12\x01A\0", [sectorIndex(18) * 256 + 0xa4]: "\xa02A" };

describe("a file that we do not read is refused by name, whatever its size and name", () => {
  test.each([
    ["DMS!", /DMS/],
    ["TD\0\x55\x15\0\x02\0\0\x02", /TD0/],
    ["A2R2\xff\n\r\n", /A2R/],
    ["7z\xbc\xaf\x27\x1c", /7z/],
    ["Rar!\x1a\x07\0", /RAR/],
    ['# German\nmsgid ""\n', /gettext/],
    ["ID3\x03\0", /MP3/],
  ])("%j", (signature, cause) => {
    for (const [size, name] of [
      [D64_BYTES, "a.d64"],
      [143_360, "a.dsk"],
      [819_200, ""],
    ])
      expect(() => openDisk(fileOf(size, { 0: signature }), { name })).toThrow(cause);
  });

  test.each([
    [533_248, { 282112: "\x26\0C\0" }, /D80/],
    [819_200, { 1025: "Hugo" }, /Acorn ADFS/],
  ])("%i bytes, by the file system inside", (size, texts, cause) => {
    for (const name of ["a.dsk", "a.img", ""]) expect(() => openDisk(fileOf(size, texts), { name })).toThrow(cause);
  });

  test.each([[143_360, "a.mp3", /MP3/]])(
    "%i bytes named %s, since the name counts for more than the size",
    (size, name, cause) => {
      expect(() => openDisk(randomBytes(1, size), { name })).toThrow(cause);
    },
  );

  test.each(["a.dsk", "a.img", "a.bin", "a"])("%s of no known size blames no format", (name) => {
    expect(() => openDisk(randomBytes(1, 50_001), { name })).toThrow(/^unknown format: nothing shows/);
  });
});

test("the file system counts for more than the name, and with neither the size decides", () => {
  expect(openDisk(fileOf(D64_BYTES, CBM_DIRECTORY), { name: "a.po" }).medium).toBe("commodore");
  expect(openDisk(randomBytes(1, 143_360)).medium).toBe("apple-5.25");
});

describe("a header in front", () => {
  const { d64 } = randomCommodoreDisk(2);

  test("X64", () => {
    const disk = openDisk(Buffer.concat([fileOf(64, { 0: "C\x15Ad\x01\x02\x01\x23", 32: "Side one" }), d64]));
    expect([disk.metadata.get("comment"), Buffer.compare(saveDisk(disk, "d64"), d64)]).toEqual(["Side one", 0]);
    expect(() => openDisk(fileOf(64 + 533_248, { 0: "C\x15Ad\x01\x02\x20" }))).toThrow(/8050/);
  });

  test.each([
    ["d71", "\x05", 349_696],
    ["d81", "\x08", 819_200],
  ])("X64 round a %s (slow)", (extension, device, size) => {
    const image = randomBytes(4, size);
    const disk = openDisk(Buffer.concat([fileOf(64, { 0: `C\x15Ad\x01\x02${device}` }), image]));
    expect(Buffer.compare(saveDisk(disk, extension), image)).toBe(0);
  });

  test("MacBinary round a raw image is not padding behind it (slow)", () => {
    const image = randomBytes(3, 409_600);
    const header = fileOf(128, { 1: "\x06System", 65: "dImgdCpy", 83: "\0\x06\x40\0" });
    const disk = openDisk(Buffer.concat([header, image]), { name: "System.img" });
    expect(Buffer.compare(saveDisk(disk, "dsk"), image)).toBe(0);
  });
});

test("an NB2 is not a short NIB (slow)", () => {
  const { image, disk } = randomDosDisk(1);
  const nib = saveDisk(disk, "nib");
  // The longest gap of each track gives up what the shorter tracks have no room for.
  const tracks = Array.from({ length: 35 }, (_, track) => {
    const nibbles = Buffer.from(nib.subarray(6656 * track, 6656 * (track + 1)));
    const gap = nibbles.indexOf(Buffer.alloc(300, 0xff));
    return [nibbles.subarray(0, gap), nibbles.subarray(gap + 6656 - 6384)];
  });
  const opened = openDisk(Buffer.concat(tracks.flat()), { name: "a.nib" });
  expect([opened.warnings, Buffer.compare(saveDisk(opened, "do"), image)]).toEqual([[], 0]);
});

describe("an odd size opens with a warning", () => {
  const { image } = randomDosDisk(1);
  const { d64 } = randomCommodoreDisk(1, 38);

  test.each([
    ["a.do", image.subarray(0, -3), /3 bytes short/, 560],
    ["a.dsk", Buffer.concat([image, Buffer.alloc(128, 0x1a)]), /128 bytes of padding/, 560],
    ["a.do", Buffer.concat([image, image.subarray(0, 4096)]), /36 tracks/, 576],
    ["a.d64", d64, /38 tracks/, 734],
    ["a.d64", d64.subarray(0, D64_BYTES - 1), /1 bytes? short/, 683],
  ])("%s (%#)", (name, bytes, warning, sectorCount) => {
    const disk = openDisk(bytes, { name });
    expect([disk.warnings, goodCount(disk)]).toEqual([[expect.stringMatching(warning)], sectorCount]);
  });

  test("but a fragment is refused", () => {
    expect(() => openDisk(d64.subarray(0, 50_000), { name: "a.d64" })).toThrow(/D64.*50000/);
  });
});

test("one bad G64 track leaves the others usable, and is a loss when the disk is saved (slow)", () => {
  const { disk } = randomCommodoreDisk(1);
  const file = Buffer.from(
    g64Of([1, 2, 3].map((track) => ({ slot: 2 * track - 2, bytes: disk.track(track).bits, speed: 3 }))),
  );
  file.writeUInt32LE(file.length + 9, 12 + 4 * 2);
  const opened = openDisk(file);
  expect([goodCount(opened), opened.fault(2)]).toEqual([42, expect.stringContaining("outside the file")]);
  expect(() => saveDisk(opened, "scp")).toThrow(/track 2, which could not be decoded/);
});
