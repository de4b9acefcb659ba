import { expect, test } from "vitest";
import { analyze } from "../../src/analyze/analyze.js";
import { openDisk, saveDisk, sectorsOf } from "../../src/index.js";
import { randomBytes } from "../support/random.js";
import { field, heard, idsHeard, readTrack, run, stxFile } from "../support/sector-files.js";

const noise = (seed: number, length = 512) => Buffer.from(randomBytes(seed, length));
const sector = (r: number, more = {}) => ({ id: [0, 0, r, 2], data: noise(r), position: 76 + 614 * (r - 1), ...more });
const nine = (changes = {}) => Array.from({ length: 9 }, (_, i) => sector(i + 1, changes[i + 1]));
const opened = (track) => openDisk(stxFile([track]));
const hexBytes = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");
/** From the first sync on, since what comes before depends on how the read began. */
const fromSync = (bytes: Buffer, count: number) => bytes.subarray(bytes.indexOf(0xa1)).subarray(0, count);
const trackRead = (disk, track = 0) => readTrack(heard(disk, { track, turns: 1 }).cells);

test("sectors lie where the file says, and each flag gives its fault", () => {
  const sectors = nine({
    2: { flags: 0x08 },
    3: { flags: 0x20 },
    4: { flags: 0x10, data: [] },
    5: { flags: 0x18, data: [], id: [9, 9, 247, 247], crc: [1, 2] },
    6: { id: [0, 0, 6, 0x42] },
  });
  const ids = idsHeard(opened({ sectors, length: 6290 }), { turns: 1 });
  expect(ids.map(({ id, byteOffset }) => [id, Math.round(byteOffset) + 1])).toEqual(
    sectors.map(({ id, position }) => [id, position]),
  );
  expect(ids.slice(0, 6).map((each) => [each.isIdGood, each.mark, each.mark && each.isGood(512)])).toEqual([
    [true, 0xfb, true],
    [true, 0xfb, false],
    [true, 0xf8, true],
    [true, undefined, undefined],
    [false, undefined, undefined],
    [true, 0xfb, true],
  ]);
  expect(ids[1].read(512)).toEqual(noise(2));
});

test("just the bits of a fuzzy mask change (slow)", () => {
  const mask = run(0xff, 512).fill(0x7f, 100, 140);
  const reads = idsHeard(opened({ sectors: nine({ 7: { flags: 0x88, mask } }) }), { turns: 4 })
    .filter(({ id }) => id[2] === 7)
    .map((each) => each.read(512));
  expect(new Set(reads.map((read) => read.toString("hex"))).size).toBe(4);
  for (const read of reads) expect(read.map((byte, i) => (byte ^ noise(7)[i]) & mask[i])).toEqual(run(0, 512));
});

test("a fuzzy run of one byte is noise, and not two reads in turn", () => {
  const sectors = nine({ 7: { flags: 0x88, data: run(0x68, 512), mask: run(0x7f, 512) } });
  const { read } = idsHeard(opened({ sectors }), { turns: 1 })[6];
  expect(new Set(read(512).subarray(16, 64))).toEqual(new Set([0x68, 0xe8]));
});

test("a sector takes its read time, and each part of it that of its timing record", () => {
  const times = [127, 135, 121, 129].flatMap((time) => Array(8).fill(time));
  const disk = opened({ sectors: nine({ 2: { readUs: 17_200 }, 4: { flags: 1, readUs: 16_384 } }), times });
  const ids = idsHeard(disk, { turns: 1 });
  expect(ids.map((each) => each.isGood(512))).toEqual(Array(9).fill(true));
  expect([ids[1].usOf(0, 512) / 17_200, ids[2].usOf(0, 512) / 16_384]).toEqual([
    expect.closeTo(1, 2),
    expect.closeTo(1, 1.9),
  ]);
  expect([0, 1, 2, 3].map((part) => Math.round(ids[3].usOf(128 * part + 8, 128 * part + 120) / 28))).toEqual([
    127, 135, 121, 129,
  ]);
});

test("the read times of ordinary sectors are no sign of protection", () => {
  const sectors = nine().map((each, i) => ({ ...each, readUs: 16_300 + 30 * i }));
  expect([analyze(opened({ sectors })), opened({ sectors }).track(0).timing]).toEqual([[], undefined]);
});

// How real chips give the start of a header, by the phase that they were in.
test.each(["00 00 14", "00 05 14", "00 00 0a", "ff ff c2", "ff f0 c2", "ff ff e1", "90 90 0b", "4e 4e a1", "27 27 50"])(
  "Read Track gives the image, with a header that starts %s, and Read Sector the record (slow)",
  (start) => {
    // Read Track takes 00 29 for a sync, and so reads the zeros after it as their clocks.
    const data = run(0, 512).fill(0x29, 100, 101);
    const lead = (first: string) => hexBytes(first.slice(0, 2).repeat(9) + first);
    const image = Buffer.concat(
      [
        run(0x4e, 40),
        lead("00 00 14"),
        field(0xfe, [0, 0, 1, 2]).subarray(1),
        run(0x4e, 22),
        lead(start),
        field(0xfb, noise(1).fill(0xe5)).subarray(1),
        Buffer.from("A key in the gap"),
        lead(start),
        field(0xfe, [0, 0, 3, 2]).subarray(1),
        run(0x4e, 22),
        lead("00 00 14"),
        field(0xfb, data).subarray(1, 104),
        hexBytes("01 14"),
        run(0xff, 400),
      ],
      6250,
    );
    const disk = opened({
      sectors: [sector(1, { data: run(0xe5, 512), position: 55 }), sector(3, { data, position: 641 })],
      image,
    });
    const count = image.lastIndexOf(hexBytes("a1 fb")) + 102 - image.indexOf(0xa1);
    expect(fromSync(trackRead(disk), count)).toEqual(fromSync(image, count));
    expect(idsHeard(disk, { turns: 1 }).map((each) => [each.read(512), each.isGood(512)])).toEqual([
      [run(0xe5, 512), true],
      [data, true],
    ]);
  },
);

test("a track with no sector reads back from its sync on, and shows no ID (slow)", () => {
  const image = Buffer.concat([
    run(0x4e, 30),
    hexBytes("00 00 00 14 a1 a1 0f"),
    noise(1, 3000),
    hexBytes("00 00 14 a1 a1 fe"),
    noise(2, 3207),
  ]);
  const disk = opened({ image });
  expect(fromSync(trackRead(disk), 6200)).toEqual(fromSync(image, 6200));
  expect(idsHeard(disk)).toEqual([]);
});

test("the image of an unformatted track is not taken for data (slow)", () => {
  const thinning = noise(2, 6200);
  const image = noise(1, 6200).map((byte, i) => byte & thinning[i]);
  const tracks = Array.from({ length: 80 }, (_, track) => ({
    sectors: nine().map((each) => ({ ...each, id: [track, 0, each.id[2], 2] })),
  }));
  const disk = openDisk(stxFile([...tracks, { image }]));
  expect([analyze(disk), saveDisk(disk, "st").length, disk.track(80) !== undefined]).toEqual([[], 368_640, true]);
});

test("a track with no descriptors has plain sectors from 1", () => {
  const file = Buffer.concat([stxFile([{}]), noise(1, 1024)]);
  file.writeUInt32LE(16 + 1024, 16);
  file.writeUInt32LE(2, 24);
  expect(Buffer.concat(sectorsOf(openDisk(file), 0).map(({ data }) => data))).toEqual(noise(1, 1024));
});

test("a faulty track leaves the others, a cut is told, and another version is refused", () => {
  const file = stxFile([{ sectors: nine() }, { sectors: nine() }, { sectors: nine() }]);
  file.writeUInt32LE(1 << 20, 32);
  const disk = openDisk(file.subarray(0, -4768));
  expect(disk.fault(0)).toMatch(/^STX, offset \d+: sector 1 runs past the record of track 0/);
  expect([sectorsOf(disk, 1).length, disk.warnings]).toEqual([9, [expect.stringMatching(/only 2 of the 3 tracks/)]]);
  expect(() => openDisk(file.fill(9, 4, 5))).toThrow("STX, offset 4: expected version 3, not 9");
  expect(() => saveDisk(disk, "stx")).toThrow(/cannot be saved as .stx/);
});
