/** Programs that test a 1541 from inside, with the disks that they are written for. */
import hardware from "../../../roms/1541/hardware.inc?raw";
import jobs from "../../../roms/1541/jobs.inc?raw";
import density from "../../../roms/tests/1541/density.s?raw";
import halfTracks from "../../../roms/tests/1541/half-tracks.s?raw";
import head from "../../../roms/tests/1541/head.inc?raw";
import rotation from "../../../roms/tests/1541/rotation.s?raw";
import syncLength from "../../../roms/tests/1541/sync-length.s?raw";
import weakBits from "../../../roms/tests/1541/weak-bits.s?raw";
import writeRead from "../../../roms/tests/1541/write-read.s?raw";
import zones from "../../../roms/tests/1541/zones.s?raw";
import { CellWriter } from "../../disk/cells.js";
import { Disk } from "../../disk/disk.js";
import { bytesPerTurn } from "../../encodings/commodore/layout.js";
import type { TestRom } from "../../mos6502/bench.js";

export const INCLUDES: Readonly<Record<string, string>> = {
  "hardware.inc": hardware,
  "jobs.inc": jobs,
  "head.inc": head,
};

const GAP = 0x55;
const SYNC_CELLS = 40;

/** Exactly `cells` ones, between zeros. The last zero is the next byte's. */
const sync = (writer: CellWriter, cells = SYNC_CELLS): CellWriter => writer.put(0b010, 3).repeat(1, 1, cells);

/** Tracks 1, 1.5, 2 and so on, at density 3, each filled up with gap bytes. */
function diskOf(...tracks: ((writer: CellWriter) => unknown)[]): Disk {
  const disk = new Disk({ medium: "commodore" });
  for (const [index, lay] of tracks.entries()) {
    const writer = new CellWriter();
    lay(writer);
    writer.repeat(GAP, 8, bytesPerTurn(3) - (writer.cellCount >> 3));
    disk.load(1 + index / 2, 0, writer.finish());
  }
  return disk;
}

export const TEST_ROMS: readonly TestRom[] = [
  { name: "rotation", summary: "a turn takes 0.2 s, to within 1%", source: rotation, disk: () => diskOf(sync) },
  { name: "zones", summary: "the bytes that a turn holds at each density", source: zones, disk: () => diskOf() },
  {
    name: "sync-length",
    summary: "how long SYNC stays low for 40, 200 and 800 ones",
    source: syncLength,
    disk: () => diskOf((writer) => [800, 40, 200].map((cells) => sync(writer, cells).repeat(GAP, 8, 500))),
  },
  {
    name: "density",
    summary: "at the wrong density, a zero slips out of each run of two",
    source: density,
    disk: () => diskOf((writer) => sync(writer).repeat(0b001, 3, 200)),
  },
  {
    name: "half-tracks",
    summary: "each step moves half a track, and the stop holds",
    source: halfTracks,
    disk: () => diskOf(...[0x52, 0x56, 0x5a, 0x6a, 0x72].map((mark) => (w: CellWriter) => sync(w).put(mark, 8))),
  },
  { name: "write-read", summary: "what is written reads back", source: writeRead, disk: () => diskOf() },
  {
    name: "weak-bits",
    summary: "a stretch with no flux reads differently on each turn",
    source: weakBits,
    disk: () =>
      diskOf((writer) =>
        sync(writer)
          .repeat(0x5a, 8, 8)
          .put(GAP, 8)
          .zeros(8 * 40),
      ),
  },
];
