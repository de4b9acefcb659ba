/** The Apple II's test ROMs, each with the disk that it is written for. */
import autosync from "../../../roms/apple2/autosync.s?raw";
import e7BitSlip from "../../../roms/apple2/e7-bit-slip.s?raw";
import latchHold from "../../../roms/apple2/latch-hold.s?raw";
import quarterTrack from "../../../roms/apple2/quarter-track.s?raw";
import slot6 from "../../../roms/apple2/slot6.inc?raw";
import shared from "../../../roms/apple2/test.inc?raw";
import writeRead from "../../../roms/apple2/write-read.s?raw";
import { CellWriter } from "../../disk/cells.js";
import { Disk } from "../../disk/disk.js";
import type { CellTrack } from "../../disk/track.js";
import { loadWide, putSyncs, TURN_CELLS } from "../../encodings/apple2/track.js";
import type { TestRom } from "../../mos6502/bench.js";

export const APPLE2_INCLUDES: Readonly<Record<string, string>> = { "slot6.inc": slot6, "test.inc": shared };

/** After each E7 from the fourth on, as on the disks that use this protection. */
const E7_ZEROS = [1, 1, 0, 0, 2, 0, 1, 2, 0, 1, 2, 0, 1, 1];

/** A turn of records, each of them sync, D5 AA, and what `put` adds. */
export function markedTrack(put: (writer: CellWriter, index: number) => void): CellTrack {
  const writer = new CellWriter();
  for (let index = 0; writer.cellCount < TURN_CELLS - 1000; index++)
    put(putSyncs(writer, 12).bytes([0xd5, 0xaa]), index);
  return putSyncs(writer, Math.floor((TURN_CELLS - writer.cellCount) / 10)).finish();
}

const blankDisk = (): Disk => new Disk({ medium: "apple-5.25" });

/** A disk with such a turn on track 0. */
export function markedDisk(put: (writer: CellWriter, index: number) => void): Disk {
  const disk = blankDisk();
  loadWide(disk, 0, () => markedTrack(put));
  return disk;
}

export const APPLE2_TEST_ROMS: readonly TestRom[] = [
  {
    name: "autosync",
    summary: "sync nibbles frame the stream from every bit offset",
    source: autosync,
    disk: () =>
      markedDisk((writer, index) => {
        putSyncs(writer.put(0xf8 + (index & 7), 8).repeat(1, 1, index & 7), 5).put(0xde, 8);
      }),
  },
  {
    name: "e7-bit-slip",
    summary: "touching Q6 in a field of E7s shows the zeros hidden between them",
    source: e7BitSlip,
    disk: () =>
      markedDisk((writer) => {
        for (let i = 0; i < 96; i++) writer.put(0xe7, 8).zeros(E7_ZEROS[i - 3] ?? 0);
      }),
  },
  {
    name: "latch-hold",
    summary: "a nibble stays in the latch for two cells, and longer before zeros",
    source: latchHold,
    disk: () =>
      markedDisk((writer, index) => (index & 1 ? writer.bytes([0x97, 0xdb]).zeros(3) : writer.bytes([0x96, 0xb7]))),
  },
  {
    name: "quarter-track",
    summary: "two phases hold the head on a quarter track, and it stays when they drop",
    source: quarterTrack,
    disk() {
      const disk = blankDisk();
      for (let quarter = 0; quarter <= 8; quarter++) {
        disk.load(quarter / 4, 0, () => markedTrack((writer) => writer.put(0xf7 + quarter, 8)));
      }
      return disk;
    },
  },
  {
    name: "apple-write-read",
    summary: "nibbles written on a blank disk read back",
    source: writeRead,
    disk: blankDisk,
  },
];
