import { describe, expect, test } from "vitest";
import { BitslipError } from "../../src/base/error.js";
import { alignRings } from "../../src/compare/align.js";
import { diffRows, diffVerdict } from "../../src/compare/wording.js";
import { CellWriter, cellTrack } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { NIBBLE_OF_6_BITS } from "../../src/encodings/apple2/nibbles.js";
import { putGcr } from "../../src/encodings/commodore/gcr.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { ClockedWriter } from "../../src/encodings/mfm/modulation.js";
import { openDisk } from "../../src/index.js";
import { diffDisks, listSectors } from "../../src/inspect/index.js";
import { Copy } from "../../src/workbench/worker/copy.js";
import { capturedTrack } from "../support/capture.js";
import { diskOf, pcTrack, sectorPlans, turned } from "../support/mfm.js";
import { randomBytes, randomSource } from "../support/random.js";
import { diskWith, flipped, KINDS, kindOf, spliced, TRACK } from "../support/tracks.js";

const diff = (medium, a, b) => diffDisks(diskWith(medium, a), diskWith(medium, b));
const sectorOf = (medium, track, number) =>
  listSectors(diskWith(medium, track), TRACK).sectors.find(({ sector }) => sector === number);
const SAME = { sameSectors: true, sameCells: true, tracks: [] };

test("outside its mismatches, two rings are the same, and few edits make few mismatches (slow)", () => {
  const random = randomSource(1);
  for (let round = 0; round < 300; round++) {
    const length = 1 + random(round % 2 ? 40 : 12_000);
    const a = randomBytes(round, length).map((byte) => byte & 1);
    const edited = [...a];
    const edits = random(4);
    for (let i = 0; i < edits; i++)
      edited.splice(random(length), random(30), ...randomBytes(i, random(30)).map((x) => x & 1));
    const turn = random(edited.length + 1);
    const b = Uint8Array.from([...edited.slice(turn), ...edited.slice(0, turn)]);
    const found = alignRings(a, b, 64);
    const text = (ring, first, count) => ring.join("").repeat(3).substr(first, count);
    if (found.length === 0) expect([a.length, text(a, 0, 2 * length).includes(b.join(""))]).toEqual([b.length, true]);
    else {
      // Putting B's stretches in place of A's must give B.
      const rebuilt = found.map((each, i) => {
        const end = each.a[0] + each.a[1];
        const same =
          found.length > 1 ? (found[(i + 1) % found.length].a[0] - end + 2 * length) % length : length - each.a[1];
        return text(b, ...each.b) + text(a, end, same);
      });
      expect(rebuilt.join("")).toBe(text(b, found[0].b[0], b.length));
    }
    if (length > 2000) expect(found.reduce((sum, each) => sum + each.a[1], 0)).toBeLessThanOrEqual(150 * edits);
  }
});

describe.each(KINDS)("$name", ({ medium, numbers, size, track, lay }) => {
  const { header, data } = sectorOf(medium, track, 5);

  test("a turned track is the same, and so is a capture of it (slow)", () => {
    const same = { ...SAME, sameSectorCount: numbers.length, undecoded: [] };
    for (const cell of [1, 12_345, data.firstCell + 77])
      expect(diff(medium, track, turned(track, cell))).toMatchObject(same);
    expect(diff(medium, capturedTrack(turned(track, 12_345), 3), track)).toMatchObject({ sameSectors: true });
  });

  test.each([
    ["random", (sector) => randomBytes(sector, size)],
    ["empty", () => new Uint8Array(size)],
  ])(
    "one rewritten sector among %s ones is one stretch, though the track is longer and turned (slow)",
    (_, bytesOf) => {
      const changed = bytesOf(5);
      for (const at of [10, 11, 200]) changed[at] ^= 0x5a;
      const before = lay(bytesOf);
      const written = lay((sector) => (sector === 5 ? changed : bytesOf(sector)));
      const end = data.firstCell + data.cellCount;
      const after = turned(
        spliced(written, end, 0, (writer) => writer.put(0b10010, 5)),
        20_001,
      );
      const { sameSectors, tracks } = diff(medium, before, after);
      expect(sameSectors).toBe(false);
      expect(tracks).toMatchObject([
        {
          track: TRACK,
          sectors: [
            {
              sector: 5,
              a: "good",
              b: "good",
              bytes: [
                [10, 2],
                [200, 1],
              ],
            },
          ],
          stretches: [{ kind: "data", sectors: [5] }],
        },
      ]);
      const [{ a, b }] = tracks[0].stretches;
      expect(b.cellCount - a.cellCount).toBe(5);
      expect(a.firstCell).toBeGreaterThanOrEqual(data.firstCell);
      expect(a.firstCell + a.cellCount).toBeLessThanOrEqual(end + 16);
    },
  );

  test("a longer gap changes the cells and not the sectors", () => {
    const at = header.firstCell - header.syncCells;
    const longer = spliced(track, at, 0, (writer) => writer.copy(track, at - 32, 32));
    expect(diff(medium, track, longer)).toMatchObject({ sameSectors: true, sameCells: false });
  });

  test("weak cells differ only from steady ones (slow)", () => {
    const first = data.firstCell + 800;
    const weak = spliced(track, first, 400, (writer) => writer.weak(400));
    expect(diff(medium, capturedTrack(weak, 3, 1), capturedTrack(weak, 3, 2)).sameSectors).toBe(true);
    expect(diff(medium, weak, capturedTrack(weak, 3)).sameSectors).toBe(true);
    expect(
      diff(
        medium,
        weak,
        spliced(track, first, 400, (writer) => writer.zeros(400)),
      ),
    ).toMatchObject(SAME);
    expect(diff(medium, weak, track).tracks[0].sectors).toMatchObject([
      { sector: 5, detail: expect.stringContaining("weak in A only") },
    ]);
  });

  test("a change beside weak cells is seen (slow)", () => {
    const weakened = (each) => spliced(each, data.firstCell + 1600, 400, (writer) => writer.weak(400));
    const { tracks } = diff(medium, weakened(track), weakened(flipped(track, data.firstCell + 203)));
    expect(tracks[0].sectors).toMatchObject([{ sector: 5, detail: "its steady cells differ" }]);
  });

  test("a change is seen in a sector whose marks no decoder knows (slow)", () => {
    const hidden = (each) => {
      const blot = (part, { firstCell }) => spliced(part, firstCell - 16, 32, (writer) => writer.repeat(0x94a5, 16, 2));
      return blot(blot(each, header), data);
    };
    const changed = lay((sector) =>
      randomBytes(sector, size).map((byte, i) => (sector === 5 && i === 99 ? ~byte : byte)),
    );
    expect(diff(medium, hidden(track), turned(hidden(track), 999))).toMatchObject({
      ...SAME,
      undecoded: [{ track: TRACK }],
    });
    expect(diff(medium, hidden(track), hidden(changed))).toMatchObject({
      sameSectors: false,
      tracks: [{ unread: "different" }],
    });
  });
});

describe.each([
  ["commodore", (writer, bytes, gap) => putGcr(writer.repeat(0x55, 8, gap).repeat(0xff, 8, 5), [0x02, ...bytes])],
  [
    "apple-5.25",
    (writer, bytes, gap) =>
      writer.repeat(0x3fc, 10, gap).bytes([0xd4, 0xab, ...bytes.map((byte) => NIBBLE_OF_6_BITS[byte % 63])]),
  ],
  ["mfm", (writer, bytes, gap) => writer.fill(0x4e, gap).fill(0, 12).word(0x8914).data(bytes)],
])("a format of its own on a %s disk", (medium, putBlock) => {
  const lay = (blocks, gap = 10) => {
    const writer = new ClockedWriter();
    for (const bytes of blocks) putBlock(writer, bytes, gap);
    return writer.finish();
  };
  const blocks = Array.from({ length: 8 }, (_, i) => randomBytes(i, 600));

  test("is the same with other gaps, and the verdict says how that is known (slow)", () => {
    const result = diff(medium, lay(blocks), turned(lay(blocks, 12), 7777));
    expect(result).toMatchObject({ sameSectors: true, sameCells: false, sameSectorCount: 0 });
    expect(diffVerdict(result)).toContain("What cannot be decoded as standard sectors is recorded alike on track 3.");
  });

  test.each([
    ["first byte", blocks.with(2, blocks[2].with(0, blocks[2][0] ^ 1))],
    ["last byte", blocks.with(2, blocks[2].with(599, blocks[2][599] ^ 0x10))],
    ["order of blocks", blocks.with(2, blocks[3]).with(3, blocks[2])],
  ])("is not the same with another %s (slow)", (_, others) => {
    const result = diff(medium, lay(blocks), turned(lay(others), 7777));
    expect(result.sameSectors).toBe(false);
    expect(diffVerdict(result)[0]).toMatch(/cannot be called the same/);
  });

  test("is not the same as blank surface, however little of the turn it takes", () => {
    const key = new ClockedWriter().zeros(45_000);
    putBlock(key, randomBytes(1, 20), 10);
    expect(diff(medium, key.finish(), undefined).tracks).toMatchObject([{ onlyIn: "a", sameSectors: false }]);
  });
});

test("a block that is hidden among good sectors counts, and a scrap in a gap does not", () => {
  const { track } = kindOf("IBM MFM");
  const holding = (seed, count) => {
    const block = new ClockedWriter().data(randomBytes(seed, count)).finish();
    return spliced(track, 97_000, 0, (writer) => writer.copy(block, 0, block.cellCount));
  };
  expect(diff("mfm", holding(1, 128 + 8), holding(2, 128 + 8)).sameSectors).toBe(false);
  expect(diff("mfm", holding(1, 30), holding(2, 30))).toMatchObject({ sameSectors: true, sameCells: false });
});

test("duplicates are each compared, and so are marks and addresses (slow)", () => {
  const plans = sectorPlans(TRACK).map((plan, i) => (i === 7 ? { ...plan, sector: 2 } : plan));
  const changed = (index, change) => ibmTrack(plans.with(index, { ...plans[index], ...change }), 100_000);
  const track = ibmTrack(plans, 100_000);
  const details = (other) => diff("mfm", track, turned(other, 50_000)).tracks.flatMap(({ sectors }) => sectors);
  expect(details(track)).toEqual([]);
  expect(details(changed(7, { data: plans[7].data.with(0, ~plans[7].data[0]) }))).toMatchObject([
    { sector: 2, bytes: [[0, 1]] },
  ]);
  expect(details(changed(0, { mark: 0xf8 }))).toMatchObject([{ detail: "deleted in B only" }]);
  expect(details(changed(0, { cylinder: 9 }))).toMatchObject([{ detail: "its header's track is 3 in A and 9 in B" }]);
  expect(details(changed(0, { badCrc: "data" }))).toMatchObject([{ a: "good", b: "bad-data" }]);
});

test.each([256, 290])("byte %i counts in a sector that is longer than its header says", (at) => {
  const bytes = randomBytes(1, 300);
  const lay = (data) =>
    ibmTrack([{ cylinder: TRACK, head: 0, sector: 1, sizeCode: 1, data }, sectorPlans(TRACK)[1]], 100_000);
  expect(diff("mfm", lay(bytes), lay(bytes.with(at, ~bytes[at]))).sameSectors).toBe(false);
});

test("two D64s differ in the bytes of a sector that an error hides (slow)", () => {
  for (const error of [2, 3, 4, 5, 9, 11]) {
    const errors = new Uint8Array(683).fill(1).fill(error, 0, 21);
    const [a, b] = [0, 1].map((byte) =>
      openDisk(Uint8Array.from([...new Uint8Array(174_848).with(700, byte), ...errors])),
    );
    expect([error, diffDisks(a, b).sameSectors]).toEqual([error, false]);
  }
});

test("FM is the same in cells of either size", () => {
  expect(diff("mfm", turned(kindOf("IBM FM in half cells").track, 333), kindOf("IBM FM").track)).toMatchObject(SAME);
});

test("another interleave has the same sectors", () => {
  const result = diff("mfm", pcTrack(TRACK), ibmTrack(sectorPlans(TRACK).reverse(), 100_000));
  expect(result).toMatchObject({ sameSectors: true, tracks: [{ notes: ["the sectors lie in another order"] }] });
});

test("a change of density is a difference of cells (slow)", () => {
  const track = pcTrack(TRACK);
  const timed = (first) => ({
    ...track,
    timing: [
      [first, 1000],
      [9000, 1050],
      [91_000 - first, 1000],
    ],
  });
  expect(diff("mfm", timed(10_000), timed(10_000))).toMatchObject(SAME);
  expect(diff("mfm", timed(10_000), track)).toMatchObject({ sameSectors: true, sameCells: false });
  expect(diff("mfm", timed(10_000), timed(50_000))).toMatchObject({ sameSectors: true, sameCells: false });
});

test("noise is blank surface, and the verdict says so (slow)", () => {
  const phantoms = cellTrack(randomBytes(3, 7000).map((byte) => (byte < 8 ? 0x91 : 0x88)));
  for (const noise of [cellTrack(randomBytes(1, 7000)), phantoms, capturedTrack(undefined)]) {
    const result = diff("commodore", noise, undefined);
    expect(result).toMatchObject(SAME);
    expect(diffVerdict(result)).toContain("Noise was taken for blank surface on track 3.");
  }
});

test("a half track counts if it holds something of its own", () => {
  const { track, lay } = kindOf("Apple 6-and-2");
  const withHalf = (content) => {
    const disk = diskWith("apple-5.25", track);
    disk.setTrack(TRACK + 0.5, 0, content);
    return disk;
  };
  expect(diffDisks(withHalf(turned(track, 99)), withHalf(undefined))).toMatchObject({
    sameSectors: true,
    sameCells: false,
  });
  const own = lay(() => new Uint8Array(256));
  expect(diffDisks(withHalf(own), withHalf(undefined)).tracks).toMatchObject([
    { track: 3.5, onlyIn: "a", sameSectors: false },
  ]);
});

test("a track that only one disk has is named", () => {
  const result = diffDisks(diskOf(pcTrack(0)), diskOf(pcTrack(0), pcTrack(1), pcTrack(2)));
  expect(diffVerdict(result)).toEqual(["18 sectors differ, on tracks 1-2. 9 are the same.", "Only B has tracks 1-2."]);
});

test("a disk that was captured at every second step is the same", () => {
  const tracks = [0, 1, 2].map((cylinder) => pcTrack(cylinder));
  const result = diffDisks(diskOf(...tracks), diskOf(...tracks.flatMap((track) => [track, undefined])));
  expect(result).toMatchObject({ ...SAME, sameSectorCount: 27, notes: [expect.stringMatching(/^B has a cylinder/)] });
});

test("the workbench is told where a track lies on the disk in its drive (slow)", () => {
  const tracks = [0, 1, 2].map((cylinder) => pcTrack(cylinder));
  const wide = diskOf(...tracks.flatMap((track) => [track, undefined]));
  const narrow = diskOf(tracks[0], tracks[1], flipped(tracks[2], 5001));
  expect(diffDisks(wide, narrow).stepsPerTrack).toEqual({ a: 2, b: 1 });
  expect(new Copy("b", narrow).compare(wide).tracks).toMatchObject([{ track: 4, title: "track 2" }]);
  expect(new Copy("b", wide).compare(narrow).tracks).toMatchObject([{ track: 2, title: "track 2" }]);
});

test("a faulty track is never the same, even as itself", () => {
  const disk = diskOf(pcTrack(0));
  disk.load(1, 0, () => {
    throw new BitslipError("bad-file", "cut off");
  });
  const result = diffDisks(disk, disk);
  expect(result).toMatchObject({ sameSectors: false, sameCells: false });
  expect(diffRows(result.tracks[0])).toEqual([{ label: "faulty", text: "A: cut off; B: cut off" }]);
});

test.each(["commodore", "apple-5.25", "apple-3.5", "mfm"])(
  "%s tracks of a few cells are compared like any (slow)",
  (medium) => {
    const tracks = [1, 7, 40, 300].flatMap((count) =>
      [0xff, 0xd5].map((byte) => new CellWriter().repeat(byte, 8, count).put(1, 1).finish()),
    );
    for (const a of [cellTrack(Uint8Array.of(0x80), 1), ...tracks])
      for (const b of tracks) expect(diff(medium, a, b).sameCells).toBe(a === b);
  },
);

test("refuses other media, and what is no disk", () => {
  const disk = new Disk({ medium: "commodore" });
  expect(() => diffDisks(disk, new Disk({ medium: "mfm" }))).toThrow(
    /A is a Commodore disk and B is an FM or MFM disk/,
  );
  expect(() => diffDisks(disk, new Uint8Array(9))).toThrow(/expected a Disk/);
});
