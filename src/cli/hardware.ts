/** The controllers that `--via` names, each loaded only when it is used. */
import { hasText } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import { Disk, type Medium } from "../disk/disk.js";
import type { Reading } from "../encodings/encoding.js";
import { encodingOf } from "../encodings/registry.js";
import { readInput } from "./files.js";
import type { Via } from "./options.js";

export interface HardwareOptions {
  seed?: number;
  /** A 1541 ROM. */
  rom?: Uint8Array;
}

/** A device as `bridge` drives it. Ticks are the host's, and are known not to go back. */
export interface BridgeDevice {
  readonly registerCount: number;
  /** The largest value that a write may carry. */
  readonly maxValue: number;
  read(tick: number, register: number): number;
  write(tick: number, register: number, value: number): void;
  /** A Mac's SEL line. */
  select?(tick: number, level: number): void;
  /** A frame of a Mac's disk-speed bytes. */
  pwm?(tick: number, values: readonly number[]): void;
  /** Runs to `tick` and lays down any write in progress. Returns the disk, even if the host has ejected it. */
  finish(tick: number): Disk | undefined;
}

export interface Hardware {
  /** Reads every sector through the registers. A disk that this hardware cannot read gives bad sectors. */
  read(disk: Disk, options: HardwareOptions & { onProgress?: (fraction: number) => void }): Reading;
  /** `machine` and `hostHz` are those of the bridge's first line. */
  bridge?(machine: string, hostHz: number, disk: Disk | undefined, options: HardwareOptions): BridgeDevice;
}

const LOADERS: Readonly<Record<Via, () => Promise<{ hardware: Hardware }>>> = {
  1541: () => import("./hardware/1541.js"),
  iwm: () => import("./hardware/iwm.js"),
  swim: () => import("./hardware/swim.js"),
  disk2: () => import("./hardware/disk2.js"),
  separator: () => import("./hardware/separator.js"),
};

export async function loadHardware(via: Via): Promise<Hardware> {
  return (await LOADERS[via]()).hardware;
}

export const HARDWARE_NAMES: Readonly<Record<Via, string>> = {
  1541: "1541",
  iwm: "IWM",
  swim: "SWIM",
  disk2: "Disk II",
  separator: "data separator",
};

/** What can read each medium, the usual one first. */
export const READERS: Readonly<Record<Medium, readonly Via[]>> = {
  commodore: ["1541"],
  "apple-5.25": ["disk2", "iwm", "swim"],
  "apple-3.5": ["iwm", "swim"],
  mfm: ["separator", "swim"],
};

/** What would really read the disk. */
export function usualVia(disk: Disk): Via {
  return disk.medium === "mfm" && isMacintosh(disk) ? "swim" : READERS[disk.medium][0];
}

/** An MFM disk is a Mac's if it has an HFS volume's signature in its third sector. */
function isMacintosh(disk: Disk): boolean {
  const firstTrack = new Disk(disk);
  firstTrack.load(0, 0, () => disk.track(0, 0));
  const data = encodingOf(firstTrack).sectors(firstTrack)[2]?.data;
  return data !== undefined && hasText(data, 0, "BD");
}

/** `--seed` and `--rom`, for that hardware. */
export function hardwareOptions(via: Via, { seed, rom }: { seed?: number; rom?: string }): HardwareOptions {
  if (rom !== undefined && via !== "1541")
    throw new BitslipError("bad-argument", `--rom is for the 1541, not the ${HARDWARE_NAMES[via]}`);
  return { seed, rom: rom === undefined ? undefined : readInput(rom) };
}
