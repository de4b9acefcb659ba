import type { Disk } from "../disk/disk.js";
import type { Cpu } from "./cpu.js";

/** A computer built on our CPU, as `run` and the debugger see it. Time is `cpu.cycle`. */
export interface Bench {
  readonly cpu: Cpu;
  /** Where a program can give a verdict by a write: the last that it gave, which is 0 for a pass. */
  readonly verdict?: number;
  /** Runs until `cycle`, or until the CPU stops at `cpu.stopAddress`, or gives a verdict. */
  runCpuTo(cycle: number): void;
  /** Memory and registers, with no side effects. */
  peek(address: number): number;
  /** Stores into RAM. False if there is none at that address. */
  poke(address: number, value: number): boolean;
  /** Lays down any write in progress, and gives the disk as it now is. */
  currentDisk(): Disk | undefined;
  /** If the CPU has jammed for want of its maker's ROM: a sentence that says so. */
  needsRom?(): string | undefined;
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

export type RunEnd = "until" | "cycles" | "pass" | "fail" | "jam";

/** How often a run looks for a jam. */
const JAM_CHECK_CYCLES = 1000;
/** With two CPUs, each look costs the second its run ahead. */
const PAIR_CHECK_CYCLES = 50_000;

/** Runs to the next instruction boundary, through any reset or interrupt sequence. */
export function finishInstruction(bench: Bench): void {
  while (!bench.cpu.aboutToExecute && !bench.cpu.jammed) bench.runCpuTo(bench.cpu.cycle + 1);
}

/** Runs until the CPU is about to execute one of `stops`, or gives a verdict, or it or `other` jams; or to `limitCycle`. */
export function runToStop(bench: Bench, stops: ReadonlyMap<number, RunEnd>, limitCycle: number, other?: Cpu): RunEnd {
  const { cpu } = bench;
  // The CPU watches for one address by itself; more than that takes a look after every cycle.
  const stride = stops.size > 1 ? 1 : other && other !== cpu ? PAIR_CHECK_CYCLES : JAM_CHECK_CYCLES;
  cpu.stopAddress = stops.size === 1 ? [...stops.keys()][0] : -1;
  const stopNow = (): RunEnd | undefined => {
    if (bench.verdict !== undefined) return bench.verdict === 0 ? "pass" : "fail";
    return cpu.jammed || other?.jammed ? "jam" : cpu.aboutToExecute ? stops.get(cpu.pc) : undefined;
  };
  while (!stopNow() && cpu.cycle < limitCycle) bench.runCpuTo(Math.min(cpu.cycle + stride, limitCycle));
  cpu.stopAddress = -1;
  return stopNow() ?? "cycles";
}
