import * as hold from "../../../roms/hold/1541.s?image";
import { Drive1541 } from "../../commodore/1541/drive1541.js";
import { INCLUDES, TEST_ROMS } from "../../commodore/1541/test-roms.js";
import { asCells } from "../../disk/recover.js";
import type { Track } from "../../disk/track.js";
import { bytesPerTurn, zoneOf } from "../../encodings/commodore/layout.js";
import { flags, nearest, type Register, type RigMaker } from "./rig.js";

const PROGRAMS = { includes: INCLUDES, defaultOrigin: 0x300, testRoms: TEST_ROMS, bootCycles: 1_500_000 };

export const makeRig: RigMaker = (disk, { rom, seed }) => {
  const drive = new Drive1541({ disk, rom, seed });
  const { board, mechanism } = drive;
  const { cpu, diskSide } = board;
  return {
    device: drive,
    mechanism,
    tracks: { min: 1, max: 42.5, step: 0.5 },
    heads: 1,
    programs: PROGRAMS,
    hold(track) {
      diskSide.change(cpu.cycle, () => mechanism.step(diskSide.circuit.tick, track - mechanism.track));
      board.reset();
      board.memory.set(hold.bytes, hold.origin);
      cpu.a = (densityOf(drive.disk?.track(track), track) << 5) | (((track - 1) * 2) & 3);
      cpu.jump(hold.origin);
    },
    registers: () => registersOf(drive),
  };
};

/** The density that the track was written at, as its length shows. */
function densityOf(content: Track | undefined, track: number): number {
  if (!content) return zoneOf(track);
  const { cellCount } = asCells(content);
  return nearest([0, 1, 2, 3], (zone) => 8 * bytesPerTurn(zone) - cellCount);
}

function registersOf(drive: Drive1541): Register[] {
  const at = (name: string, address: number, note?: (value: number) => string): Register => {
    const value = drive.peek(address);
    return { name, value, bits: 8, ...(note && { note: note(value) }) };
  };
  const portB = (value: number): string =>
    `density ${(value >> 5) & 3}, phase ${value & 3} ${flags(value ^ 0x90, "SYNC - - PROTECTED LED MOTOR - -")}`.trim();
  const control = (value: number): string =>
    `${value >> 5 === 6 ? "write" : "read"}${(value & 0x0e) === 0x0c ? "" : ", BYTE READY on"}`;
  const interrupts = (value: number): string => flags(value, "- T1 T2 CB1 CB2 SR CA1 CA2");
  const { readShifter, bitCount, writeShifter } = drive.board.diskSide.circuit;
  return [
    at("$1C00 drive", 0x1c00, portB),
    at("$1C01 data", 0x1c01),
    at("$1C0C PCR", 0x1c0c, control),
    at("$1C0D IFR", 0x1c0d, interrupts),
    at("$1800 bus", 0x1800, (value) => flags(value, "ATN - - ATNA CLK-OUT CLK DATA-OUT DATA")),
    at("$180D IFR", 0x180d, interrupts),
    { name: "read shifter", value: readShifter, bits: 10 },
    { name: "bit counter", value: bitCount, bits: 3 },
    { name: "write shifter", value: writeShifter, bits: 8 },
  ];
}
