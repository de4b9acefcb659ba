/** What a debugger's history keeps of one moment: the machine's state, and what its watchers had gathered by then. */
import type { Runner } from "../chips/test-points.js";
import type { SavedState } from "../device/saved-state.js";
import type { BusMark } from "./bus/bus-log.js";
import type { BusMonitor } from "./bus/monitor.js";
import type { Subject } from "./history.js";
import type { Listener } from "./listener.js";
import type { Passage } from "./passage.js";
import type { Signals } from "./signal-log.js";

export interface Snapshot {
  readonly state: SavedState;
  readonly passage: Passage;
  readonly probeMemory: object;
  /** Those of the edits that led to it, which no replay gives. */
  readonly editSignals: readonly Signals[];
  readonly monitor: BusMonitor;
  readonly busMark: BusMark;
  /** Whether the head was not being watched, so that `passage` and `probeMemory` are out of date. */
  readonly isCold: boolean;
}

export const NO_SIGNALS: readonly Signals[] = [];

export class Snapshots implements Subject<Snapshot> {
  /** Whether the head has gone unwatched in the stretch that has just been run. */
  isCold = false;
  editSignals = NO_SIGNALS;
  /** Hears that the history has restored one. */
  onLoad: (snapshot: Snapshot) => void = () => {};

  constructor(
    private readonly runner: Runner,
    private readonly listener: Listener,
  ) {}

  cycle(): number {
    return this.runner.cycle;
  }

  giveInput(lines: number): void {
    this.listener.target.serial?.pull(lines);
  }

  capture(): Snapshot {
    const { runner, isCold, editSignals } = this;
    const { target, tap, cpuTaps, busLog } = this.listener;
    runner.settle?.();
    for (const each of cpuTaps) each.skip();
    const probeMemory = { ...target.controller.probeMemory };
    const [monitor, busMark] = [tap.monitor.copy(), busLog.mark];
    return { state: runner.save(), passage: tap.passage.copy(), probeMemory, editSignals, monitor, busMark, isCold };
  }

  restore(snapshot: Snapshot): void {
    this.rewind(snapshot);
    this.onLoad(snapshot);
  }

  /** It leaves the log of signals alone. */
  rewind({ state, passage, probeMemory, monitor, busMark, isCold }: Snapshot): void {
    const { listener } = this;
    const { target, tap, cpuTaps, busLog } = listener;
    this.runner.restore(state);
    tap.passage = passage.copy();
    Object.assign(target.controller.probeMemory ?? {}, probeMemory);
    tap.monitor = monitor.copy();
    busLog.mark = busMark;
    this.isCold = isCold;
    listener.lastTick = 0;
    for (const each of cpuTaps) each.skip();
  }
}
