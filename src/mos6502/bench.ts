import type { Disk } from "../disk/disk.js";
import type { Cpu } from "./cpu.js";

/** A computer built on our CPU, as `run` and the debugger see it. Time is `cpu.cycle`. */
export interface Bench {
  readonly cpu: Cpu;
  /** Runs until `cycle`, or until the CPU stops at `cpu.stopAddress` or jams. */
  runCpuTo(cycle: number): void;
  /** Memory and registers, with no side effects. */
  peek(address: number): number;
  /** Stores into RAM. False if there is none at that address. */
  poke(address: number, value: number): boolean;
  /** Lays down any write in progress, and gives the disk as it now is. */
  currentDisk(): Disk | undefined;
}

/**
 * A program that tests the hardware from inside. Like any program for `run`, it begins at its label `start`,
 * or else at its first byte, and gives its verdict by reaching the label `pass` or `fail`.
 */
export interface TestRom {
  readonly name: string;
  readonly summary: string;
  readonly source: string;
  /** The disk that it is written for. */
  disk(): Disk;
}
