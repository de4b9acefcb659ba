import { describe, expect, test } from "vitest";
import { CellWriter, cellTrack } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { fluxOf, weakMask } from "../../src/disk/flux.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { ClockedWriter } from "../../src/encodings/mfm/modulation.js";
import { AreaReader } from "../../src/formats/ipf/area.js";
import { readRecords, record } from "../../src/formats/ipf/records.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { capturedTrack } from "../support/capture.js";
import { ipfFile } from "../support/ipf.js";
import { randomBytes, randomSource } from "../support/random.js";

/** Kept small: an IPF's own range of cylinders is written again. */
function save(track, options = {}) {
  const disk = openDisk(ipfFile([{ blocks: [] }]));
  disk.setTrack(0, 0, track);
  return saveDisk(disk, "ipf", options);
}

const plain = (track) => ({ ...track, bits: Buffer.from(track.bits).toString("hex"), weak: weakMask(track).join() });
const expectKept = (track, why = "") => expect(plain(openDisk(save(track)).track(0)), why).toEqual(plain(track));

function blocksOf(track) {
  const { images, areas } = readRecords(save(track));
  return new AreaReader(areas.get(1).bytes, "").read(images[0][10], 2).blocks;
}

const sectors = (count, sizeCode) =>
  Array.from({ length: count }, (_, i) => {
    return { cylinder: 0, head: 0, sector: i + 1, sizeCode, data: randomBytes(i, 128 << sizeCode) };
  });

test.each([
  ["adf", 901_120],
  ["img", 368_640],
  ["img", 1_228_800],
])("a .%s of %i bytes comes back unchanged (slow)", (extension, size) => {
  const image = randomBytes(size, size);
  const source = openDisk(image, { name: `disk.${extension}` });
  const disk = openDisk(saveDisk(source, "ipf"));
  expect(Buffer.compare(saveDisk(disk, extension), image)).toBe(0);
  expect([disk.rpm, disk.highDensity]).toEqual([source.rpm, source.highDensity]);
});

test("an IBM track is a block for the index mark and one a sector, with gaps as streams", () => {
  const blocks = blocksOf({ ...ibmTrack(sectors(9, 2), 100_000), splice: 0 });
  expect(blocks).toHaveLength(10);
  const { elements, gap } = blocks[1];
  expect(elements.map(({ type, bitCount }) => `${type}:${bitCount / 8}`)).toEqual(["1:6", "2:41", "1:6", "2:515"]);
  expect([gap.forward, gap.backward].map(([{ bytes, runBits }]) => [bytes[0], runBits / 8])).toEqual([
    [0x4e, 84],
    [0x00, 12],
  ]);
});

test("an FM track is a raw block a sector", () => {
  const track = ibmTrack(sectors(10, 1), 50_000, "fm");
  expect(blocksOf(track).map(({ raw, gap }) => raw && gap.cellCount > 0)).toEqual(Array(10).fill(true));
  expectKept(track);
});

test("any mixture of MFM, fills, syncs, noise and weak cells is kept, with its splice (slow)", () => {
  for (let seed = 0; seed < 500; seed++) {
    const random = randomSource(seed);
    const writer = new ClockedWriter().put(1, 1);
    const pieces = [
      () => writer.data(randomBytes(random(1e6), random(12))),
      () => writer.fill([0, 0x4e, 0xff][random(3)], random(40)),
      () => writer.word(0x4489).word(0x4489),
      () => writer.put(random(1 << 20), random(20)),
      () => writer.weak(2 + 2 * random(30)),
    ];
    for (let i = random(12); i > 0; i--) pieces[random(pieces.length)]();
    const track = writer.finish();
    const splice = random(track.cellCount);
    const nearWeak = track.weak?.some(([first, count]) => splice + 9 > first && splice < first + count + 9);
    expectKept(track, `seed ${seed}`);
    if (!nearWeak && splice > 8) expectKept({ ...track, splice }, `seed ${seed}, with a splice`);
  }
});

test("the timing of every density is kept, wherever its blocks lie (slow)", () => {
  for (let seed = 0; seed < 140; seed++) {
    const random = randomSource(seed);
    const blocks = Array.from({ length: 8 }, () => ({
      data: 16 + 16 * 30,
      stream: `21 02 4489 22 1e ${Buffer.from(randomBytes(random(1e6), 30)).toString("hex")} 00`,
      gap: 200 + random(200),
      gapValue: random(256),
    }));
    const track = openDisk(ipfFile([{ blocks, density: 3 + (seed % 7), start: random(7000) }])).track(0);
    expectKept(track, `seed ${seed}`);
  }
});

test("a capture keeps its zones of density (slow)", () => {
  const writer = new ClockedWriter();
  for (const [i, time] of [1000, 1000, 945, 995, 1045, 1000].entries()) writer.time(time).data(randomBytes(i, 1000));
  const { turns } = fluxOf(writer.finish());
  const { timing } = openDisk(save({ kind: "flux", turns })).track(0);
  expect(timing.map(([, time]) => time)).toEqual([1000, 945, 995, 1045, 1000]);
  for (const [count] of timing.slice(1, 4)) expect(Math.abs(count - 16_000)).toBeLessThan(200);
});

test("a capture keeps what differs between its turns as weak, and blank surface as unformatted (slow)", () => {
  const sector = new ClockedWriter().data(randomBytes(1, 3000)).weak(4001).data(randomBytes(2, 3000)).finish();
  const { weak } = openDisk(save(capturedTrack(sector, 3))).track(0);
  expect(Math.abs(weak[0][0] - 48_000)).toBeLessThan(50);
  expect(weak.reduce((sum, [, count]) => sum + count, 0)).toBeGreaterThan(3500);
  expect(openDisk(save(capturedTrack(undefined))).track(0)).toBeUndefined();
});

test("the platform, date, disk number and unknown records are kept, but no release number", () => {
  const more = [record("CTEI", [1, 2, 3])];
  const written = saveDisk(openDisk(ipfFile([{ blocks: [] }], { more })), "ipf");
  expect(readRecords(written).others).toEqual(more);
  expect([...openDisk(written).metadata.keys()]).toEqual(["platform", "disk", "created", "encoder"]);
});

describe("what IPF cannot hold is refused (slow)", () => {
  const fill = () => new ClockedWriter().fill(0, 500);

  test("timing that no density gives", () => {
    const track = fill().time(1300).fill(0, 100).finish();
    expect(() => save(track)).toThrow("the cell timing on track 0");
    expect(openDisk(save(track, { lossy: true })).track(0).bits).toEqual(track.bits);
  });

  test("an odd number of weak cells", () => {
    expect(() => save(fill().weak(3).fill(0, 1).finish())).toThrow("edges of the weak bits");
  });

  test("a splice among weak cells", () => {
    expect(() => save({ ...new CellWriter().weak(100).finish(), splice: 50 })).toThrow("the write splice");
  });

  test("a half track", () => {
    const disk = new Disk({ medium: "mfm" });
    disk.setTrack(1.5, 0, cellTrack(randomBytes(1, 100)));
    expect(() => saveDisk(disk, "ipf")).toThrow("between cylinders on track 1.5");
  });
});
