/** How a 1541 is stored. */
import * as state from "../../base/state.js";
import { addClockFields, CLOCK_FIELDS } from "../../device/host-clock.js";
import { romStateOf } from "../../device/rom-socket.js";
import type { Migration, StateFormat } from "../../device/saved-state.js";
import { BOARD_1541_FIELDS, EXTRA_FIELDS, ROM_BYTES } from "./board.js";
import { TICKS_PER_CYCLE } from "./gcr-circuit.js";

const STATE = state.record({ ...CLOCK_FIELDS, board: state.record({ ...BOARD_1541_FIELDS, ...EXTRA_FIELDS }) });

type Drive1541State = state.StateOf<typeof STATE>;

/** The CRC-32 of our DOS as it was released with version 1. */
const VERSION_1_DOS = 0xae36eb04;

/** Version 1 did not say whose the ROM was, and kept its two timers in one list, in CPU cycles. */
const fromVersion1: Migration = (old, hostHz) => {
  const board = state.fields(old.board, "board");
  const diskSide = state.fields(board.diskSide, "board.diskSide");
  const timers = state.list(state.due, 2, 2)(diskSide.timers, "board.diskSide.timers");
  const [rotorTick, dueTick] = timers.map((cycle) => cycle * TICKS_PER_CYCLE);
  const slot = { ...state.fields(diskSide.slot, "board.diskSide.slot"), dueTick };
  const rom = romStateOf(state.bytes(ROM_BYTES)(board.rom, "board.rom"), VERSION_1_DOS);
  const parts = { leadTicks: old.leadCycles, board: { ...board, rom, diskSide: { ...diskSide, rotorTick, slot } } };
  return { ...addClockFields(old, hostHz), ...parts };
};

export const FORMAT_1541: StateFormat<Drive1541State> = { device: "1541", shape: STATE, migrations: [fromVersion1] };
