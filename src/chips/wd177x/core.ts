/** The WD177x's registers and command bits, and what its commands may do with the rest of the chip. */
import * as state from "../../base/state.js";
import type { DataPath } from "../fdc/data-path.js";
import type { ChipDrive } from "../fdc/sequencer.js";

export type WdModel = "1770" | "1772";

export const WdRegister = { status: 0, command: 0, track: 1, sector: 2, data: 3 } as const;

/** Where two names share a bit, the first is that of type I. */
// biome-ignore format: a row for each bit
export const WdStatus = {
  motorOn: 0x80,
  writeProtect: 0x40,
  spinUp: 0x20, recordType: 0x20,
  recordNotFound: 0x10,
  crcError: 0x08,
  track0: 0x04, lostData: 0x04,
  index: 0x02, drq: 0x02,
  busy: 0x01,
} as const;

/** With all flags clear. */
export const WdCommand = {
  restore: 0x00,
  seek: 0x10,
  step: 0x20,
  stepIn: 0x40,
  stepOut: 0x60,
  readSector: 0x80,
  writeSector: 0xa0,
  readAddress: 0xc0,
  forceInterrupt: 0xd0,
  readTrack: 0xe0,
  writeTrack: 0xf0,
} as const;

/** The data sheet calls them h, V, u, r1 r0, m, E, a0, I2 and I3. */
export const WdFlag = {
  noSpinUp: 0x08,
  verify: 0x04,
  update: 0x10,
  rate: 0x03,
  multiple: 0x10,
  settle: 0x04,
  deleted: 0x01,
  onIndex: 0x04,
  immediate: 0x08,
} as const;

/** A command without its flags. Bit 4 is a flag in the steps and in the sector commands. */
export function kindOf(command: number): number {
  return command & (command >= WdCommand.step && command < WdCommand.readAddress ? 0xe0 : 0xf0);
}

export const isTypeI = (command: number): boolean => command < WdCommand.readSector;

/** The 1772's last two are as measured by the authors of beebjit and Hatari. An early data sheet has others. */
export const STEP_MS: Readonly<Record<WdModel, readonly number[]>> = { 1770: [6, 12, 20, 30], 1772: [6, 12, 2, 3] };
export const SETTLE_MS: Readonly<Record<WdModel, number>> = { 1770: 30, 1772: 15 };

export const WD_REGISTERS = state.record({
  command: state.u8,
  /** The bits that stay until the next command. The others follow the pins. */
  status: state.u8,
  track: state.u8,
  sector: state.u8,
  data: state.u8,
  /** What the sequencer waits for. */
  // biome-ignore format: in the order of a command
  step: state.oneOf(
    "idle", "start", "spinUp", "step", "settle", "idMark", "id", "dataMark", "readData", "gap2", "writeData",
    "writeEnd", "firstByte", "index", "readTrack", "writeTrack", "end",
  ),
  /** Bytes, which each step counts in its own way. */
  count: state.int(0, 2048),
  indexPulses: state.int(0, 16),
  /** Of the ID that has just passed. */
  idTrack: state.u8,
  idSector: state.u8,
  idLength: state.u8,
  stepsInward: state.bool,
  showsTypeI: state.bool,
  motorOn: state.bool,
  drq: state.bool,
  intrq: state.bool,
  /** The I2 and I3 of the last Force Interrupt, until another command. */
  conditions: state.int(0, 15),
});

export type WdRegisters = state.StateOf<typeof WD_REGISTERS>;

export interface WdCore {
  readonly model: WdModel;
  readonly regs: WdRegisters;
  readonly path: DataPath;
  readonly drive: ChipDrive | undefined;
  readonly tick: number;
  /** Goes on at `step` after a time of the data sheet's. */
  wait(step: WdRegisters["step"], us: number): void;
  /** Ends the command, with these status bits added. */
  finish(bits?: number): void;
}
