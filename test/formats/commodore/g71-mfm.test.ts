import { describe, expect, test } from "vitest";
import { cellTrack } from "../../../src/disk/cells.js";
import { ibmTrack } from "../../../src/encodings/mfm/ibm-track.js";
import { encodingOf } from "../../../src/encodings/registry.js";
import { cellsOf, Disk, openDisk, saveDisk, sectorsOf } from "../../../src/index.js";
import { diffDisks, listSectors } from "../../../src/inspect/index.js";
import { g71Of, randomCommodoreDisk, ultimateTrack } from "../../support/commodore.js";
import { summary } from "../../support/findings.js";
import { diskOf, pcTrack, sameCells, sectorPlans } from "../../support/mfm.js";
import { formatTrack } from "../../support/mfm-format.js";
import { randomBytes } from "../../support/random.js";
import { Rig, SECTOR } from "../../support/wd177x.js";

const same = (a, b) => Buffer.compare(a, b) === 0;

function slotOf(file, slot) {
  const image = Buffer.from(file);
  const at = image.readUInt32LE(12 + 4 * slot);
  const speed = image.readUInt32LE(12 + 4 * (image[9] + slot));
  return { length: image.readUInt16LE(at), speed, bytes: image.subarray(at + 2) };
}

function saved(disk, extension) {
  const heard = [];
  return { file: saveDisk(disk, extension, { onLoss: (loss) => heard.push(loss) }), heard };
}

describe("the 1541 Ultimate's sectors", () => {
  const entries = [0, 1, 2, 4, 0x10].map((flags, i) => [1, 1, i + 1, i % 4, flags]);
  const track = ultimateTrack(86, entries);

  test("each flag has its effect, and the track is written as it was read", () => {
    const disk = openDisk(g71Of([track]));
    const { sectors } = listSectors(disk, 2, 1);
    expect(sectors.map(({ status, notes }) => [status, ...notes].join())).toEqual([
      "good",
      "bad-header",
      "bad-data",
      "no-data",
      "good,data: deleted",
    ]);
    expect(same(sectors[4].data.bytes, track.data[4])).toBe(true);
    expect(same(slotOf(saveDisk(disk, "g71"), 86).bytes.subarray(0, 7692), track.bytes)).toBe(true);

    disk.setTrack(2, 1, disk.track(2, 1));
    const again = slotOf(saveDisk(disk, "g71"), 86);
    // The sector that has no data keeps its room, which is now empty.
    const expected = Buffer.from(track.bytes).fill(0, 162 + 896, 162 + 1920);
    expect([again.length, again.speed, same(again.bytes.subarray(0, 7692), expected)]).toEqual([0x9e0c, 3, true]);
  });

  test("a table that overruns its track is that track's fault", () => {
    const cut = { ...track, slot: 0, bytes: track.bytes.subarray(0, 500), length: 0x8000 + 500 };
    expect(openDisk(g71Of([cut, track])).fault(1)).toMatch(/marked as MFM, but its sectors do not fit/);
  });

  test("a GCR track of over 32,767 bytes is not taken for one", () => {
    const disk = new Disk({ medium: "commodore" });
    disk.setTrack(1, 0, cellTrack(new Uint8Array(0x8000 + 7692).fill(0x55, 200)));
    expect(cellsOf(openDisk(saveDisk(disk, "g64", { lossy: true })), 1).cellCount).toBe(8 * (0x8000 + 7692));
  });
});

test("the cells of speed 8 are read as Z64K and as g64conv store them", () => {
  const cells = pcTrack(0, 0);
  const padded = [...cells.bits, 0, 0, 0, 32];
  for (const form of [{ bytes: cells.bits }, { bytes: padded, length: padded.length / 8 }]) {
    const disk = openDisk(g71Of([{ slot: 0, speed: 8, ...form }]));
    expect(sameCells(cellsOf(disk, 1), cells)).toBe(true);
    expect(slotOf(saveDisk(disk, "g71"), 0)).toMatchObject({ length: form.length ?? 12_500, speed: 8 });
  }
});

test("a track that a WD177x wrote over GCR is saved beside the GCR, and is no protection (slow)", () => {
  const { disk } = randomCommodoreDisk(1);
  const rig = new Rig(diskOf(disk.track(30)));
  rig.run(0x00);
  formatTrack(rig, { cylinder: 29, side: 0, sectors: 5, sizeCode: 3, gap3: 80 });
  const data = randomBytes(2, 1024);
  rig.write(1, 29);
  rig.write(SECTOR, 2);
  rig.run(0xa0, { send: [...data] });
  disk.setTrack(30, 0, rig.drive.eject().track(0));

  const { file, heard } = saved(disk, "g71");
  expect([slotOf(file, 58).length, heard]).toEqual([0x8000 + 6666, []]);
  const again = openDisk(file);
  expect(same(sectorsOf(again, 30)[1].data, data)).toBe(true);
  const statuses = encodingOf(again)
    .sectors(again)
    .map(({ status }) => status);
  expect(statuses).toEqual(new Array(683 - 18 + 5).fill("good"));
  expect([summary(disk), summary(again), diffDisks(disk, again).sameSectors]).toEqual([[], [], true]);
  expect(() => saveDisk(disk, "d64")).toThrow("the MFM sectors on track 30");
});

test("a second side with both GCR and MFM comes back from an HFE (slow)", () => {
  const disk = openDisk(randomBytes(1, 349_696));
  for (let track = 30; track <= 35; track++) disk.setTrack(track, 1, pcTrack(track - 1, 1));
  expect(diffDisks(disk, openDisk(saveDisk(disk, "hfe"))).sameSectorCount).toBe(1366 - 18 - 5 * 17 + 6 * 9);
});

test("a track that no list of sectors holds is saved as cells, with a warning", () => {
  const disk = new Disk({ medium: "commodore" });
  const plans = Array.from({ length: 40 }, (_, sector) => ({ cylinder: 0, head: 0, sector, sizeCode: 0 }));
  const cells = ibmTrack(plans, 100_003);
  disk.setTrack(1, 0, cells);
  const { file, heard } = saved(disk, "g71");
  expect([slotOf(file, 0).speed, heard]).toEqual([8, [expect.stringContaining("g64conv")]]);
  expect(sameCells(cellsOf(openDisk(file), 1), cells)).toBe(true);
});

test("weak bits in an MFM sector are a loss (slow)", () => {
  const disk = new Disk({ medium: "commodore" });
  disk.setTrack(1, 0, { ...ibmTrack(sectorPlans(), 100_000), weak: [[4000, 64]] });
  expect(() => saveDisk(disk, "g71")).toThrow("the weak bits of MFM on track 1");
});

test("a 360K disk goes to a G71 and back, and one of 80 cylinders does not (slow)", () => {
  const img = randomBytes(1, 368_640);
  const disk = openDisk(saveDisk(openDisk(img), "g71"));
  expect([disk.medium, encodingOf(disk).name, summary(disk)]).toEqual(["commodore", "IBM MFM", []]);
  expect(same(sectorsOf(disk, 1, 1)[0].data, img.subarray(9 * 512, 10 * 512))).toBe(true);
  expect(same(saveDisk(disk, "img"), img)).toBe(true);
  expect(() => saveDisk(openDisk(randomBytes(1, 737_280)), "g71")).toThrow(/cannot be saved as .g71/);
});

test("what a PC left past track 35 of a 1541's disk stays plain in a G64, and does not stop a D64", () => {
  const { disk, d64 } = randomCommodoreDisk(1);
  disk.format = undefined;
  disk.load(38, 0, pcTrack(37, 0));
  expect(slotOf(saveDisk(disk, "g64"), 74)).toMatchObject({ length: 12_500, speed: 3 });
  const { file, heard } = saved(disk, "d64");
  expect([same(file, d64), heard]).toEqual([true, ["what is left of an earlier MFM format on track 38"]]);
});
