/** A 1581, which is a computer of its own. */
import FIRMWARE_SYMBOLS from "../../roms/1581/firmware.s?symbols";
import HARDWARE from "../../roms/1581/hardware.inc?raw";
import JOBS from "../../roms/1581/jobs.inc?raw";
import * as hold from "../../roms/hold/1581.s?image";
import HOLD_SOURCE from "../../roms/hold/1581.s?raw";
import WD177X_SOURCE from "../../roms/hold/wd177x.inc?raw";
import { Drive1581 } from "../commodore/1581/drive1581.js";
import { readDisk1581 } from "../commodore/1581/read-disk.js";
import { serialWiring, startHold } from "./serial-drive.js";
import type { DriveWiring } from "./system.js";
import { misfitOf, withIdsOf } from "./track-ids.js";

export const WIRING_1581: DriveWiring = {
  read: readDisk1581,

  powerOn(options) {
    const device = new Drive1581(options);
    const { drive } = device;
    return {
      device,
      drive,
      trackStep: 1,
      heads: 2,
      hold: (track, head) => startHold(device, track, withIdsOf(drive.disk?.track(track, head), hold), 0, head),
      misfitAt: (track, head) => misfitOf(drive.disk?.track(track, head)),
    };
  },

  ...serialWiring((options) => new Drive1581(options)),

  programs: {
    includes: { "hardware.inc": HARDWARE, "jobs.inc": JOBS, "wd177x.inc": WD177X_SOURCE },
    defaultOrigin: 0x300,
    // The stock ROM tests itself, and then looks on the disk for a file to boot.
    bootCycles: 8_000_000,
    testRoms: [],
    examples: [],
    starter: { name: "hold.s", text: HOLD_SOURCE },
    firmware: { name: "bitslip's DOS", symbols: FIRMWARE_SYMBOLS },
    pausesReading: false,
    isPolled: () => true,
  },
};
