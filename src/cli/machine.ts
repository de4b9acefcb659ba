/** The computers that `run --machine` names, each loaded only when it is used. */
import type { Disk } from "../disk/disk.js";
import type { Bench, TestRom } from "../mos6502/bench.js";

export const MACHINE_NAMES = ["1541", "apple2"] as const;
export type MachineName = (typeof MACHINE_NAMES)[number];

export interface MachineOptions {
  rom?: Uint8Array;
  cardRom?: Uint8Array;
  /** In the drive at power-on. */
  disk?: Disk;
  via?: string;
  seed?: number;
}

export interface Machine {
  readonly testRoms: readonly TestRom[];
  /** What a program may `.include`, by file name. */
  readonly includes: Readonly<Record<string, string>>;
  /** Where a program with no `.org` goes. */
  readonly defaultOrigin: number;
  /** How long the firmware runs before a program starts, unless `--boot` says. */
  readonly bootCycles: number;
  powerOn(options: MachineOptions): Bench;
}

export async function loadMachine(name: MachineName): Promise<Machine> {
  return (await (name === "1541" ? import("./machines/1541.js") : import("./machines/apple2.js"))).machine;
}
