/** What a session needs of each family's hardware. */
import type { Disk } from "../../disk/disk.js";
import type { Mechanism } from "../../drive/mechanism.js";
import type { TestRom } from "../../mos6502/bench.js";
import type { Device } from "../target.js";

export type Via = "1541" | "iwm" | "swim" | "disk2" | "separator";

export interface RigOptions {
  via?: Via;
  /** A 1541's ROM, or an Apple II's system ROM and its card's. */
  rom?: Uint8Array;
  cardRom?: Uint8Array;
  seed?: number;
}

export interface Register {
  readonly name: string;
  readonly value: number;
  readonly bits: number;
  /** What the value means. */
  readonly note?: string;
}

export interface Tracks {
  readonly min: number;
  readonly max: number;
  readonly step: number;
}

export interface Programs {
  /** What a program may `.include`, by file name. */
  readonly includes: Readonly<Record<string, string>>;
  readonly defaultOrigin: number;
  readonly testRoms: readonly TestRom[];
  /** How long the firmware runs before a program starts. */
  readonly bootCycles: number;
}

export interface Rig {
  /** What the debugger runs. */
  readonly device: Device;
  /** That of the drive with the disk. */
  readonly mechanism: Mechanism;
  readonly tracks: Tracks;
  readonly heads: number;
  /** Absent where a script is the host. */
  readonly programs?: Programs;
  /** Puts the head there, starts the motor and sets the host to read, all in no time. */
  hold(track: number, head: number): void;
  registers(): Register[];
}

/** Powers a machine on, with the disk in. */
export type RigMaker = (disk: Disk, options: RigOptions) => Rig;

/** The names of the bits that are set, the top one first. A name of "-" is left out. */
export function flags(value: number, names: string): string {
  const all = names.split(" ");
  return all.filter((name, i) => name !== "-" && (value >> (all.length - 1 - i)) & 1).join(" ");
}

export function nearest(choices: readonly number[], missOf: (choice: number) => number): number {
  return choices.reduce((best, choice) => (Math.abs(missOf(choice)) < Math.abs(missOf(best)) ? choice : best));
}
