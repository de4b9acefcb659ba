import * as hold from "../../../roms/hold/apple2.s?image";
import { Apple2Bench } from "../../apple/apple2/apple2-bench.js";
import { APPLE2_INCLUDES, APPLE2_TEST_ROMS } from "../../apple/apple2/test-roms.js";
import { APPLE_II_HZ, Disk2 } from "../../apple/disk2/disk2.js";
import { Disk2Drive } from "../../apple/drives/disk2-drive.js";
import { Swim } from "../../apple/ism/swim.js";
import { Iwm } from "../../apple/iwm/iwm.js";
import { appleRegisters } from "./apple-registers.js";
import type { RigMaker } from "./rig.js";

const PROGRAMS = { includes: APPLE2_INCLUDES, defaultOrigin: 0x800, testRoms: APPLE2_TEST_ROMS, bootCycles: 0 };

export const makeRig: RigMaker = (disk, { via, seed, rom, cardRom }) => {
  const drive = new Disk2Drive({ seed });
  drive.insert(disk);
  const Controller = via === "iwm" ? Iwm : via === "swim" ? Swim : Disk2;
  const controller = new Controller({ hostHz: APPLE_II_HZ, drives: [drive] });
  const bench = new Apple2Bench(controller, drive, { rom, cardRom });
  const { mechanism } = drive;
  return {
    device: bench,
    mechanism,
    tracks: { min: 0, max: 39.75, step: 0.25 },
    heads: 1,
    programs: PROGRAMS,
    hold(track) {
      const { cpu } = bench;
      controller.reset(cpu.cycle);
      mechanism.step(cpu.cycle * (controller.clockHz / APPLE_II_HZ), track - mechanism.track);
      for (const [i, byte] of hold.bytes.entries()) bench.poke(hold.origin + i, byte);
      cpu.jump(hold.origin);
    },
    registers: () => appleRegisters(controller.save()),
  };
};
