/** A 1541, which is a computer of its own. */
import FIRMWARE_SYMBOLS from "../../roms/1541/firmware.s?symbols";
import CHECK_SOURCE from "../../roms/demo/check.s?raw";
import * as hold from "../../roms/hold/1541.s?image";
import { nearest } from "../base/nearest.js";
import { demoDisk } from "../commodore/1541/demo-disk.js";
import { Drive1541 } from "../commodore/1541/drive1541.js";
import { ParallelCable } from "../commodore/1541/parallel-cable.js";
import { readDisk } from "../commodore/1541/read-disk.js";
import { INCLUDES, TEST_ROMS } from "../commodore/1541/test-roms.js";
import { asCells } from "../disk/recover.js";
import type { Track } from "../disk/track.js";
import { bytesPerTurn, zoneOf } from "../encodings/commodore/layout.js";
import { serialWiring, startHold } from "./serial-drive.js";
import type { DriveWiring, PowerOptions } from "./system.js";

/** Included files are found by their name alone. */
const CHECK = CHECK_SOURCE.replaceAll("../1541/", "");

const driveWith = (options: PowerOptions): Drive1541 =>
  new Drive1541({ ...options, parallel: options.parallelCable ? new ParallelCable() : undefined });

export const WIRING_1541: DriveWiring = {
  read: readDisk,

  powerOn(options) {
    const device = driveWith(options);
    const { drive } = device;
    return {
      device,
      drive,
      trackStep: 0.5,
      heads: 1,
      hold: (track) => startHold(device, track, hold, heldPortOf(drive.disk?.track(track), track), 0),
    };
  },

  ...serialWiring(driveWith),

  programs: {
    includes: INCLUDES,
    defaultOrigin: 0x300,
    // The stock ROM tests itself for about a second.
    bootCycles: 1_500_000,
    testRoms: TEST_ROMS,
    examples: [{ name: "check", summary: "the demo disk's protection", source: CHECK, disk: demoDisk }],
    starter: { name: "check.s", text: CHECK },
    firmware: { name: "bitslip's DOS", symbols: FIRMWARE_SYMBOLS },
    pausesReading: false,
    isPolled: () => true,
  },
};

/** The stepper's phase and the density, as VIA 2 takes them, for a head that is held there. */
export function heldPortOf(content: Track | undefined, track: number): number {
  return (densityOf(content, track) << 5) | (((track - 1) * 2) & 3);
}

/** The density that the track was written at, as its length shows. */
function densityOf(content: Track | undefined, track: number): number {
  if (!content) return zoneOf(track);
  const { cellCount } = asCells(content);
  return nearest([0, 1, 2, 3], (zone) => 8 * bytesPerTurn(zone) - cellCount);
}
