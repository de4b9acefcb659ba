import { expect, test } from "vitest";
import { cellsOf, openDisk, saveDisk, sectorsOf } from "../../src/index.js";
import { diskOf, hfeFile, sameCells } from "../support/mfm.js";
import { cellText, dataOf, plainTrack, Rig } from "../support/wd177x.js";

const fm = plainTrack("fm");
const doubledText = cellText(diskOf(fm)).replace(/./g, "0$&");
const kilobitsOf = (file: Uint8Array) => Buffer.from(file).readUInt16LE(12);
const dataIn = (disk) => sectorsOf(disk, 0).map(({ status, data }) => status === "good" && [...data]);

test.each([1, 3])("version %i holds FM at 250 kbit/s, with a 0 before each cell (slow)", (hfeVersion) => {
  const file = saveDisk(diskOf(fm), "hfe", { hfeVersion });
  expect([kilobitsOf(file), file[11], cellText(openDisk(file)) === doubledText]).toEqual([250, 2, true]);
  // Version 3 needs only its opcodes for the index and the rate, and skips no bits.
  expect(Buffer.from(file).readUInt16LE(514) / 2).toBe(12_500 + (hfeVersion === 3 ? 3 : 0));
  expect(Buffer.from(saveDisk(openDisk(file), "hfe")).equals(file)).toBe(true);
});

test("only the FM tracks of a mixed disk are doubled, with their weak cells", () => {
  const mfm = [1, 2].map((cylinder) => plainTrack("mfm", cylinder));
  const bits = fm.bits.slice().fill(0, 6000, 6001);
  const copy = openDisk(saveDisk(diskOf({ ...fm, bits, weak: [[48_003, 1]] }, ...mfm), "hfe"));
  expect([cellsOf(copy, 0).cellCount, cellsOf(copy, 0).weak]).toEqual([100_000, [[96_007, 1]]]);
  expect(mfm.map((track, i) => sameCells(track, cellsOf(copy, i + 1)))).toEqual([true, true]);
});

test("a track with no sector on an FM disk is doubled too", () => {
  const copy = openDisk(saveDisk(diskOf(fm, { ...fm, bits: fm.bits.map(() => 0xff) }), "hfe", { hfeVersion: 1 }));
  expect(cellsOf(copy, 1).bits).toEqual(new Uint8Array(12_500).fill(0x55));
});

test("a file with FM at its own rate opens, and stays so until it is written", () => {
  const file = hfeFile("HXCPICFE", fm.bits);
  file[12] = 125;
  const disk = openDisk(file);
  const again = saveDisk(disk, "hfe");
  expect([dataIn(disk)[0], kilobitsOf(again), sameCells(cellsOf(openDisk(again), 0), fm)]).toEqual([
    dataOf(0, 1),
    125,
    true,
  ]);
  disk.setTrack(1, 0, plainTrack("fm", 1));
  const written = saveDisk(disk, "hfe");
  expect([kilobitsOf(written), cellText(openDisk(written)) === doubledText]).toEqual([250, true]);
});

test.each(["hfe", "imd"])("a sector that a chip writes on doubled cells is saved in %s (slow)", (format) => {
  const rig = new Rig(openDisk(saveDisk(diskOf(fm), "hfe")), { density: "fm" });
  rig.run(0x00);
  rig.writeSector(2, dataOf(9, 9));
  const wanted = [dataOf(0, 1), dataOf(9, 9), dataOf(0, 3), dataOf(0, 4)];
  expect([dataIn(rig.disk), dataIn(openDisk(saveDisk(rig.disk, format)))]).toEqual([wanted, wanted]);
});
