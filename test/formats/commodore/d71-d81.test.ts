import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { findHeaders } from "../../../src/encodings/commodore/decode.js";
import { scanIbm } from "../../../src/encodings/mfm/ibm-scan.js";
import { writerFor } from "../../../src/formats/save.js";
import { cellsOf, Disk, openDisk, saveDisk, sectorsOf } from "../../../src/index.js";
import { listSectors } from "../../../src/inspect/index.js";
import { randomCommodoreDisk, SECTORS_ON, sectorIndex } from "../../support/commodore.js";
import { summary } from "../../support/findings.js";
import { formatTrack } from "../../support/mfm-format.js";
import { randomBytes } from "../../support/random.js";
import { Rig, SECTOR } from "../../support/wd177x.js";

const same = (a, b) => Buffer.compare(a, b) === 0;
const statusesOf = (sectors) => sectors.map(({ status }) => status);
const writeSectors = (disk, extension, sectors) =>
  writerFor(disk, extension, "writeSectors").writeSectors(sectors, disk);

describe("D71", () => {
  const d71 = randomBytes(1, 349_696);
  const open = (bytes = d71) => openDisk(bytes, { name: "a.d71" });
  const blockAt = (index) => d71.subarray(256 * index, 256 * (index + 1));
  /** As a 1571 reads it. */
  const reading = [0, 1].flatMap((head) =>
    Array.from({ length: 35 }, (_, i) => i + 1).flatMap((track) =>
      Array.from({ length: SECTORS_ON(track) }, (_, sector) => {
        const data = blockAt(683 * head + sectorIndex(track, sector));
        return { track: track + 35 * head, head, sector, status: "good", data };
      }),
    ),
  );

  test("track 53 lies under head 1 at track 18, and its headers say 53", () => {
    const disk = open();
    const headers = findHeaders(cellsOf(disk, 18, 1)).filter(({ mark }) => mark === 8);
    expect(headers.map(({ track }) => track)).toEqual(new Array(19).fill(53));
    expect(same(sectorsOf(disk, 18, 1)[2].data, d71.subarray(0x41200, 0x41300))).toBe(true);
    expect(listSectors(disk, 18, 1).sectors.flatMap(({ status, notes }) => [status, ...notes])).toEqual(
      new Array(19).fill("good"),
    );
  });

  test.each(["g71", "hfe"])("both sides come back from a %s (slow)", (extension) => {
    expect(same(saveDisk(openDisk(saveDisk(open(), extension)), "d71"), d71)).toBe(true);
  });

  test("every error code comes back, and those of the second side are found there (slow)", () => {
    const errors = Buffer.alloc(1366, 1);
    errors.set([0, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], 683 + 21);
    const file = Buffer.concat([d71, errors]);
    const disk = open(file);
    expect(sectorsOf(disk, 2, 1).flatMap(({ dosError }) => dosError ?? [])).toEqual([20, 22, 23, 27, 29]);
    expect(summary(disk)).toEqual(["2/1 bad-sector"]);
    expect(same(saveDisk(disk, "d71"), file)).toBe(true);
  });

  test("a D64 becomes a D71 whose second side is unformatted, and comes back (slow)", () => {
    const { disk, d64 } = randomCommodoreDisk(2);
    const file = saveDisk(disk, "d71");
    expect([...new Set(file.subarray(349_696 + 683))]).toEqual([3]);
    expect(same(saveDisk(open(file), "d64"), d64)).toBe(true);
    expect(same(saveDisk(open(file), "d71"), file)).toBe(true);
  });

  test("what one of D64 and D71 has no place for is named (slow)", () => {
    expect(() => saveDisk(open(), "d64")).toThrow("D64 would lose the second side. G71");
    expect(() => saveDisk(randomCommodoreDisk(2, 40).disk, "d71")).toThrow("the recording on tracks 36-40");
  });

  test("it takes a 1571's reading, and says what a 1541's lacks", () => {
    const disk = open();
    expect(writeSectors(disk, "d71", reading)).toEqual({ bytes: d71, losses: [] });
    expect(writeSectors(disk, "d64", reading)).toEqual({ bytes: d71.slice(0, 174_848), losses: ["the second side"] });
    const { bytes, losses } = writeSectors(disk, "d71", reading.slice(0, 683));
    expect([bytes.length, losses]).toEqual([351_062, ["the second side, which only a 1571 reads"]]);
  });

  test("a file that is a little short opens with a warning, and a fragment is refused", () => {
    expect(open(d71.subarray(0, -100)).warnings).toEqual([expect.stringContaining("100 bytes short")]);
    expect(() => open(d71.subarray(0, 230_000))).toThrow(/D71.*expected 349696/);
  });
});

describe("D81", () => {
  const d81 = randomBytes(1, 819_200);
  d81.set([0x28, 0x03, 0x44, 0x00], 0x61800);
  const blocks = Array.from({ length: 3200 }, (_, i) => {
    const data = d81.subarray(256 * i, 256 * (i + 1));
    return { track: 1 + Math.floor(i / 40), head: 0, sector: i % 40, status: "good", data };
  });

  test.each([
    ["alone", Buffer.alloc(0)],
    ["in an X64", Buffer.from("C\x15Ad\x01\x02\x08".padEnd(64, "\0"), "latin1")],
  ])("a listing gives the DOS's track and blocks, for an image %s", (_, header) => {
    const disk = openDisk(Buffer.concat([header, randomBytes(5, 819_200)]), {
      name: header.length ? "a.x64" : "a.d81",
    });
    expect(listSectors(disk, 39, 1).notes).toContain("the DOS's track 40, blocks 0-19, two to a sector");
    expect(listSectors(disk, 0, 0).notes).toContain("the DOS's track 1, blocks 20-39, two to a sector");
  });

  test("blocks 0-19 lie under head 1, with the IDs and gaps that floptool gives them", () => {
    const [lower, upper] = [0, 1].map((head) => scanIbm(cellsOf(openDisk(d81), 39, head)));
    expect(upper.map(({ cylinder, head, sector, id }) => [cylinder, head, sector, id.firstCell / 16])).toEqual(
      Array.from({ length: 10 }, (_, i) => [39, 0, i + 1, 44 + 609 * i]),
    );
    expect(same(upper[0].data.bytes, d81.subarray(0x61800, 0x61a00))).toBe(true);
    expect([lower[0].head, same(lower[0].data.bytes, d81.subarray(0x62c00, 0x62e00))]).toEqual([1, true]);
  });

  test("it is told by its header, or else by its name, and never by its size alone (slow)", () => {
    const blank = new Uint8Array(819_200);
    const formats = [[d81, "a.img"], [gzipSync(d81)], [blank, "a.d81"], [blank, "a.img"], [blank]].map(
      ([bytes, name]) => openDisk(bytes, { name }).format,
    );
    expect(formats).toEqual(["d81", "d81", "d81", "mac-raw", "mac-raw"]);
    expect(() => openDisk(d81.subarray(0, 500_000))).toThrow(/D81.*expected 819200/);
  });

  test("it comes back from an IMD, and is no protected disk (slow)", () => {
    const disk = openDisk(d81);
    expect(same(saveDisk(openDisk(saveDisk(disk, "imd")), "d81"), d81)).toBe(true);
    expect(summary(disk)).toEqual([]);
  });

  test("83 tracks with every error code come back, and a code that has a form in MFM spoils its sector (slow)", () => {
    const errors = Buffer.alloc(83 * 40, 1).fill(3, 20, 40);
    errors.set([2, 2, 4, 4, 5, 5, 9, 9, 1, 5, 0, 6, 7, 8, 10, 11, 12, 13, 14, 15]);
    const file = Buffer.concat([d81, randomBytes(2, 3 * 10_240), errors]);
    const disk = openDisk(file);
    expect(statusesOf(sectorsOf(disk, 0, 1))).toEqual([
      ...["no-data", "bad-data", "bad-header", "bad-data"],
      ...new Array(5).fill("good"),
    ]);
    expect([sectorsOf(disk, 0, 1)[0].sector, sectorsOf(disk, 0, 0)]).toEqual([2, []]);
    expect(disk.warnings).toEqual([expect.stringContaining("no recording"), expect.stringContaining("share a sector")]);
    expect(same(saveDisk(disk, "d81"), file)).toBe(true);
  });

  test("what a WD177x formats and writes is saved, and blank tracks are marked (slow)", () => {
    const rig = new Rig(new Disk({ medium: "mfm" }));
    rig.run(0x00);
    formatTrack(rig, { cylinder: 0, side: 1, sectors: 10, sizeCode: 2, gap3: 38 });
    rig.write(SECTOR, 3);
    rig.run(0xa0, { send: [...d81.subarray(0, 512)] });
    const file = saveDisk(rig.drive.eject(), "d81");
    expect(same(file.subarray(24 * 256, 26 * 256), d81.subarray(0, 512))).toBe(true);
    expect([...file.subarray(819_200, 819_241)]).toEqual([...new Array(20).fill(3), ...new Array(20).fill(1), 3]);
  });

  test("it takes a reading of blocks or of physical sectors, and so does IMG, with a warning (slow)", () => {
    const disk = openDisk(d81);
    const physical = disk.positions().flatMap(({ track, head }) => sectorsOf(disk, track, head));
    for (const sectors of [blocks, physical]) {
      const [own, img] = ["d81", "img"].map((extension) => writeSectors(disk, extension, sectors));
      expect([same(own.bytes, d81), own.losses]).toEqual([true, []]);
      expect([img.bytes.length, same(img.bytes.subarray(0, 5120), d81.subarray(5120, 10_240))]).toEqual([
        819_200,
        true,
      ]);
      expect(img.warnings).toEqual([expect.stringContaining("1581's order of sides")]);
    }
  });

  test("a PC's disk is not taken for one (slow)", () => {
    expect(() => saveDisk(openDisk(randomBytes(1, 737_280)), "d81")).toThrow(/IDs of another cylinder or head/);
  });
});
