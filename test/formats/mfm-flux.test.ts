import { describe, expect, test } from "vitest";
import { CellWriter, cellTrack } from "../../src/disk/cells.js";
import { weakMask } from "../../src/disk/flux.js";
import { asCells } from "../../src/disk/recover.js";
import { scanIbm } from "../../src/encodings/mfm/ibm-scan.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { encodingOf } from "../../src/encodings/registry.js";
import { tracksOf } from "../../src/formats/flux/scp-read.js";
import { Disk, openDisk, saveDisk } from "../../src/index.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import {
  diskOf,
  hfeFile,
  kryofluxStream,
  pcTrack,
  reversalTicks,
  sameCells,
  scpFile,
  scpTurn,
  sectorPlans,
  turned,
  worn,
} from "../support/mfm.js";
import { randomBytes } from "../support/random.js";

const goodCount = (cells) => scanIbm(cells).filter(({ id, data }) => id.good && data?.good).length;
const goodSectors = (disk) =>
  encodingOf(disk)
    .sectors(disk)
    .filter(({ status }) => status === "good");
const places = (disk) => disk.positions().map(({ track, head }) => `${track}/${head}`);

/** Just some tracks of a disk, to keep its flux small. */
function part(disk, tracks: number[]) {
  const small = new Disk(disk);
  for (const { track, head } of disk.positions())
    if (tracks.includes(track)) small.load(track, head, disk.track(track, head));
  return small;
}

const DISKS = {
  "1541": part(randomCommodoreDisk(1).disk, [1, 18, 25, 35]),
  "Apple II": part(openDisk(randomBytes(2, 143_360), { name: "a.do" }), [0, 17, 34]),
  Macintosh: part(openDisk(randomBytes(3, 819_200), { name: "a.img" }), [0, 40, 79]),
  Amiga: part(openDisk(randomBytes(4, 901_120), { name: "a.adf" }), [0, 79]),
  "1.2 MB": part(openDisk(randomBytes(5, 1_228_800), { name: "a.img" }), [0, 79]),
};

describe.each(["scp", "hfe"])("%s (slow)", (format) => {
  test.each(Object.entries(DISKS))("a %s disk comes back with its medium, numbering and cells", (_, disk) => {
    const back = openDisk(saveDisk(disk, format));
    expect([back.medium, back.highDensity, back.rpm]).toEqual([disk.medium, disk.highDensity, disk.rpm]);
    for (const { track, head } of disk.positions())
      expect(sameCells(asCells(back.track(track, head)), disk.track(track, head))).toBe(true);
  });

  test("half tracks are kept, and a quarter track of its own is a loss", () => {
    const disk = part(DISKS["Apple II"], [0, 17, 34]);
    disk.setTrack(10.5, 0, disk.track(17));
    const back = openDisk(saveDisk(disk, format));
    for (const track of [10.25, 10.5, 17, 34])
      expect(asCells(back.track(track)).cellCount).toBe(disk.track(17).cellCount);
    disk.setTrack(20.25, 0, pcTrack());
    expect(() => saveDisk(disk, format)).toThrow("would lose the data on track 20.25");
  });
});

describe("a capture (slow)", () => {
  test.each([
    ["1541", 1, 0, 360],
    ["1541", 2, 0, 300],
    ["1541", 2, 8, 300],
    ["Apple II", 2, 0, 360],
  ])(
    "of a %s disk at %i steps a track, from cylinder %i, at %i rpm, finds its own tracks",
    (name, steps, from, rpm) => {
      const disk = DISKS[name];
      const first = disk.positions()[0].track;
      const entries = disk
        .positions()
        .map(({ track }) => [2 * (from + steps * (track - first)), [scpTurn(disk.track(track), rpm)]]);
      const opened = openDisk(scpFile(Object.fromEntries(entries)));
      expect(opened.medium).toBe(disk.medium);
      expect(goodSectors(opened)).toEqual(goodSectors(disk));
      expect(opened.metadata.get("captured at")).toBe(`${rpm}.0 rpm`);
    },
  );

  test("keeps a sector across the index whole on every turn, though the index pulse strays", () => {
    const ticks = reversalTicks(worn(turned(pcTrack(), 6000), { jitter: 0.04 }), 5, 4_800_000);
    const stream = kryofluxStream(ticks, [4_800_000, 9_600_400, 14_399_700, 19_200_150]);
    const track = openDisk(stream, { name: "track00.0.raw" }).track(0);
    expect(track.turns.map((_, turn) => goodCount(asCells(track, turn)))).toEqual([9, 9, 9]);
  });

  test("gives a sector from whichever turn has it good", () => {
    const plans = sectorPlans();
    const turn = (bad: number) =>
      scpTurn(
        ibmTrack(
          plans.map((p, i) => (i === bad ? { ...p, badCrc: "data" } : p)),
          100_000,
        ),
      );
    expect(goodSectors(openDisk(scpFile({ 0: [turn(2), turn(5)] })))).toHaveLength(9);
  });
});

describe("SCP", () => {
  const turn = (cylinder: number) => scpTurn(pcTrack(cylinder));

  test("an older one-sided file numbers its tracks in a row (slow)", () => {
    expect(places(openDisk(scpFile({ 0: [turn(0)], 1: [turn(1)] }, { heads: 1 })))).toEqual(["0/0", "1/0"]);
    expect(places(openDisk(scpFile({ 0: [turn(0)], 1: [turn(1)] })))).toEqual(["0/0", "1/0"]);
    expect(places(openDisk(scpFile({ 0: [turn(0)], 1: [turn(0)] })))).toEqual(["0/0", "0/1"]);
  });

  test("empty and partial turns are left out, and a sample of 0 adds 65,536 (slow)", () => {
    const track = openDisk(scpFile({ 0: [turn(0).slice(9000), [], turn(0), turn(0)] })).track(0);
    expect(track.turns).toHaveLength(2);
    expect([
      ...openDisk(scpFile({ 0: [[10_000, 0, 4464, 20_000]] }))
        .track(0)
        .turns[0].subarray(0, 2),
    ]).toEqual([32e6, 256e6]);
  });

  test("a track that is cut off is faulty, and the rest opens", () => {
    const disk = openDisk(scpFile({ 0: [turn(0)], 2: [turn(1)] }).subarray(0, -100));
    expect(goodCount(asCells(disk.track(0)))).toBe(9);
    expect(disk.fault(1)).toMatch(/^SCP, offset \d+: expected \d+ bytes of flux of track entry 2/);
  });

  test("a wrong checksum warns", () => {
    const file = saveDisk(diskOf(pcTrack()), "scp");
    expect(openDisk(file).warnings).toEqual([]);
    file[2001] ^= 1;
    expect(openDisk(file).warnings).toEqual([expect.stringMatching(/checksum/)]);
  });

  test("untouched tracks keep their samples beside a written one, and texts are kept (slow)", () => {
    const file = scpFile({ 0: [scpTurn(worn(pcTrack(), { jitter: 0.05 }), 297)], 2: [turn(1)] });
    const disk = openDisk(file);
    expect(Buffer.compare(saveDisk(disk, "scp"), file)).toBe(0);
    disk.setTrack(1, 0, pcTrack(7));
    disk.metadata.set("comment", "déjà vu");
    const saved = saveDisk(disk, "scp");
    expect(tracksOf(saved)[0].turns()).toEqual(tracksOf(file)[0].turns());
    expect(scanIbm(asCells(openDisk(saved).track(1)))[0].cylinder).toBe(7);
    expect(openDisk(saved).metadata.get("comment")).toBe("déjà vu");
  });

  test("weak cells become turns that differ", () => {
    const track = openDisk(saveDisk(diskOf({ ...pcTrack(), weak: [[99_000, 200]] }), "scp")).track(0);
    expect(new Set(track.turns.map(String)).size).toBe(5);
  });
});

describe("HFE", () => {
  test("version 1 has no opcodes, and its sides alternate in pieces", () => {
    const sides = [randomBytes(1, 700), randomBytes(2, 700)];
    const disk = openDisk(hfeFile("HXCPICFE", ...sides));
    expect([disk.track(0, 0).bits, disk.track(0, 1).bits]).toEqual(sides);
  });

  test("version 3 has an index, rates, skipped cells and weak cells, with operands in the next piece", () => {
    const stream = [
      0x11,
      0xf1,
      ...Array(253).fill(0xaa),
      0xf2,
      0xf0,
      0x44,
      0xf2,
      72,
      0xf3,
      5,
      0xfd,
      0xf0,
      0xf4,
      0xf3,
      6,
      0xf4,
    ];
    const wanted = new CellWriter()
      .repeat(0xaa, 8, 253)
      .time(3333)
      .put(0x44, 8)
      .time(1000)
      .put(5, 3)
      .weak(10)
      .put(0x11, 8);
    expect(openDisk(hfeFile("HXCHFEV3", stream)).track(0)).toEqual(wanted.finish());
    expect(openDisk(hfeFile("HXCHFEV3", [0xaa, 0xf9])).fault(0)).toMatch(/unknown opcode F9/);
  });

  test("any cells, weak ranges, timing and write protection come back (slow)", () => {
    const plain = cellTrack(randomBytes(9, 12_501), 100_003);
    const weak = [
      [5, 3],
      [1000, 77],
      [100_000, 4],
    ];
    const mask = weakMask({ ...plain, weak });
    const timing = [
      [5003, 1000],
      [8000, 945],
      [87_000, 1000],
    ];
    const track = { ...plain, bits: plain.bits.map((byte, i) => byte & ~mask[i]), weak, timing };
    const disk = diskOf(track);
    disk.writeProtected = true;
    const back = openDisk(saveDisk(disk, "hfe"));
    expect([sameCells(back.track(0), track), back.writeProtected]).toEqual([true, true]);
    expect(weakMask(back.track(0))).toEqual(mask);
    // 68 ticks in place of 72.
    expect(back.track(0).timing).toEqual([
      [5003, 1000],
      [8000, 944],
      [87_000, 1000],
    ]);
  });

  test("a 2880K track is too long (slow)", () => {
    expect(() => saveDisk(diskOf(pcTrack(0, 0, 400_000)), "hfe")).toThrow(/too many for HFE, on track 0/);
  });
});

describe("KryoFlux", () => {
  const stream = (track) => kryofluxStream(reversalTicks(track, 2, 4_800_000), [0, 4_800_000, 9_600_000]);

  test("files are placed by their names, and the clock is the stream's own (slow)", () => {
    const files = [
      { name: "Disk 1/TRACK12.1.RAW", bytes: stream(pcTrack(12, 1)) },
      { name: "Disk 1/track00.0.raw", bytes: stream(pcTrack()) },
    ];
    const disk = openDisk(files);
    expect(places(disk)).toEqual(["0/0", "12/1"]);
    expect(sameCells(asCells(disk.track(12, 1), 1), pcTrack(12, 1))).toBe(true);
    expect([...disk.metadata]).toEqual([
      ["creator", "Test 1"],
      ["captured at", "300.0 rpm"],
    ]);
  });

  test("intervals of every length are read", () => {
    const ticks = [13, 14, 255, 256, 2047, 2048, 65_535, 65_536, 200_000].map((_, i, all) =>
      all.slice(0, i + 1).reduce((a, b) => a + b),
    );
    const disk = openDisk(kryofluxStream(ticks, [0, 5_000_000]));
    expect([...disk.track(0).turns[0]]).toEqual(ticks.map((tick) => tick * 64));
    expect(disk.warnings).toEqual([expect.stringMatching(/taken for the first track/)]);
  });

  test("a stream that lost data, or has no whole turn, is faulty; alone, it is refused (slow)", () => {
    const good = stream(pcTrack());
    const lost = Uint8Array.from([...good.subarray(0, 900), ...good.subarray(901)]);
    const files = [good, lost, good.subarray(0, 900)].map((bytes, i) => ({ name: `t0${i}.0.raw`, bytes }));
    const disk = openDisk(files);
    expect([0, 1, 2].map((track) => disk.fault(track))).toEqual([
      undefined,
      expect.stringMatching(/t01\.0\.raw.*data was lost/),
      expect.stringMatching(/no whole turn/),
    ]);
    expect(() => openDisk([files[2]])).toThrow(/no whole turn/);
  });
});
