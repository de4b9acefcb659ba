/** A PAL C64, with a 1541 on its bus. */
import { Drive1541 } from "../commodore/1541/drive1541.js";
import { C64 } from "../commodore/c64/c64.js";
import { C64_INCLUDES, C64_TEST_ROMS } from "../commodore/c64/test-roms.js";
import { rigOf, WIRING_1541 } from "./1541.js";
import type { Programs, Wiring } from "./system.js";

export const WIRING_C64: Wiring = {
  read: WIRING_1541.read,

  powerOn(options) {
    const device = new C64(new Drive1541(options), options);
    return { ...rigOf(device.drive), device, autostart: (program) => device.autostart(program) };
  },

  programs: {
    ...(WIRING_1541.programs as Programs),
    includes: C64_INCLUDES,
    defaultOrigin: 0xc000,
    // The KERNAL tests its RAM for over two seconds.
    bootCycles: 2_500_000,
    testRoms: C64_TEST_ROMS,
    examples: [],
    starter: { name: `${C64_TEST_ROMS[0].name}.s`, text: C64_TEST_ROMS[0].source },
  },
};
