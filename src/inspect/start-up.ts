/** What a user does at a computer that has just been switched on. */
import { BitslipError } from "../base/error.js";
import type { Press } from "../chips/peripherals.js";
import type { Program } from "../mos6502/assembler.js";
import { type Bench, finishInstruction } from "../mos6502/bench.js";
import type { Rig } from "../systems/system.js";
import { checkRam, storeInRam } from "./ram.js";

/** Long enough for a game that looks only now and then. */
export const PRESS_SECONDS = 0.25;

export interface StartUp {
  /** A PRG file to run. */
  readonly program?: Uint8Array;
  /** Typed as the program asks for keys. */
  readonly keys?: string;
  readonly presses?: readonly Press[];
  /** Whether to start the disk, if there is no program and nothing to type. */
  readonly startsDisk?: boolean;
}

export function startUp({ device, autostart }: Rig, { program, keys, presses = [], startsDisk }: StartUp): void {
  const { peripherals } = device.testPoints;
  if (program || (startsDisk && keys === undefined)) autostart?.(program);
  if (keys === undefined && presses.length === 0) return;
  if (!peripherals)
    throw new BitslipError("bad-argument", "this machine has no keys: choose a computer, with --machine");
  peripherals.type(keys ?? "");
  for (const { key, fromSeconds, toSeconds } of presses) {
    peripherals.setKey(key, true, Math.round(fromSeconds * peripherals.hostHz));
    peripherals.setKey(key, false, Math.round(toSeconds * peripherals.hostHz));
  }
}

/** Lets the firmware boot, puts a program in RAM, and stands at its `start`. */
export function startProgram(
  bench: Bench,
  bootCycles: number,
  { origin, bytes, symbols }: Pick<Program, "origin" | "bytes"> & { readonly symbols?: ReadonlyMap<string, number> },
): void {
  bench.runCpuTo(bootCycles);
  finishInstruction(bench);
  checkRam(bench, origin, bytes);
  storeInRam(bench, origin, bytes);
  bench.cpu.jump(symbols?.get("start") ?? origin);
}
