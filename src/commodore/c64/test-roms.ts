/** Programs that test a C64 from inside. They call no ROM, and give their verdict at $D7FF too. */
import hardware from "../../../roms/c64/c64.inc?raw";
import badLines from "../../../roms/tests/c64/bad-lines.s?raw";
import banking from "../../../roms/tests/c64/banking.s?raw";
import driveCode from "../../../roms/tests/c64/drive-code.s?raw";
import interrupts from "../../../roms/tests/c64/interrupts.s?raw";
import serial from "../../../roms/tests/c64/serial.inc?raw";
import spriteDma from "../../../roms/tests/c64/sprite-dma.s?raw";
import shared from "../../../roms/tests/c64/test.inc?raw";
import { Disk } from "../../disk/disk.js";
import type { TestRom } from "../../mos6502/bench.js";

export const C64_INCLUDES: Readonly<Record<string, string>> = {
  "c64.inc": hardware,
  "test.inc": shared,
  "serial.inc": serial,
};

const disk = (): Disk => new Disk({ medium: "commodore" });

export const C64_TEST_ROMS: readonly TestRom[] = [
  { name: "drive-code", summary: "M-W, M-E and M-R run a program in the drive", source: driveCode, disk },
  { name: "banking", summary: "each value of the 6510's port shows the right RAM", source: banking, disk },
  { name: "bad-lines", summary: "the screen takes 25 times 43 cycles of a frame", source: badLines, disk },
  { name: "sprite-dma", summary: "the cycles that sprites take, alone and side by side", source: spriteDma, disk },
  { name: "interrupts", summary: "raster IRQs keep step with NMIs from two chained timers", source: interrupts, disk },
];
