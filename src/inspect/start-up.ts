/** What a user does at a computer that has just been switched on. */
import { BitslipError } from "../base/error.js";
import type { Rig } from "../systems/system.js";

export interface Press {
  readonly key: string;
  readonly fromSeconds: number;
  readonly toSeconds: number;
}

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
