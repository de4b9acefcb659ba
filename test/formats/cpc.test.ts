import { describe, expect, test } from "vitest";
import { analyze } from "../../src/analyze/analyze.js";
import { amigaTrack } from "../../src/encodings/mfm/amiga.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { cellsOf, openDisk, saveDisk, sectorsOf } from "../../src/index.js";
import { DataSeparator } from "../../src/mfm/index.js";
import { diskOf, pcTrack, sectorPlans } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";
import { dskFile, field, idsHeard, run, sectorBytes } from "../support/sector-files.js";

const BAD = { st1: 0x20, st2: 0x20 };
const noise = (seed: number, length = 512) => Buffer.from(randomBytes(seed, length));
const sector = (r: number, more = {}) => ({ id: [0, 0, r, 2], data: noise(r), ...more });
const ordinary = (cylinder: number, count = 9) => ({
  sectors: Array.from({ length: count }, (_, i) => sector(0xc1 + i, { id: [cylinder, 0, 0xc1 + i, 2], st1: 0x80 })),
});
const opened = (track) => openDisk(dskFile([track]));
/** The IDs of one turn, which can be read on for two more. */
const turnOf = (track, options = {}) =>
  idsHeard(opened(track), { turns: 2.5, ...options }).slice(0, track.sectors.length);
const saved = (disk, extension: string) => Buffer.from(saveDisk(disk, extension));
const crcBytes = (data) => field(0xfb, data).subarray(-2);

describe("through the PLL", () => {
  test.each([false, true])(
    "an ordinary disk has its sectors, the file's gap 3, and no findings (plain: %s) (slow)",
    (plain) => {
      const disk = openDisk(dskFile([ordinary(0), ordinary(1)], { plain }));
      const ids = idsHeard(disk, { track: 1, turns: 1 });
      expect(ids.map((each) => [each.id, each.read(512), each.isGood(512)])).toEqual(
        ordinary(1).sectors.map(({ id, data }) => [id, data, true]),
      );
      expect(ids[0].read(608).subarray(514)).toEqual(Buffer.concat([run(0x4e, 0x52), run(0, 12)]));
      expect([disk.warnings, analyze(disk), cellsOf(disk, 0).cellCount]).toEqual([[], [], 100_000]);
    },
  );

  test("each status gives its fault", () => {
    const ids = turnOf({
      sectors: [
        sector(1, BAD),
        sector(2, { st1: 0x20 }),
        sector(3, { st1: 1, st2: 1, data: [] }),
        sector(4, { st2: 0x40 }),
        sector(4, { id: [0xff, 7, 4, 2], data: Buffer.concat([noise(5), crcBytes(noise(5)), run(0x4e, 3)]), ...BAD }),
      ],
    });
    expect(ids.map((each) => [each.isIdGood, each.mark, each.mark && each.isGood(512)])).toEqual([
      [true, 0xfb, false],
      [false, 0xfb, true],
      [true, undefined, undefined],
      [true, 0xf8, true],
      [true, 0xfb, false],
    ]);
    expect([ids[0].read(512), ids[4].id]).toEqual([noise(1), [0xff, 7, 4, 2]]);
  });

  test("bytes in which copies differ change from turn to turn, and those before and after them hold", () => {
    const copy = (seed: number) => Buffer.concat([noise(1, 200), noise(seed, 100), noise(2, 212)]);
    const track = { sectors: [sector(1, { data: Buffer.concat([3, 4, 5].map(copy)), ...BAD }), sector(2)] };
    const ids = idsHeard(opened(track), { turns: 5 });
    const reads = ids.filter(({ id }) => id[2] === 1).map((each) => each.read(512));
    expect(new Set(reads.map((read) => read.toString("hex", 200, 208))).size).toBe(5);
    for (const read of reads)
      expect([read.subarray(0, 200), read.subarray(300)]).toEqual([noise(1, 200), noise(2, 212)]);
    expect(ids.map((each) => each.isGood(512))).toEqual(Array(5).fill([false, true]).flat());
  });

  test("copies that differ but have no error come in turn, each with a good CRC", () => {
    const ids = idsHeard(opened({ sectors: [sector(1, { data: Buffer.concat([noise(1), noise(2)]) })] }), { turns: 2 });
    expect(ids.map((each) => each.isGood(512))).toEqual([true, true]);
    expect(ids.map((each) => each.read(512))).toEqual(expect.arrayContaining([noise(1), noise(2)]));
  });

  test("filler that each copy has in another phase is steady within a read, and changes between reads", () => {
    const copy = (byte: number, seed: number) => Buffer.concat([noise(1, 4), noise(seed, 4), run(byte, 504)]);
    const track = { sectors: [sector(1, { data: Buffer.concat([0xe5, 0x10, 0xcb].map(copy)), ...BAD })] };
    const reads = idsHeard(opened(track), { turns: 6 }).map((each) => each.read(512));
    for (const read of reads) expect([read.subarray(0, 4), read.subarray(8)]).toEqual([noise(1, 4), run(read[8], 504)]);
    expect(new Set(reads.map((read) => read[8]))).toEqual(new Set([0xe5, 0x10, 0xcb]));
    expect(new Set(reads.map((read) => read.toString("hex", 4, 8))).size).toBe(6);
  });

  test("a bad sector that was formatted larger than its ID says has that format's CRC, and then gap 3", () => {
    const data = Buffer.concat([noise(1), Buffer.of(0x7b)]);
    const [first] = turnOf({ gap3: 32, sectors: [sector(1, { id: [0, 0, 1, 1], data, ...BAD }), sector(2)] });
    expect([first.read(547), first.isGood(256)]).toEqual([
      Buffer.concat([noise(1), crcBytes(noise(1)), run(0x4e, 32), run(0, 1)]),
      false,
    ]);
  });

  test("a full track keeps the lead that a µPD765 formats, and its last sector passes the index", () => {
    const small = Array.from({ length: 29 }, (_, i) => ({ id: [0, 0, i, 0], data: noise(i, 128) }));
    const ids = turnOf({ gap3: 8, sectors: [...small, sector(29)] });
    // 146 bytes of lead, 12 zeros and 3 syncs come before the first mark.
    expect([Math.round(ids[0].byteOffset), ids[29].read(512), ids[29].isGood(512)]).toEqual([161, noise(29), true]);
  });

  test("a full track of equal sectors has none across the index", () => {
    const sectors = Array.from({ length: 18 }, (_, i) => ({ id: [0, 0, i + 1, 1], data: noise(i, 256) }));
    expect(analyze(opened({ sectors }))).toEqual([]);
  });

  test("gap bytes follow the CRC, and the next ID follows them", () => {
    const data = Buffer.concat([noise(1), crcBytes(noise(1)), run(0xf7, 80), run(0, 12)]);
    const [first] = turnOf({ gap3: 20, sectors: [sector(1, { data }), sector(2)] });
    expect(first.read(606 + 10)).toEqual(Buffer.concat([data, field(0xfe, [0, 0, 2, 2])]));
  });

  test.each([6144, 6304, 8192])(
    "an 8K sector gives the %i bytes that are stored, as far as a turn holds them",
    (length) => {
      const track = { sectors: [{ id: [0, 0, 1, 6], data: noise(1, length), ...BAD }] };
      const [only] = turnOf(track);
      const held = Math.min(length, 6500);
      expect([only.read(held), only.isGood(8192), opened(track).warnings]).toEqual([
        noise(1, length).subarray(0, held),
        false,
        [],
      ]);
    },
  );

  test("a read that goes round the track sets its length, and comes back whole", () => {
    const ring = Buffer.concat([sectorBytes([0, 0, 1, 6], noise(1, 6100)), run(0x4e, 120)]);
    const data = Buffer.concat([ring, ring]).subarray(60, 60 + 8192);
    const track = { sectors: [{ id: [0, 0, 1, 6], data, ...BAD }] };
    expect([turnOf(track)[0].read(8192), cellsOf(opened(track), 0).cellCount]).toEqual([data, 16 * ring.length]);
  });

  test.each([0, 1, 6, 11])("a sector that shows %i cells out of phase inside another lies just there", (shift) => {
    // The true cells come from the plain layout, with a splice before the second sector.
    const source = ibmTrack(sectorPlans(0, 0, 2), 100_000);
    const text = [...source.bits].map((byte) => byte.toString(2).padStart(8, "0")).join("");
    const start = 16 * (146 + 60);
    const spliced = text.slice(start, start + 16 * 560) + "0".repeat(shift) + text.slice(start + 16 * 560);
    const data = Buffer.from(
      spliced
        .slice(0, 16 * 1024)
        .replace(/.(.)/g, "$1")
        .match(/.{8}/g)
        .map((bits) => Number.parseInt(bits, 2)),
    );
    const inner = Buffer.from(sectorPlans(0, 0, 2)[1].data);
    const [outer, second] = turnOf({
      gap3: 9,
      sectors: [{ id: [0, 0, 1, 3], data, ...BAD }, sector(2, { data: inner })],
    });
    expect([outer.read(1024), second.read(512), second.isGood(512)]).toEqual([data, inner, true]);
  });

  test.each([1024, 300])("a good sector may hold another, with %i of its bytes stored", (stored) => {
    const inner = sectorBytes([0, 0, 2, 1], noise(2, 256));
    const outer = Buffer.concat([noise(1, 200), inner, run(0x4e, 1024 - 200 - inner.length)]);
    const others = [3, 4, 5, 6, 7, 8, 9, 10, 11].map((r) => sector(r));
    const ids = turnOf({
      sectors: [
        { id: [0, 0, 1, 3], data: outer.subarray(0, stored) },
        { id: [0, 0, 2, 1], data: noise(2, 256) },
        ...others,
      ],
    });
    expect(ids.map((each) => each.isGood(128 << each.id[3]))).toEqual(Array(11).fill(true));
    expect(ids[0].read(200 + inner.length)).toEqual(outer.subarray(0, 200 + inner.length));
  });

  test("but data that merely quotes the next ID moves nothing", () => {
    const data = Buffer.concat([sectorBytes([0, 0, 2, 2], [])], 512);
    const [first, second] = turnOf({ sectors: [sector(1, { data }), sector(2)] }, { turns: 1 });
    expect([first.read(512), second.read(512), second.byteOffset - first.byteOffset]).toEqual([data, noise(2), 656]);
  });

  test("30 huge sectors of which 128 bytes are stored all fit, and a size code of 8 or more is not taken for a small one", () => {
    const sectors = Array.from({ length: 30 }, (_, r) => ({ id: [0, 0, r, 5 + (r % 6)], data: noise(r, 128), ...BAD }));
    expect(turnOf({ sectors }).map((each) => [each.id, each.read(128)])).toEqual(
      sectors.map(({ id, data }) => [id, data]),
    );
    const long = noise(1, 1024);
    expect(turnOf({ sectors: [{ id: [0, 0, 1, 8], data: long, ...BAD }] })[0].read(1024)).toEqual(long);
  });

  test("Offset-Info gives the track's length and the place of each ID", () => {
    const track = { sectors: [sector(1), sector(2), sector(3)], offsets: [6300, 90, 2000, 5800] };
    const ids = turnOf(track);
    expect(ids.map(({ byteOffset }) => Math.round(byteOffset))).toEqual([90, 2000, 5800]);
    expect([cellsOf(opened(track), 0).cellCount, ids[2].isGood(512)]).toEqual([100_800, true]);
  });

  test.each([10, 11, 12])("%i sectors of 512 bytes fit, on a longer track if they must", (count) => {
    const track = ordinary(0, count);
    expect([turnOf(track).map((each) => each.isGood(512)), opened(track).warnings]).toEqual([
      Array(count).fill(true),
      [],
    ]);
  });

  test("the rate and mode bytes give FM and high density, and so does a disk that needs it", () => {
    const [fm] = turnOf({ rate: 1, mode: 1, sectors: [sector(1)] }, { fm: true, cellNs: 4000 });
    expect([fm.read(512), fm.isGood(512)]).toEqual([noise(1), true]);
    for (const rate of [2, 0]) {
      const track = { ...ordinary(0, 18), rate };
      expect([opened(track).highDensity, turnOf(track, { cellNs: 1000 })[17].isGood(512)]).toEqual([true, true]);
    }
  });
});

describe("bad input", () => {
  test("sectors that cannot fit are named, and kept", () => {
    const disk = openDisk(dskFile([ordinary(0), ordinary(1, 14), ordinary(2)]));
    expect([disk.warnings, sectorsOf(disk, 1).length]).toEqual([[expect.stringMatching(/track 1 do not fit/)], 14]);
  });

  test("a faulty track leaves the others, and the untouched file still comes back whole (slow)", () => {
    const file = dskFile([0, 1, 2, 3].map((track) => ordinary(track))).subarray(0, -0x1300);
    file.write("Junk", 0x1400);
    const disk = openDisk(file);
    expect([0, 1, 2, 3].map((track) => disk.fault(track) ?? sectorsOf(disk, track).length)).toEqual([
      9,
      'Extended DSK, offset 5120: expected "Track-Info" for track 1',
      9,
      "Extended DSK, offset 14848: the file ends before track 3",
    ]);
    expect(saved(disk, "dsk")).toEqual(file);
    expect(() => saveDisk(disk, "hfe")).toThrow(/tracks 1 and 3, which could not be decoded/);
  });

  test.each([
    [0x31, 3, /^Extended DSK, offset 49: .*not 3/],
    [0x30, 205, /^Extended DSK, offset 48: .*205 tracks/],
  ])("a header with byte %i at %i is refused", (offset, value, cause) => {
    expect(() => openDisk(dskFile([ordinary(0)]).fill(value, offset, offset + 1))).toThrow(cause);
  });

  test("the signature counts for more than the size of a D64", () => {
    expect(openDisk(Buffer.concat([dskFile([ordinary(0)])], 174_848), { name: "a.d64" }).format).toBe("edsk");
  });
});

describe("saving", () => {
  const tracks = [0, 1, 2].map((track) => ordinary(track));
  const block = (file: Buffer, track: number) => file.subarray(0x100 + 0x1300 * track).subarray(0, 0x1300);

  test.each([false, true])(
    "an untouched file comes back whole, and a written one keeps the rest (plain: %s) (slow)",
    (plain) => {
      const file = dskFile(tracks, { plain, tail: "From a download site" });
      const disk = openDisk(file);
      expect(saved(disk, "dsk")).toEqual(file);

      const drive = new DataSeparator({ hostHz: 1e6 });
      drive.insert(disk);
      drive.setMotor(0, true);
      drive.step(0, 1);
      const { bits } = pcTrack(1);
      for (let i = 0; i < bits.length - 40; i += 2) drive.write(201_000, (bits[i] << 8) | bits[i + 1], 16);
      drive.runTo(500_000);
      const after = saved(disk, "dsk");
      expect([after.subarray(0, 0x1400), after.subarray(0x2700)]).toEqual([
        file.subarray(0, 0x1400),
        file.subarray(0x2700),
      ]);
      expect(block(after, 1).subarray(0x100)).toEqual(Buffer.concat(sectorPlans(1).map(({ data }) => data)));
    },
  );

  test("a plain DSK becomes extended when it must, or when .edsk asks", () => {
    const disk = openDisk(dskFile(tracks, { plain: true }));
    expect(saved(disk, "edsk")).toEqual(dskFile(tracks));
    disk.setTrack(1, 0, ibmTrack(sectorPlans(1, 0, 10), 100_000));
    const after = saved(disk, "dsk");
    expect([after.toString("latin1", 0, 8), block(after, 0), sectorsOf(openDisk(after), 1).length]).toEqual([
      "EXTENDED",
      block(dskFile(tracks), 0),
      10,
    ]);
  });

  test("for any other disk .dsk is a plain image, and .edsk the CPC's (slow)", () => {
    const image = randomBytes(1, 184_320);
    const disk = openDisk(image, { name: "a.img" });
    expect(saved(disk, "dsk").equals(image)).toBe(true);
    expect(saved(openDisk(saveDisk(disk, "edsk")), "img").equals(image)).toBe(true);
  });

  test("of an 8K sector one turn is stored, which gives the same track", () => {
    const [track] = [opened({ sectors: [{ id: [0, 0, 1, 6], data: noise(1, 6000), ...BAD }] }).track(0)];
    const file = saved(diskOf(track), "edsk");
    const read = (disk) => idsHeard(disk, { turns: 2 })[0].read(8192);
    expect([file.readUInt16LE(0x11e), read(openDisk(file))]).toEqual([6250, read(diskOf(track))]);
  });

  test("oddities that are only in the cells reach the file", () => {
    const gap = Buffer.concat([noise(2), crcBytes(noise(2)), run(0xf7, 60), run(0, 12)]);
    const weak = Buffer.concat([noise(1), noise(1).fill(0x55, 256, 300)]);
    const sectors = [
      sector(1, { data: weak, ...BAD }),
      sector(2, { data: gap }),
      sector(3, { st1: 0x20 }),
      sector(4, { st1: 1, st2: 1, data: [] }),
      sector(5, { st2: 0x40 }),
      sector(6, { id: [9, 1, 6, 4], data: noise(6, 2048), ...BAD }),
    ];
    const [before, after] = [opened({ sectors })]
      .flatMap((disk) => [disk, openDisk(saveDisk(diskOf(disk.track(0)), "edsk"))])
      .map((disk) => cellsOf(disk, 0));
    expect(after.weak).toEqual(before.weak);
    expect(Buffer.from(after.bits).equals(before.bits)).toBe(true);
  });

  test.each([
    [amigaTrack(1, 0, randomBytes(1, 5632)), /data that is not in sectors on track/],
    [
      {
        ...pcTrack(1),
        timing: [
          [50_000, 1000],
          [50_000, 1080],
        ],
      },
      /cell timing on track/,
    ],
    [{ ...pcTrack(1), weak: [[99_000, 200]] }, /weak bits outside the sectors' data on track/],
    [ibmTrack([{ ...sectorPlans(1)[0], mark: 0xfa }], 100_000), /data marks other than FB and F8 on track/],
  ])("what the format cannot hold is named (%#) (slow)", (track, cause) => {
    const disk = openDisk(dskFile(tracks));
    disk.setTrack(1, 0, track);
    expect(() => saveDisk(disk, "dsk")).toThrow(cause);
  });
});
