/** Every device as the debugger sees it. Devices are told apart by their shape, so that no chip is imported. */
import { BitslipError } from "../base/error.js";
import type { SavedState } from "../base/state.js";
import type { Mechanism } from "../drive/mechanism.js";
import type { Probe } from "../drive/probe.js";
import type { Bench } from "../mos6502/bench.js";
import { ClockRatio } from "../time/clock.js";

/** A `Drive1541`, any disk controller, or the Apple II bench. */
export interface Device {
  save(): SavedState;
  restore(state: SavedState): void;
}

/** @internal */
export interface Controller extends Device {
  readonly hostHz: number;
  readonly clockHz: number;
  /** That of the selected drive, and those of all. */
  readonly mechanism: Mechanism | undefined;
  readonly mechanisms?: readonly Mechanism[];
  probe?: Probe;
  /** Plain fields that the reports depend on, but that are no part of a saved state. */
  readonly probeMemory?: object;
  runTo(cycle: number): void;
}

/** @internal A machine that can run with no host. */
export interface Runner extends Device {
  readonly cycle: number;
  runTo(cycle: number): void;
  /** Brings any other count of time up to `cycle`. */
  settle?(): void;
}

/** @internal A 1541's serial lines. */
export interface SerialLines {
  readonly hostHz: number;
  /** The first at which the drive would be where it is. */
  readonly hostCycle: number;
  readonly low: number;
  cycleAt(hostCycle: number): number;
  pull(lines: number): void;
}

/** @internal */
export interface Target {
  readonly controller: Controller;
  readonly cycleHz: number;
  readonly bench?: Bench;
  readonly runner?: Runner;
  readonly serial?: SerialLines;
}

interface SerialDrive extends Controller {
  readonly cycle: number;
  readonly leadCycles: number;
  readonly board: Bench & { readonly lines: number; setHostLines(lines: number): void };
}

/** A computer with our CPU, or a scripted host. */
type Host = (Runner | (Bench & Device)) & { readonly controller: Controller };

const DRIVE_CPU_HZ = 1_000_000;

/** @internal */
export function targetOf(device: Device): Target {
  if (typeof device === "object" && device !== null) {
    if ("board" in device) return serialTarget(device as SerialDrive);
    if ("controller" in device) return hostTarget(device as Host);
    if ("mechanism" in device) return { controller: device as Controller, cycleHz: (device as Controller).hostHz };
  }
  throw new BitslipError("bad-argument", "expected a Drive1541, a disk controller or the Apple II bench");
}

function hostTarget(host: Host): Target {
  const { controller } = host;
  const cycleHz = controller.hostHz;
  return "cpu" in host
    ? { controller, cycleHz, bench: host, runner: new CpuRunner(host, host) }
    : { controller, cycleHz, runner: host };
}

function serialTarget(drive: SerialDrive): Target {
  const { board, hostHz } = drive;
  const toDrive = new ClockRatio(hostHz, DRIVE_CPU_HZ);
  const toHost = new ClockRatio(DRIVE_CPU_HZ, hostHz);
  const settle = (): void => drive.runTo(Math.max(drive.cycle, toHost.floor(board.cpu.cycle - drive.leadCycles)));
  const serial: SerialLines = {
    hostHz,
    get hostCycle() {
      return toHost.ceil(board.cpu.cycle - drive.leadCycles);
    },
    get low() {
      return board.lines;
    },
    cycleAt: (hostCycle) => toDrive.floor(hostCycle) + drive.leadCycles,
    pull: (lines) => board.setHostLines(lines),
  };
  const runner = Object.assign(new CpuRunner(board, drive), { settle });
  return { controller: drive, cycleHz: DRIVE_CPU_HZ, bench: board, runner, serial };
}

class CpuRunner implements Runner {
  private readonly bench: Bench;
  private readonly device: Device;

  constructor(bench: Bench, device: Device) {
    this.bench = bench;
    this.device = device;
  }

  get cycle(): number {
    return this.bench.cpu.cycle;
  }

  runTo(cycle: number): void {
    this.bench.runCpuTo(cycle);
  }

  save(): SavedState {
    return this.device.save();
  }

  restore(state: SavedState): void {
    this.device.restore(state);
  }
}
