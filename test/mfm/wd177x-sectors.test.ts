/**
 * The WD177x's Read Sector and Write Sector. Expected values are the data sheet's, unless a test names MAME, or Hatari
 * or beebjit, whose authors tried real chips.
 */
import { describe, expect, test } from "vitest";
import { fmCells, mfmCells } from "../../src/encodings/mfm/modulation.js";
import { sectorsOf } from "../../src/index.js";
// biome-ignore format: a list of names
import {
  BUSY, BYTE_US, builtTrack, COMMAND, CRC, cellText, DATA, DELETED, DRQ, dataOf, LOST, MOTOR, NOT_FOUND, PROTECTED,
  plainTrack, Rig, recipeTrack, repeat, SECTOR, STATUS, TRACK, withCrc, wordText,
} from "../support/wd177x.js";

const FRESH = dataOf(9, 9);

describe.each([
  ["1770", "fm"],
  ["1770", "mfm"],
  ["1772", "fm"],
  ["1772", "mfm"],
])("a %s in %s", (model, density) => {
  const byteUs = BYTE_US[density];
  const on = (track) => Rig.spinning([track], { model, density });
  const plain = (changes = {}) => on(plainTrack(density, 0, changes));
  const contents = (rig) => sectorsOf(rig.disk, 0, 0).map(({ status, data }) => status === "good" && [...data]);
  const bytesOf = (us: number) => Math.round(us / byteUs);

  describe("Read Sector", () => {
    test("gives a byte at each DRQ, and interrupts after the CRC", () => {
      const rig = plain();
      const { status, bytes, drqsUs } = rig.readSector(3);
      expect([status, bytes, rig.read(SECTOR)]).toEqual([MOTOR, dataOf(0, 3), 3]);
      expect([bytesOf(drqsUs[255] - drqsUs[0]), bytesOf(rig.us - drqsUs[255])]).toEqual([255, 2]);
    });

    test("shows DRQ in the status until the data register is read", () => {
      const rig = plain().write(COMMAND, 0x80);
      rig.until(() => rig.drq);
      expect([rig.read(STATUS), rig.drq]).toEqual([MOTOR | DRQ | BUSY, true]);
      rig.read(DATA);
      expect([rig.read(STATUS), rig.drq]).toEqual([MOTOR | BUSY, false]);
    });

    test("loses a byte that is not read in time, and goes on (slow)", () => {
      const { status, bytes } = plain().readSector(1, 0x80, { delayUs: (n) => (n === 10 ? 1.25 * byteUs : 0) });
      expect([status, bytes]).toEqual([MOTOR | LOST, dataOf(0, 1).filter((_, i) => i !== 10)]);
      expect(plain().readSector(1, 0x80, { delayUs: () => 0.75 * byteUs }).status).toBe(MOTOR);
    });

    test.each([0x80, 0xa0])(
      "with E, command %i misses a sector that passes while the head settles (slow)",
      (command) => {
        const [prompt, settled] = [0, 0x04].map(
          (e) =>
            plain()
              .wait(193_000)
              .run(command | e, command === 0xa0 ? { send: FRESH } : {}).us,
        );
        expect(Math.round((settled - prompt) / 1000)).toBe(200);
      },
    );

    test("gives up at the fifth index pulse (Hatari, MAME) (slow)", () => {
      const { status, bytes, us } = plain().readSector(5);
      expect([status, bytes, Math.round(us / 1000)]).toEqual([MOTOR | NOT_FOUND, [], 995]);
    });

    test("finds nothing in the other density (slow)", () => {
      expect(on(plainTrack(density === "fm" ? "mfm" : "fm")).readSector(1).status).toBe(MOTOR | NOT_FOUND);
    });

    test("compares the track, but never the side (Hatari, beebjit) (slow)", () => {
      const rig = plain({ 1: { head: 0x55 }, 2: { cylinder: 0xf0 } });
      expect([rig.readSector(1).status, rig.readSector(2).status]).toEqual([MOTOR, MOTOR | NOT_FOUND]);
      expect(rig.write(TRACK, 0xf0).readSector(2).bytes).toEqual(dataOf(0, 2));
    });

    test.each([
      [0, 128],
      [2, 512],
      [3, 1024],
      [4, 128],
      [0xff, 1024],
    ])("takes size code %i as %i bytes (Hatari, beebjit) (slow)", (sizeCode, length) => {
      const data = dataOf(0, 1, length);
      const rig = plain({ 1: { sizeCode, data: Uint8Array.from(data) } });
      expect(rig.readSector(1)).toMatchObject({ status: MOTOR, bytes: data });
    });

    test("gives all of a sector with a bad CRC, and stops there even with m", () => {
      const rig = plain({ 2: { badCrc: "data" } }).wait(190_000);
      expect(rig.readSector(1, 0x90)).toMatchObject({ status: MOTOR | CRC, bytes: [...dataOf(0, 1), ...dataOf(0, 2)] });
      expect(rig.read(SECTOR)).toBe(2);
    });

    test("flags a bad ID only if it matches, and a later good one clears that (beebjit) (slow)", () => {
      const rig = plain({ 2: { badCrc: "id" } });
      expect([rig.readSector(2).status, rig.readSector(5).status]).toEqual([
        MOTOR | NOT_FOUND | CRC,
        MOTOR | NOT_FOUND,
      ]);
      const twice = plain({ 2: { badCrc: "id" }, 4: { sector: 2 } }).write(SECTOR, 2);
      twice.write(COMMAND, 0x80).until(() => twice.read(STATUS) & CRC);
      expect(twice.serve()).toMatchObject({ status: MOTOR, bytes: dataOf(0, 4) });
    });

    test("does not find an ID that has no data (slow)", () => {
      expect(plain({ 4: { data: undefined } }).readSector(4)).toMatchObject({ status: MOTOR | NOT_FOUND, bytes: [] });
    });

    test("with m, reads on until a sector is not found (slow)", () => {
      const rig = plain();
      const bytes = [2, 3, 4].flatMap((sector) => dataOf(0, sector));
      expect(rig.readSector(2, 0x90)).toMatchObject({ status: MOTOR | NOT_FOUND, bytes });
      expect(rig.read(SECTOR)).toBe(5);
    });

    test.each([
      [0xf8, DELETED],
      [0xf9, DELETED],
      [0xfa, 0],
      [0xfb, 0],
    ])("takes mark %i as record type %i (Hatari, MAME)", (mark, type) => {
      expect(plain({ 2: { mark } }).readSector(2)).toMatchObject({ status: MOTOR | type, bytes: dataOf(0, 2) });
    });

    test("shows a deleted mark as its field starts, and keeps it through later sectors (beebjit) (slow)", () => {
      const rig = plain({ 2: { mark: 0xf8 } }).write(SECTOR, 2);
      rig.write(COMMAND, 0x90).until(() => rig.drq);
      expect(rig.read(STATUS) & DELETED).toBe(DELETED);
      expect(rig.serve().status).toBe(MOTOR | DELETED | NOT_FOUND);
      expect(rig.readSector(3).status).toBe(MOTOR);
    });
  });

  describe("Write Sector", () => {
    test("replaces one sector's data, and no other (slow)", () => {
      const rig = plain();
      const { status, drqsUs } = rig.writeSector(2, FRESH);
      expect([status, drqsUs.length, rig.drq]).toEqual([MOTOR, 256, false]);
      expect(contents(rig)).toEqual([dataOf(0, 1), FRESH, dataOf(0, 3), dataOf(0, 4)]);
    });

    test.each([
      [0xa0, 0xfb, 0],
      [0xa1, 0xf8, DELETED],
      [0xa2, 0xfb, 0],
    ])("command %i writes zeros, the mark %i, every byte as it is, the CRC and FF (slow)", (command, mark, type) => {
      const rig = plain({ 2: { data: new Uint8Array(256) } });
      const data = Array.from({ length: 256 }, (_, i) => i);
      rig.writeSector(2, data, command);
      const field = [...withCrc([...(density === "fm" ? [] : repeat(0xa1, 3)), mark, ...data]), 0xff];
      const words =
        density === "fm"
          ? [...repeat(0xaaaa, 5), ...field.map((byte, i) => fmCells(byte, i === 0 ? 0xc7 : 0xff))]
          : [...repeat(0xaaaa, 11), ...field.map((byte, i) => (i < 3 ? 0x4489 : mfmCells(byte, field[i - 1] & 1)))];
      expect(cellText(rig.disk).includes(wordText(...words).slice(0, -2))).toBe(true);
      expect(rig.readSector(2)).toMatchObject({ status: MOTOR | type, bytes: data });
    });

    test("asks for its first byte 2 bytes after the ID, and writes it where the old one was (slow)", () => {
      const [address, read, written] = [0xc0, 0x80, 0xa0].map((command) =>
        plain()
          .wait(190_000)
          .run(command, command === 0xa0 ? { send: FRESH } : {}),
      );
      expect(bytesOf(written.drqsUs[0] - address.drqsUs[5])).toBe(2);
      // The second DRQ of a write comes as the first byte begins, and the first of a read as it ends.
      expect(bytesOf(read.drqsUs[0] - written.drqsUs[1])).toBe(1);
    });

    test("writes nothing unless that byte comes within 9 more", () => {
      const rig = plain();
      const { revision } = rig.disk;
      rig
        .write(SECTOR, 2)
        .write(COMMAND, 0xa0)
        .until(() => rig.drq);
      expect(bytesOf(rig.until(() => rig.intrq))).toBe(9);
      expect([rig.read(STATUS) & ~DRQ, rig.disk.changedSince(revision)]).toEqual([MOTOR | LOST, false]);
      expect(rig.writeSector(2, FRESH, 0xa0, { delayUs: (n) => (n === 0 ? 8 * byteUs : 0) }).status).toBe(MOTOR);
    });

    test("writes 0 for a later byte that comes too late, and goes on (slow)", () => {
      const rig = plain();
      const { status } = rig.writeSector(2, FRESH, 0xa0, { delayUs: (n) => (n === 10 ? 1.25 * byteUs : 0) });
      expect([status, contents(rig)[1]]).toEqual([MOTOR | LOST, [...FRESH.slice(0, 10), 0, ...FRESH.slice(10, 255)]]);
    });

    test("with m, writes on until a sector is not found (slow)", () => {
      const rig = plain();
      expect(rig.writeSector(3, [...FRESH, ...dataOf(8, 8)], 0xb0).status).toBe(MOTOR | NOT_FOUND);
      expect(contents(rig)).toEqual([dataOf(0, 1), dataOf(0, 2), FRESH, dataOf(8, 8)]);
    });

    test("does not write behind a bad ID (slow)", () => {
      const rig = plain({ 2: { badCrc: "id" } });
      expect(rig.writeSector(2, FRESH)).toMatchObject({ status: MOTOR | NOT_FOUND | CRC, drqsUs: [] });
    });

    test.each([0xa0, 0xf0])("command %i ends at once on a protected disk, which still reads", (command) => {
      const rig = plain();
      const { revision } = rig.disk;
      rig.disk.writeProtected = true;
      const { status, drqsUs, us } = rig.writeSector(2, FRESH, command);
      expect([status, drqsUs, us < 1000, rig.disk.changedSince(revision)]).toEqual([
        MOTOR | PROTECTED,
        [],
        true,
        false,
      ]);
      expect(rig.readSector(2).status).toBe(MOTOR);
    });
  });
});

describe("marks in MFM", () => {
  const data = dataOf(0, 1, 128);
  const statusOf = (lay) => Rig.spinning([builtTrack("mfm", lay)]).readSector(1).status & ~MOTOR;

  /** `gapBytes` lie between the ID's CRC and the first sync of the data. */
  function sector(writer, field, { idMark = 0xfe, syncs = 3, gapBytes = 34 } = {}) {
    writer.fill(0, 12);
    for (let i = 0; i < syncs; i++) writer.word(0x4489);
    writer.data(withCrc([0xa1, 0xa1, 0xa1, idMark, 0, 0, 1, 0]).slice(3));
    writer.fill(0x4e, gapBytes - 12).fill(0, 12);
    field(0xfb, data);
  }

  test.each([0xfc, 0xfd, 0xfe, 0xff])("%i begins an ID (Hatari)", (idMark) => {
    expect(statusOf((writer, field) => sector(writer, field, { idMark }))).toBe(0);
  });

  test.each([
    [27, NOT_FOUND],
    [28, 0],
    [43, 0],
    [44, NOT_FOUND],
  ])("a data sync that is byte %i after the ID gives status %i (MAME) (slow)", (place, status) => {
    expect(statusOf((writer, field) => sector(writer, field, { gapBytes: place - 1 }))).toBe(status);
  });

  test.each([
    [2, NOT_FOUND],
    [3, 0],
  ])("an ID after %i syncs gives status %i", (syncs, status) => {
    expect(statusOf((writer, field) => sector(writer, field, { syncs }))).toBe(status);
  });

  test("the detector is off inside a field, so a sector may lie within another (Hatari)", () => {
    const track = builtTrack("mfm", (writer, field) => {
      writer.fill(0, 12);
      field(0xfe, [0, 0, 2, 2]);
      writer.fill(0x4e, 22).fill(0, 12).word(0x4489).word(0x4489).word(0x4489).data([0xfb]);
      sector(writer, field);
    });
    const rig = Rig.spinning([track]);
    const outer = rig.readSector(2);
    expect(outer.status).toBe(MOTOR | CRC);
    expect(outer.bytes.slice(12, 22)).toEqual(withCrc([0xa1, 0xa1, 0xa1, 0xfe, 0, 0, 1, 0]));
    expect(rig.readSector(1)).toMatchObject({ status: MOTOR, bytes: data });
  });
});

describe("FM tracks give what a real WD1770 gave for beebjit's test/hfe/README", () => {
  // Those results are in the 8271's codes, as Acorn's DFS reports them: 0C, 0E and 18.
  const [BAD_ID, BAD_DATA, NONE] = [NOT_FOUND | CRC, CRC, NOT_FOUND];
  const ones = (count: number) => "ffff".repeat(count);
  const zeros = (count: number) => "00ff".repeat(count);
  const badId = "fec7 00ff 00ff 00ff 01ff f1ff d2ff";
  const goodId = `${ones(4)} ${zeros(2)} fec7 00ff 00ff 00ff 01ff f1ff d3ff`;

  test.each([
    ["16 zero bits before an ID", `${ones(4)} ${zeros(2)} ${badId}`, BAD_ID],
    ["15 zero bits before an ID", `${ones(4)} 80ff 00ff ${badId}`, BAD_ID],
    ["4 zero bits before an ID", `${ones(4)} f0ff ${badId}`, BAD_ID],
    ["an ID with no data", goodId, NONE],
    ["14 bytes before the data mark", `${goodId} ${zeros(14)} fbc7`, BAD_DATA],
    ["13 bytes before the data mark", `${goodId} ${zeros(13)} fbc7`, NONE],
    ["3 zero bits before the data mark", `${goodId} ${ones(13)} f8ff fbc7`, BAD_DATA],
    ["2 zero bits before the data mark", `${goodId} ${ones(13)} fcff fbc7`, NONE],
    ["1026 bytes before the data mark", `${goodId} ${ones(1024)} ${zeros(2)} fbc7`, NONE],
    ["29 bytes before the data mark", `${goodId} ${ones(27)} ${zeros(2)} fbc7`, BAD_DATA],
    ["30 bytes before the data mark", `${goodId} ${ones(28)} ${zeros(2)} fbc7`, NONE],
  ])("%s (slow)", (_, recipe, status) => {
    const rig = Rig.spinning([recipeTrack(recipe)], { model: "1770", density: "fm" });
    expect(rig.readSector(0).status).toBe(MOTOR | status);
  });
});
