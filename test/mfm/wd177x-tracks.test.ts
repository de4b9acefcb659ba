/**
 * The WD177x's type III commands. Expected values are the data sheet's, or follow from the rules of MFM, unless a test
 * names MAME, Steem, or Hatari or beebjit, whose authors tried real chips.
 */
import { describe, expect, test } from "vitest";
import { sectorsOf } from "../../src/index.js";
// biome-ignore format: a list of names
import {
  BUSY, BYTE_US, builtTrack, COMMAND, CRC, cellText, DATA, DELETED, DRQ, dataOf, hex, LOST, MOTOR, NOT_FOUND,
  plainTrack, Rig, repeat, SECTOR, STATUS, TRACK, TRACK_BYTES, withCrc, wordText,
} from "../support/wd177x.js";

const ms = (us: number) => Math.round(us / 1000);

describe.each([
  ["1770", "fm"],
  ["1772", "mfm"],
])("a %s in %s", (model, density) => {
  const isFm = density === "fm";
  const on = (track) => Rig.spinning([track], { model, density });
  const idOf = (...id) => withCrc([...repeat(0xa1, isFm ? 0 : 3), 0xfe, ...id]).slice(-6);
  const gap = (count: number) => repeat(isFm ? 0xff : 0x4e, count);
  const preamble = isFm ? repeat(0, 6) : [...repeat(0, 12), 0xf5, 0xf5, 0xf5];

  describe("Read Address", () => {
    test("gives the six bytes of each ID in turn, and puts its track in the sector register (slow)", () => {
      const rig = on(plainTrack(density, 7)).wait(190_000);
      for (const sector of [1, 2, 3, 4, 1])
        expect(rig.run(0xc0)).toMatchObject({ status: MOTOR, bytes: idOf(7, 0, sector, 1) });
      expect([rig.read(SECTOR), rig.read(TRACK)]).toEqual([7, 0]);
    });

    test("is still busy at its last DRQ (beebjit)", () => {
      const rig = on(plainTrack(density)).write(COMMAND, 0xc0);
      for (let i = 0; i < 6; i++) {
        rig.until(() => rig.drq, 1);
        expect([rig.intrq, rig.read(STATUS)]).toEqual([false, MOTOR | DRQ | BUSY]);
        rig.read(DATA);
      }
      expect(rig.until(() => rig.intrq)).toBeLessThan(2 * BYTE_US[density]);
    });

    test("gives a bad ID too, with a CRC error", () => {
      const { status, bytes } = on(plainTrack(density, 0, { 1: { badCrc: "id" } }))
        .wait(190_000)
        .run(0xc0);
      expect([status, bytes.slice(0, 4)]).toEqual([MOTOR | CRC, [0, 0, 1, 1]]);
    });

    test("finds nothing on a track with no IDs", () => {
      expect(on(builtTrack(density, () => {})).run(0xc0)).toMatchObject({ status: MOTOR | NOT_FOUND, bytes: [] });
    });
  });

  describe("Read Track", () => {
    test("runs from index to index, gives gaps and CRCs too, and checks none", () => {
      const data = repeat(0xe5, 256);
      const rig = on(plainTrack(density, 0, { 2: { data: Uint8Array.from(data), badCrc: "data" } }));
      const startUs = rig.us;
      const { status, bytes, drqsUs, us } = rig.run(0xe0);
      expect([status & ~DRQ, ms(drqsUs[0] - startUs), ms(us)]).toEqual([MOTOR, 195, 395]);
      expect(Math.abs(bytes.length - TRACK_BYTES[density])).toBeLessThan(12);
      expect(hex(bytes)).toContain(hex([0xfe, ...idOf(0, 0, 2, 1), ...gap(11)]));
      expect(hex(bytes)).toContain(hex([0xfb, ...data]));
    });

    test("flags bytes that are not read", () => {
      const rig = on(plainTrack(density)).write(COMMAND, 0xe0);
      rig.until(() => rig.intrq, 1000);
      expect(rig.read(STATUS)).toBe(MOTOR | LOST | DRQ);
    });
  });

  describe("Write Track", () => {
    const sector = (number, mark) => [
      ...[...preamble, 0xfe, 0, 0, number, 1, 0xf7, ...gap(isFm ? 11 : 22)],
      ...[...preamble, mark, ...repeat(0xe5, 256), 0xf7, ...gap(24)],
    ];

    test("formats from index to index, over all that was there, and F7 takes two bytes (slow)", () => {
      const rig = on(plainTrack(density));
      const { status, drqsUs, us } = rig.run(0xf0, { send: [...gap(40), ...sector(8, 0xfb), ...sector(9, 0xf8)] });
      expect([status, ms(us)]).toEqual([MOTOR, 395]);
      expect(Math.abs(drqsUs.length - (TRACK_BYTES[density] - 4))).toBeLessThanOrEqual(2);
      expect(sectorsOf(rig.disk, 0, 0).map(({ sector, status }) => `${sector} ${status}`)).toEqual([
        "8 good",
        "9 good",
      ]);
      expect(rig.readSector(9)).toMatchObject({ status: MOTOR | DELETED, bytes: repeat(0xe5, 256) });
      expect(rig.writeSector(8, dataOf(1, 1)).status).toBe(MOTOR);
      expect(rig.readSector(8)).toMatchObject({ status: MOTOR, bytes: dataOf(1, 1) });
    });

    test("asks at once, and writes nothing if no byte comes in three byte times", () => {
      const rig = on(plainTrack(density)).write(COMMAND, 0xf0);
      const { revision } = rig.disk;
      expect(rig.until(() => rig.drq)).toBeLessThan(100);
      expect(Math.round(rig.until(() => rig.intrq) / BYTE_US[density])).toBe(3);
      expect([rig.read(STATUS) & ~DRQ, rig.wait(400_000).disk.changedSince(revision)]).toEqual([MOTOR | LOST, false]);
    });

    test("writes 0 for a later byte that comes too late", () => {
      const rig = on(plainTrack(density));
      const send = [...gap(40), ...sector(1, 0xfb)];
      const late = send.indexOf(0xe5) + 3;
      const { status } = rig.run(0xf0, { send, delayUs: (n) => (n === late ? 1.25 * BYTE_US[density] : 0) });
      expect([status, hex(rig.readSector(1).bytes.slice(0, 5))]).toEqual([MOTOR | LOST, "e5e5e500e5"]);
    });

    test("an F7 right after a CRC is only a byte (MAME)", () => {
      const rig = on(undefined);
      rig.run(0xf0, { send: [...gap(40), ...preamble, 0xfe, 0xf7, 0xf7, 1, 0xf7, ...gap(1)] });
      const crc = withCrc([...repeat(0xa1, isFm ? 0 : 3), 0xfe]).slice(-2);
      expect(rig.run(0xc0)).toMatchObject({ status: MOTOR, bytes: idOf(...crc, 0xf7, 1) });
    });
  });
});

describe("Write Track's codes", () => {
  function written(density, bytes) {
    const rig = Rig.spinning([], { density });
    rig.run(0xf0, { send: [...repeat(0, 20), ...bytes, 0] });
    return rig;
  }
  const holds = (rig, ...words) => cellText(rig.disk).includes(wordText(...words));

  test("in FM, F8 to FB and FE have the clocks C7, FC has D7, and FD and FF are plain", () => {
    const rig = written("fm", [0xf8, 0xf9, 0xfa, 0xfb, 0xfc, 0xfd, 0xfe, 0xff]);
    expect(holds(rig, 0xaaaa, 0xf56a, 0xf56b, 0xf56e, 0xf56f, 0xf77a, 0xfffb, 0xf57e, 0xffff, 0xaaaa)).toBe(true);
  });

  test("in MFM, F5 is 4489 and F6 is 5224, and FE is plain", () => {
    expect(holds(written("mfm", [0xf5, 0, 0xf6, 0xfe]), 0xaaaa, 0x4489, 0x2aaa, 0x5224, 0x5554)).toBe(true);
  });

  test.each([1, 2, 3, 5])("the CRC is CDB4 after %i of F5 (MAME) (slow)", (count) => {
    expect(holds(written("mfm", [...repeat(0xf5, count), 0xf7]), 0x4489, 0x5251, 0x4512)).toBe(true);
  });

  test.each([
    [0xf5, 0x5511],
    [0xf6, 0x5514],
  ])("in MFM, %i right after a CRC is only a byte (Steem)", (byte, cells) => {
    expect(holds(written("mfm", [0xf5, 0xf7, byte]), 0x4489, 0x5251, 0x4512, cells)).toBe(true);
  });
});

describe("Read Track's sync detector stays on", () => {
  const trackHex = (track) => hex(Rig.spinning([track]).run(0xe0).bytes);

  /** A sector that begins with these bytes, and goes on with zeros. */
  function sectorOf(bytes) {
    const data = [...bytes, ...repeat(0, 256 - bytes.length)];
    return { data, track: plainTrack("mfm", 0, { 2: { data: Uint8Array.from(data) } }) };
  }

  // The endings are the commonest in the tracks that real WD1772s read for STX images, and are in MAME's notes too.
  // Which slip gives which follows from the bits: the byte before the sync's own holds its first few.
  test.each([
    [0, "000014"],
    [1, "ffffc2"],
    [2, "000014"],
    [3, "ffffc2"],
    [4, "000014"],
    [5, "ffffc2"],
    [6, "000014"],
    [7, "ffffe1"],
    [8, "00000a"],
    [9, "fff0c2"],
    [10, "000514"],
    [11, "fff8c2"],
    [12, "000214"],
    [13, "fffcc2"],
    [14, "000114"],
    [15, "fffec2"],
  ])(
    "a header that is %i cells out of step has %s in place of its last zeros and its first A1 (slow)",
    (slip, ending) => {
      const track = builtTrack("mfm", (writer, field) => {
        writer.word(0x4489).fill(0, 4);
        if (slip > 0) writer.put(0xaaaa & ((1 << slip) - 1), slip);
        writer.fill(0, 12);
        field(0xfe, [1, 2, 3, 0]);
      });
      expect(trackHex(track)).toContain(`${ending}a1a1fe01020300`);
    },
  );

  test.each([
    ["29 after an even byte", [0x10, 0x29]],
    ["14 before 80", [0x00, 0x14, 0x80]],
  ])("%s is a false sync, after which clocks are read, though Read Sector sees the data", (_, bytes) => {
    const { data, track } = sectorOf(bytes);
    // The clocks of zeros are all ones. The next header puts the framing right.
    expect(trackHex(track)).toMatch(/fe00000201.{70,100}(ff){250}.*a1a1fe00000301/);
    expect(Rig.spinning([track]).readSector(2)).toMatchObject({ status: MOTOR, bytes: data });
  });

  test.each([
    ["29 after an odd byte", [0x11, 0x29]],
    ["14 before 7F", [0x00, 0x14, 0x7f]],
    ["a plain A1 or C2", [0xff, 0xa1, 0xa1, 0xa1, 0xfe, 0xc2, 0xc2]],
  ])("%s is none", (_, bytes) => {
    const { data, track } = sectorOf(bytes);
    expect(trackHex(track)).toContain(hex([0xfb, ...data]));
  });

  test("a sync that overlaps the one before sends no byte (Hatari)", () => {
    // 00 and then 4489 hold a 5224 too, which ends 5 cells sooner. Only one byte comes of the two.
    const track = builtTrack("mfm", (writer) => writer.data([0x77, 0]).word(0x4489).data([0x66]));
    expect(trackHex(track)).toContain("77001466");
  });
});
