/** The controllers that `--via` names, each loaded only when it is used. */
import type { Disk } from "../disk/disk.js";
import type { Reading } from "../encodings/encoding.js";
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

export async function loadHardware(via: Via): Promise<Hardware> {
  return (await import(`./hardware/${via}.ts`)).hardware;
}
