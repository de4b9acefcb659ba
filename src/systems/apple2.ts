/** An Apple II Plus or IIe, with 5.25-inch drives on a Disk II card, an IWM or a SWIM. */
import * as hold from "../../roms/hold/apple2.s?image";
import HOLD_SOURCE from "../../roms/hold/apple2.s?raw";
import { Apple2Bench, Apple2e } from "../apple/apple2/apple2-bench.js";
import { APPLE2_INCLUDES, APPLE2_TEST_ROMS } from "../apple/apple2/test-roms.js";
import { APPLE_II_HZ, Disk2 } from "../apple/disk2/disk2.js";
import { Disk2Drive } from "../apple/drives/disk2-drive.js";
import { Disk2Host } from "../apple/hosts/disk2-host.js";
import { Swim } from "../apple/ism/swim.js";
import { Iwm } from "../apple/iwm/iwm.js";
import { Switch } from "../apple/iwm/iwm-mode.js";
import { applePort, iigsPort } from "./apple-port.js";
import type { PowerOptions, Programs, Wiring } from "./system.js";

const PROGRAMS: Programs = {
  includes: APPLE2_INCLUDES,
  defaultOrigin: 0x800,
  // A program starts before the ROM can touch the drive.
  bootCycles: 0,
  testRoms: APPLE2_TEST_ROMS,
  examples: [],
  starter: { name: "hold.s", text: HOLD_SOURCE },
  firmware: { name: "bitslip's ROMs", symbols: {} },
  pausesReading: true,
  isPolled: (register) => register === Switch.q6Off,
};

const CARDS = { disk2: Disk2, iwm: Iwm, swim: Swim };
const COMPUTERS = { apple2: Apple2Bench, apple2e: Apple2e };

export function wiringOf(computer: keyof typeof COMPUTERS, controller: keyof typeof CARDS): Wiring {
  const Card = CARDS[controller];
  const slot6 = (
    hostHz: number,
    { disk, seed, driveCount }: PowerOptions,
  ): { card: Disk2 | Iwm; drive: Disk2Drive } => {
    const drives = [new Disk2Drive({ seed }), new Disk2Drive({ seed })].slice(0, driveCount);
    if (disk) drives[0].insert(disk);
    return { card: new Card({ hostHz, drives }), drive: drives[0] };
  };
  return {
    read: (
      disk,
      { seed, onProgress, recover }: PowerOptions & { onProgress?: (fraction: number) => void; recover?: boolean },
    ) => new Disk2Host(slot6(APPLE_II_HZ, { disk, seed }).card).readDisk(onProgress, { recover }),

    powerOn(options) {
      const { card, drive } = slot6(APPLE_II_HZ, options);
      const device = new COMPUTERS[computer](card, drive, options);
      return {
        device,
        drive,
        trackStep: 0.25,
        heads: 1,
        hold(track) {
          card.reset(device.cycle);
          card.change((tick) => drive.mechanism.step(tick, track - drive.track));
          for (const [i, byte] of hold.bytes.entries()) device.poke(hold.origin + i, byte);
          device.cpu.jump(hold.origin);
        },
      };
    },

    bridge(host, hostHz, options) {
      if (host === "apple2gs") return iigsPort(Card as typeof Iwm, hostHz, options);
      const { card, drive } = slot6(hostHz, options);
      return applePort(card, drive);
    },

    programs: PROGRAMS,
  };
}
