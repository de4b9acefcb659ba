/** A PAL C64, with a drive on its bus. */
import { C64 } from "../commodore/c64/c64.js";
import { C64_INCLUDES, C64_TEST_ROMS } from "../commodore/c64/test-roms.js";
import type { DriveWiring, Wiring } from "./system.js";

export function wiringOf(drive: DriveWiring): Wiring {
  return {
    read: drive.read,

    powerOn(options) {
      const rig = drive.powerOn(options);
      const device = new C64(rig.device, options);
      return { ...rig, device, autostart: (program) => device.autostart(program) };
    },

    programs: {
      ...drive.programs,
      includes: C64_INCLUDES,
      defaultOrigin: 0xc000,
      // The KERNAL tests its RAM for over two seconds.
      bootCycles: 2_500_000,
      testRoms: C64_TEST_ROMS,
      examples: [],
      starter: { name: `${C64_TEST_ROMS[0].name}.s`, text: C64_TEST_ROMS[0].source },
    },
  };
}
