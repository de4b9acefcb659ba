import { BitslipError } from "../../base/error.js";
import { Drive1541 } from "../../commodore/1541/drive1541.js";
import { INCLUDES, TEST_ROMS } from "../../commodore/1541/test-roms.js";
import type { Machine } from "../machine.js";

export const machine: Machine = {
  testRoms: TEST_ROMS,
  includes: INCLUDES,
  defaultOrigin: 0x300,
  // The stock ROM tests itself for about a second.
  bootCycles: 1_500_000,
  powerOn({ cardRom, via, ...options }) {
    if (cardRom || via) throw new BitslipError("bad-argument", "--card-rom and --via are for --machine apple2");
    return new Drive1541(options).board;
  },
};
