import { Apple2Bench } from "../../apple/apple2/apple2-bench.js";
import { APPLE2_INCLUDES, APPLE2_TEST_ROMS } from "../../apple/apple2/test-roms.js";
import { APPLE_II_HZ, Disk2 } from "../../apple/disk2/disk2.js";
import { Disk2Drive } from "../../apple/drives/disk2-drive.js";
import { Iwm } from "../../apple/iwm/iwm.js";
import type { Machine } from "../machine.js";

export const machine: Machine = {
  testRoms: APPLE2_TEST_ROMS,
  includes: APPLE2_INCLUDES,
  defaultOrigin: 0x800,
  // A program starts before the ROM can touch the drive.
  bootCycles: 0,
  powerOn({ disk, via, seed, ...roms }) {
    const drive = new Disk2Drive({ seed });
    if (disk) drive.insert(disk);
    const Controller = via === "iwm" ? Iwm : Disk2;
    return new Apple2Bench(
      new Controller({ hostHz: APPLE_II_HZ, drives: [drive, new Disk2Drive({ seed })] }),
      drive,
      roms,
    );
  },
};
