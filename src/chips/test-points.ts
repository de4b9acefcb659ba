/** The one way in which a debugger learns what a device has: its clocks, registers, mechanisms and CPU. */
import { BitslipError } from "../base/error.js";
import type { SavedState } from "../device/saved-state.js";
import type { Controller } from "../drive/controller.js";
import type { Bench } from "../mos6502/bench.js";
import type { GcrPoints } from "./gcr-points.js";
import type { Peripherals } from "./peripherals.js";

export interface TestPoints {
  /** Gives the probe, the registers and the mechanisms. */
  readonly controller: Controller;
  /** The rate of the cycles that the debugger counts: those of our CPU at its fastest if there is one, and else the host's. */
  readonly cycleHz: number;
  /** Our CPU that works the controller. */
  readonly bench?: Bench;
  /** The computer, where that is another CPU. */
  readonly host?: Bench;
  readonly peripherals?: Peripherals;
  readonly runner?: Runner;
  readonly serial?: SerialLines;
  /** That of a drive with `serial`. It has `neighbours` while it shares a `SerialBus`. */
  readonly board?: { readonly neighbours: object | undefined; readonly diskSide?: GcrPoints };
  /** Where the host's program counter is known: that of `host`, or what a recording gives. -1 if it has given none. */
  hostPc?(): number;
}

/** A machine that can run with no host. Its cycles count from power-on, and are never rebased. */
export interface Runner {
  readonly cycle: number;
  /** For one that cannot run for ever. */
  readonly endCycle?: number;
  runTo(cycle: number): void;
  /** Brings any other count of time up to `cycle`. */
  settle?(): void;
  /** Plain data, which may share parts that never change. */
  save(): SavedState;
  restore(saved: SavedState): void;
}

/** A Commodore drive's serial lines. */
export interface SerialLines {
  readonly hostHz: number;
  /** The first at which the drive would be where it is. */
  readonly hostCycle: number;
  readonly low: number;
  cycleAt(hostCycle: number): number;
  pull(lines: number): void;
  watch(probe: SerialProbe | undefined): void;
}

/** What a Commodore drive tells of its orders, in the debugger's cycles. It costs the drive none of its shortcuts. */
export interface SerialProbe {
  /** The lines that each side now holds low. */
  lines(cycle: number, hostLow: number, driveLow: number): void;
  /** The drive's CPU has put a job in the queue. */
  job(cycle: number, job: Job): void;
}

export interface Job {
  /** The place in the queue, which has a buffer of its own. */
  readonly slot: number;
  readonly code: number;
  /** What the job is for, which need not be where the head is. */
  readonly toTrack: number;
  readonly sector: number;
}

export interface Inspectable {
  readonly testPoints: TestPoints;
}

/** Refuses anything that a debugger cannot watch. */
export function testPointsOf(device: object): TestPoints {
  const points = (device as Partial<Inspectable> | undefined)?.testPoints;
  if (points) return points;
  throw new BitslipError("bad-argument", "expected a Commodore drive, a disk controller, a C64 or an Apple II");
}

/**
 * The debugger's time, as the CPU that works the controller has it. That is not the CPU's own count on a 1571, whose
 * cycles may take two of the debugger's. Unlike a computer's runner, it may be asked from inside the CPU.
 */
export function clockOf({ controller, bench }: TestPoints): { readonly cycle: number } | undefined {
  return (controller as Partial<Inspectable>).testPoints?.runner ?? bench?.cpu;
}

/** Runs a device by its CPU. It is a class, since an object literal with a getter is slow to read on every cycle. */
export class CpuRunner implements Runner {
  constructor(
    private readonly bench: Bench,
    private readonly device: Pick<Runner, "save" | "restore">,
  ) {}

  get cycle(): number {
    return this.bench.cpu.cycle;
  }

  runTo(cycle: number): void {
    this.bench.runCpuTo(cycle);
  }

  save(): SavedState {
    return this.device.save();
  }

  restore(saved: SavedState): void {
    this.device.restore(saved);
  }
}
