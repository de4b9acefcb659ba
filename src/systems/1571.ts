/** A 1571, which starts as a 1541 and runs that drive's programs. */
import FIRMWARE_SYMBOLS from "../../roms/1571/firmware.s?symbols";
import * as holdGcr from "../../roms/hold/1571.s?image";
import * as holdMfm from "../../roms/hold/1571-mfm.s?image";
import { Drive1571 } from "../commodore/1571/drive1571.js";
import { readDisk1571 } from "../commodore/1571/read-disk.js";
import { hasUpperSide } from "../disk/disk.js";
import { isMfmTrack } from "../encodings/commodore/mfm-1571.js";
import { heldPortOf, WIRING_1541 } from "./1541.js";
import { serialWiring, startHold } from "./serial-drive.js";
import type { DriveWiring } from "./system.js";
import { withIdsOf } from "./track-ids.js";

export const WIRING_1571: DriveWiring = {
  read: readDisk1571,

  powerOn(options) {
    const device = new Drive1571(options);
    const { drive } = device;
    return {
      device,
      drive,
      trackStep: 0.5,
      heads: 2,
      hold(track, head) {
        const content = drive.disk?.track(track, head);
        const program = isMfmTrack(content) ? withIdsOf(content, holdMfm) : holdGcr;
        startHold(device, track, program, heldPortOf(content, track), head);
      },
    };
  },

  ...serialWiring((options) => new Drive1571(options)),

  // Commodore's DOS sees one side until it is put in 1571 mode.
  openingCommand: (disk) => (disk.format === "g71" || hasUpperSide(disk) ? "U0>M1" : undefined),

  programs: { ...WIRING_1541.programs, firmware: { name: "bitslip's DOS", symbols: FIRMWARE_SYMBOLS } },
};
