import { describe, expect, test } from "vitest";
import { CellWriter, cellTrack } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { encodeTrack } from "../../src/encodings/commodore/encode.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { ClockedWriter } from "../../src/encodings/mfm/modulation.js";
import { listSectors } from "../../src/inspect/index.js";
import { dumpLines, listingTable } from "../../src/listing/wording.js";
import { capturedTrack } from "../support/capture.js";
import { sectorPlans, turned } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";
import { diskWith, flipped, KINDS, kindOf, spliced, TRACK } from "../support/tracks.js";

const list = (medium, content) => listSectors(diskWith(medium, content), TRACK);
const sectorOf = (listing, number) => listing.sectors.find(({ sector }) => sector === number);

describe.each(KINDS)("$name", ({ name, medium, numbers, size, track }) => {
  const plain = list(medium, track);
  const { header, data } = sectorOf(plain, 5);

  test.each([
    ["as cells", track],
    ["with the index inside a sector", turned(track, data.firstCell + 501)],
    ["with the index between a header and its data", turned(track, header.firstCell + header.cellCount)],
    ["as a capture", capturedTrack(track)],
  ])("gives every sector %s", (_, content) => {
    const listing = list(medium, content);
    expect(listing).toMatchObject({ encoding: name.replace(" in half cells", ""), missing: [] });
    expect(listing.sectors.map(({ sector }) => sector).sort((a, b) => a - b)).toEqual(numbers);
    for (const each of listing.sectors) {
      expect(each).toMatchObject({ status: "good", notes: [], header: { values: { track: TRACK } } });
      expect(each.data.bytes).toEqual(randomBytes(each.sector, size));
      for (const { checksum } of [each.header, each.data]) expect(checksum.computed).toBe(checksum.stored);
    }
  });

  test("accounts for every cell of the turn", () => {
    const fields = [...plain.sectors.flatMap((each) => [each.header, each.data]), ...plain.others];
    expect(fields.reduce((sum, each) => sum + each.syncCells + each.cellCount + each.gapCells, 0)).toBe(
      track.cellCount,
    );
    expect(fields.filter(({ gapCells }) => gapCells < 0)).toEqual([]);
    expect(header.fromTurn).toBeCloseTo(header.firstCell / track.cellCount, 6);
  });

  test("shows both checksums of a spoiled sector", () => {
    const other = sectorOf(plain, 6).data;
    const mixed = spliced(track, data.firstCell + 640, 640, (writer) => writer.copy(track, other.firstCell + 640, 640));
    const spoiled = sectorOf(list(medium, mixed), 5);
    expect(spoiled).toMatchObject({ status: "bad-data", data: { checksum: { stored: data.checksum.stored } } });
    expect(spoiled.data.checksum.computed).not.toBe(data.checksum.stored);
  });

  test("shows a duplicate, and the sector that it stands in place of", () => {
    const { firstCell, cellCount } = sectorOf(plain, 6).header;
    const twice = list(
      medium,
      spliced(track, firstCell, cellCount, (writer) => writer.copy(track, header.firstCell, cellCount)),
    );
    const notes = twice.sectors.filter(({ sector }) => sector === 5).map(({ notes }) => notes[0]);
    expect(notes).toEqual(["duplicate, 1 of 2", "duplicate, 2 of 2"]);
    expect(twice.missing).toEqual([6]);
  });

  test.skipIf(name === "AmigaDOS")("shows data that has lost its header, and a header that has lost its data", () => {
    const without = (field) =>
      list(medium, spliced(track, field.firstCell - field.syncCells, field.syncCells + field.cellCount));
    expect(sectorOf(without(header), null)).toMatchObject({
      status: "no-header",
      notes: expect.arrayContaining(["orphan"]),
      data: { good: true, bytes: randomBytes(5, size) },
    });
    expect(sectorOf(without(data), 5).status).toBe("no-data");
  });
});

test("an IBM track has the marks, gaps and CRC of the System 34 format", () => {
  const listing = listSectors(diskWith("mfm", ibmTrack(sectorPlans(), 100_000), 0), 0);
  const { columns, rows } = listingTable(listing);
  expect(columns.join(" ")).toBe("angle sync mark track head sector size sum gap sync mark bytes sum gap");
  expect(rows[0].remark).toBe("index mark");
  // CA6F is the CRC that every PC disk has in its first ID. A sync is twelve 00 bytes and three A1.
  expect(rows[1].texts.slice(1, 12).join(" ")).toBe("15 FE 0 0 1 2 CA6F/CA6F 22 15 FB 512");
});

test("deleted data, a bad ID and a sector that runs over the next are told", () => {
  const plans = sectorPlans(TRACK);
  Object.assign(plans[0], { mark: 0xf8 });
  Object.assign(plans[1], { badCrc: "id" });
  Object.assign(plans[2], { sizeCode: 3 });
  expect(list("mfm", ibmTrack(plans, 100_000)).sectors.slice(0, 3)).toMatchObject([
    { status: "good", notes: ["data: deleted"] },
    { status: "bad-header" },
    { status: "bad-data", notes: ["data: runs over the next field"] },
  ]);
});

test("each of a 1541's errors is shown in its sector", () => {
  const statuses = ["good", "no-header", "bad-header", "wrong-id", "no-data", "bad-data"];
  const sectors = Array.from({ length: 21 }, (_, i) => ({ data: randomBytes(i, 256), status: statuses[i] }));
  const listing = list("commodore", encodeTrack(TRACK, 0x4241, sectors));
  expect(listing.sectors.slice(0, 6).map(({ status }) => status)).toEqual(statuses);
  expect(listing.sectors[0].header).toMatchObject({
    values: { sector: 0, track: TRACK, id: 0x4241 },
    checksum: { stored: TRACK ^ 0x42 ^ 0x41 },
  });
  expect(listing.sectors[4].notes).toEqual(["data: the mark 17 in place of 07"]);
});

test("a half track takes the headers of either neighbour, and a further track names them", () => {
  const { track } = kindOf("Apple 6-and-2");
  const at = (position) => listSectors(diskWith("apple-5.25", track, position), position).sectors[0];
  expect([2.5, 3.25, 3.75].map((position) => at(position).status)).toEqual(["good", "good", "good"]);
  expect(at(4)).toMatchObject({ status: "wrong-id", notes: ["names track 3"] });
});

test("a capture names the turn on which a bad sector is good", () => {
  const { track } = kindOf("IBM MFM");
  const cell = sectorOf(list("mfm", track), 5).data.firstCell + 1001;
  const turns = [flipped(track, cell), track].map((each) => capturedTrack(each, 1).turns[0]);
  const disk = diskWith("mfm", { kind: "flux", turns });
  expect(sectorOf(listSectors(disk, TRACK, 0, 0), 5)).toMatchObject({ status: "bad-data", notes: ["good on turn 1"] });
  expect(sectorOf(listSectors(disk, TRACK, 0, 1), 5).status).toBe("good");
});

test.each([
  ["commodore", undefined, /unformatted: the image has nothing/],
  ["commodore", cellTrack(new Uint8Array(7000)), /unformatted: no flux/],
  ["commodore", cellTrack(new Uint8Array(7000).fill(0xff)), /killer track/],
  ["commodore", cellTrack(new Uint8Array(7000).fill(0x55)), /7,000 raw bytes, all 55/],
  ["apple-5.25", cellTrack(randomBytes(1, 6400)), /only noise/],
  ["apple-5.25", cellTrack(new Uint8Array(6400).fill(0xe7)), /6,400 nibbles, all/],
  ["mfm", capturedTrack(undefined), /only noise/],
])("a %s track with no field says what it holds: %#", (medium, content, said) => {
  const listing = list(medium, content);
  expect(listing).toMatchObject({ encoding: null, sectors: [], missing: [] });
  expect(listing.notes.join("; ")).toMatch(said);
});

test("blocks of a format of its own are listed by what follows their syncs", () => {
  const apple = new CellWriter();
  const mfm = new ClockedWriter();
  for (let i = 0; i < 6; i++) {
    apple.repeat(0x3fc, 10, 8).bytes([0xd4, 0xab, 0x9d]).repeat(0xee, 8, 900);
    mfm.fill(0, 20).word(0x4891).word(0x4891).fill(0x37, 900);
  }
  expect(list("apple-5.25", apple.finish()).notes).toContain("6 other blocks after a sync, of which 6 begin D4 AB 9D");
  const { others } = list("mfm", mfm.finish());
  expect(others.map(({ mark, syncCells }) => [mark.slice(0, 4), syncCells])).toEqual(Array(6).fill(["4891", 320]));
});

test("a dump shows only printable text", () => {
  const bytes = Uint8Array.of(0x1b, 0x41, 0xc2);
  expect(dumpLines(bytes)).toEqual([`0000  1B 41 C2${" ".repeat(39)}  .A.`]);
  expect(dumpLines(bytes, true)[0]).toMatch(/ \.AB$/);
});

test("refuses what is no disk, track, head or turn", () => {
  const disk = new Disk({ medium: "commodore" });
  expect(() => listSectors(new Uint8Array(9), 1)).toThrow(/expected a Disk/);
  expect(() => listSectors(disk, 1.3)).toThrow(/no track 1.3/);
  expect(() => listSectors(disk, 0)).toThrow(/a 1541 has no track 0/);
  expect(() => listSectors(disk, 1, 2)).toThrow(/head/);
  expect(() => listSectors(disk, 1, 0, 1)).toThrow(/turn/);
});
