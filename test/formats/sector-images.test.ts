import { readdirSync, readFileSync } from "node:fs";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { analyze } from "../../src/analyze/analyze.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { openDisk, saveDisk, sectorsOf } from "../../src/index.js";
import { bitslip, scratch } from "../support/cli.js";
import { diskOf, sectorPlans } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";
import { dskFile, idsHeard, imdFile, msaFile, run } from "../support/sector-files.js";

const noise = (seed: number, length: number) => Buffer.from(randomBytes(seed, length));
const saved = (disk, extension: string) => Buffer.from(saveDisk(disk, extension));
const dataOn = (disk, track: number, head = 0) => Buffer.concat(sectorsOf(disk, track, head).map(({ data }) => data));
const shapeOf = (disk) => [disk.format, disk.positions().at(-1)];
const [input, output] = [scratch(), scratch()];

/** Random sectors, with a catalogue for `sectorCount` at each of `starts`. */
function dfsFile(length: number, sectorCount: number, starts = [0]) {
  const file = noise(1, length);
  for (const start of starts) file.fill(0, start, start + 0x106).writeUInt16BE(sectorCount, start + 0x106);
  return file;
}

describe("SSD and DSD", () => {
  test("ten FM sectors from 0 pass the PLL, and a DSD alternates its sides (slow)", () => {
    const file = dfsFile(409_600, 800, [0, 2560]);
    const ids = idsHeard(openDisk(file), { track: 3, head: 1, turns: 1, fm: true, cellNs: 4000 });
    expect(ids.map((each) => [each.id[2], each.isGood(256)])).toEqual([...Array(10).keys()].map((r) => [r, true]));
    expect(Buffer.concat(ids.map((each) => each.read(256)))).toEqual(file.subarray(7 * 2560, 8 * 2560));
  });

  test.each([
    ["a.ssd", dfsFile(1000, 800), "ssd", 79, 0],
    ["a.ssd", dfsFile(7000, 400), "ssd", 39, 0],
    ["a.ssd", dfsFile(204_800, 400), "ssd", 79, 0],
    ["a.ssd", noise(1, 3000), "ssd", 79, 0],
    ["a.ssd", dfsFile(409_600, 800, [0, 204_800]), "ssd", 79, 1],
    ["a.dsd", dfsFile(204_800, 400), "dsd", 39, 1],
    ["a.dsd", noise(1, 409_600), "dsd", 79, 1],
    ["a.img", dfsFile(204_800, 800), "ssd", 79, 0],
    ["a.img", dfsFile(204_800, 400, [0, 2560]), "dsd", 39, 1],
    ["", dfsFile(409_600, 800), "dsd", 79, 1],
  ])("%s (%#) has its shape, and comes back whole (slow)", (name, file, format, track, head) => {
    const disk = openDisk(file, { name });
    expect([...shapeOf(disk), disk.warnings]).toEqual([format, { track, head }, []]);
    expect(saved(disk, format).equals(file)).toBe(true);
  });

  test("409,600 bytes with neither the name nor a catalogue are still a Macintosh's", () => {
    expect(openDisk(noise(1, 409_600), { name: "a.img" }).medium).toBe("apple-3.5");
    expect(() => openDisk(noise(1, 500_000), { name: "a.dsd" })).toThrow(/^DSD, offset 440320: /);
  });

  test("a short file that was written on grows to the whole disk (slow)", () => {
    const file = dfsFile(3000, 400);
    const disk = openDisk(file);
    const sectors = [...Array(10).keys()].map((sector) => ({
      cylinder: 20,
      head: 0,
      sector,
      sizeCode: 1,
      data: run(sector, 256),
    }));
    disk.setTrack(20, 0, ibmTrack(sectors, 50_000, "fm"));
    const wanted = Buffer.concat([Buffer.concat([file], 51_200), ...sectors.map(({ data }) => data)], 102_400);
    expect([saved(disk, "ssd").equals(wanted), analyze(disk)]).toEqual([true, []]);
    disk.setTrack(20, 0, ibmTrack(sectors, 100_000));
    expect(() => saveDisk(disk, "ssd")).toThrow(/MFM recording on track 20/);
  });

  test("an SSD has no room for a DSD's second side (slow)", () => {
    expect(() => saveDisk(openDisk(noise(1, 5120), { name: "a.dsd" }), "ssd")).toThrow(/the second side/);
  });
});

describe("MSA", () => {
  const plain = noise(1, 1024);
  const packed = Buffer.from([7, 0xe5, 0xe5, 0, 1, 0xe5, 9, 3, 0xfe]);
  const unpacked = Buffer.concat([Buffer.from([7, 0xe5]), run(9, 1022)]);

  test("packed and plain tracks mix, from any first track", () => {
    const disk = openDisk(msaFile(2, [plain, packed], 5));
    expect([disk.track(4), dataOn(disk, 5), dataOn(disk, 6)]).toEqual([undefined, plain, unpacked]);
  });

  test("a written track is packed, and the others stay as they were stored", () => {
    const disk = openDisk(msaFile(2, [unpacked, plain], 5));
    expect(saved(disk, "msa")).toEqual(msaFile(2, [unpacked, plain], 5));
    const sectors = sectorPlans(6, 0, 2).map((each, i) => ({
      ...each,
      data: unpacked.subarray(512 * i, 512 * (i + 1)),
    }));
    disk.setTrack(6, 0, ibmTrack(sectors, 100_000));
    expect(saved(disk, "msa")).toEqual(msaFile(2, [unpacked, packed], 5));
    disk.setTrack(6, 0, ibmTrack([sectors[0], { ...sectors[1], badCrc: "data" }], 100_000));
    expect(() => saveDisk(disk, "msa")).toThrow(/bad or missing sectors on track 6/);
  });

  test("a track that unpacks wrongly is a fault, and a bad header a refusal", () => {
    const disk = openDisk(msaFile(2, [packed.subarray(0, 5), plain, plain]).subarray(0, -1026));
    expect([disk.fault(0), dataOn(disk, 1), disk.fault(2)]).toEqual([
      "MSA, offset 10: track 0 unpacks to 2 bytes, not 1024",
      plain,
      "MSA, offset 1043: the file ends before track 2",
    ]);
    expect(() => openDisk(msaFile(99, [plain]), { name: "a.msa" })).toThrow(/^MSA, offset 2: .*not 99/);
  });
});

describe("IMD", () => {
  const data = noise(1, 256);
  /** Mode 5, with both maps, and a record of each kind of data. */
  const odd = [
    [5, 0, 0xc0, 5, 1],
    [1, 2, 3, 4, 4],
    [0, 0, 0, 0, 9],
    [0, 0, 0, 1, 0],
    [1],
    data,
    [0],
    [4, 0xaa],
    [5],
    data,
    [8, 0x55],
  ];
  const even = (mode: number, track: number, count: number, sizeCode: number) => [
    [mode, track, 0, count, sizeCode],
    Array.from({ length: count }, (_, i) => i + 1),
    Array(count).fill([2, 0xe5]).flat(),
  ];

  test("each kind of record reaches the cells", () => {
    const disk = openDisk(imdFile(odd));
    const ids = idsHeard(disk, { turns: 1 });
    expect(ids.map((each) => [each.id, each.mark, ...(each.mark ? [each.read(256), each.isGood(256)] : [])])).toEqual([
      [[0, 0, 1, 1], 0xfb, data, true],
      [[0, 0, 2, 1], undefined],
      [[0, 0, 3, 1], 0xf8, run(0xaa, 256), true],
      [[0, 1, 4, 1], 0xfb, data, false],
      [[9, 0, 4, 1], 0xf8, run(0x55, 256), false],
    ]);
    expect(disk.metadata.get("comment")).toBe("A comment");
  });

  test("and comes back from them", () => {
    const file = saved(diskOf(openDisk(imdFile(odd)).track(0)), "imd");
    const tracksOf = (bytes: Buffer) => bytes.subarray(bytes.indexOf(0x1a));
    expect(tracksOf(file)).toEqual(tracksOf(imdFile(odd)));
  });

  test.each([
    [0, 26, 0, 2000, 360],
    [2, 16, 0, 4000, 300],
    [3, 15, 2, 1000, 360],
    [3, 18, 2, 1000, 300],
    [4, 9, 2, 2000, 300],
  ])("mode %i with %i sectors has its rate and speed", (mode, count, sizeCode, cellNs, rpm) => {
    const disk = openDisk(imdFile(even(mode, 0, count, sizeCode)));
    const ids = idsHeard(disk, { turns: 1, cellNs, fm: mode < 3 });
    expect([disk.rpm, ids.filter((each) => each.isGood(128 << sizeCode)).length]).toEqual([rpm, count]);
  });

  test("a written track takes the file's mode, and the rest of the file stays", () => {
    const disk = openDisk(imdFile(odd, even(4, 1, 9, 2), even(4, 2, 9, 2)));
    disk.setTrack(
      1,
      0,
      ibmTrack(
        sectorPlans(1, 0, 2).map((each) => ({ ...each, data: run(0xe5, 512) })),
        100_000,
      ),
    );
    expect(saved(disk, "imd")).toEqual(imdFile(odd, even(4, 1, 2, 2), even(4, 2, 9, 2)));
  });

  test.each([
    [{ sizeCode: 1, data }, /sectors of another size/],
    [{ badCrc: "id" }, /IDs with a bad CRC/],
  ])("what it cannot hold is named (%#)", (change, cause) => {
    const [first, ...others] = sectorPlans();
    expect(() => saveDisk(diskOf(ibmTrack([{ ...first, ...change }, ...others], 100_000)), "imd")).toThrow(cause);
  });

  test("bad tracks are named, and leave the others", () => {
    const disk = openDisk(imdFile(even(5, 0, 9, 2), even(5, 1, 255, 6), even(5, 2, 20, 2), [[5, 3, 0, 1, 2, 1, 9]]));
    expect([sectorsOf(disk, 0).length, disk.fault(1), disk.fault(3), disk.warnings[0]]).toEqual([
      9,
      expect.stringMatching(/^IMD, offset \d+: track 1 has 2088960 bytes/),
      expect.stringMatching(/^IMD, offset \d+: sector 1 of track 3 has the record type 9/),
      expect.stringMatching(/track 2 do not fit/),
    ]);
    expect(() => openDisk(Buffer.from("IMD 1.18: and no end"))).toThrow(/^IMD, offset 20: .*1A/);
  });
});

test("read gives each disk's sectors a fitting name in a folder, and the format of any name that it is given (slow)", () => {
  const track = noise(1, 1024);
  const cpc = dskFile([
    { sectors: [0, 1].map((i) => ({ id: [0, 0, 0xc1 + i, 2], data: track.subarray(512 * i, 512 * (i + 1)) })) },
  ]);
  const paths = [input("a.ssd", dfsFile(600, 400)), input("b.msa", msaFile(2, [track])), input("c.dsk", cpc)];
  expect(bitslip(["read", ...paths, "--via", "separator", "-o", output("")]).status).toBe(0);
  expect(readdirSync(output("")).map((name) => [name, readFileSync(output(name)).length])).toEqual([
    ["a.ssd", 102_400],
    ["b.st", 1024],
    ["c.img", 1024],
  ]);
  for (const [path, name, format] of [
    [paths[2], "d.dsk", "edsk"],
    [paths[2], "d.imd", "imd"],
    [paths[1], "d.msa", "msa"],
  ]) {
    bitslip(["read", path, "--via", "separator", "-o", input(name)]);
    const disk = openDisk(readFileSync(input(name)));
    expect([disk.format, dataOn(disk, 0)]).toEqual([format, track]);
  }
});

test("in a zip, one of these gives way to an image of another format, and is found when it is alone (slow)", () => {
  const [msa, st] = [msaFile(2, [noise(1, 1024)]), new Uint8Array(368_640)];
  const both = openDisk(zipSync({ "a.msa": msa, "a.st": st }));
  expect([both.format, both.warnings]).toEqual(["st", [expect.stringContaining("and not a.msa")]]);
  expect(openDisk(zipSync({ "a.msa": msa, "a.txt": noise(1, 99) })).format).toBe("msa");
});
