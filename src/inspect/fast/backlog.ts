/**
 * The signals that the log lacks, since they were skimmed over or came before a snapshot that was restored. They are
 * got when someone asks, by a close replay that leaves the machine as it was.
 */
import type { Runner } from "../../chips/test-points.js";
import type { History, Stretch } from "../history.js";
import { LATE_CYCLES, type Listener } from "../listener.js";
import { Kind, type Signal } from "../signal.js";
import { countOf, LOG_CAPACITY, SignalLog, type Signals, signalsSince } from "../signal-log.js";
import type { Snapshot, Snapshots } from "../snapshots.js";
import type { Sink } from "../tap.js";
import { Skim } from "./skim.js";
import { markDisks, withoutEvents } from "./unseen.js";

interface Gap extends Stretch<Snapshot> {
  /** The log's count at the time. */
  readonly count: number;
  /** The signals that have been got, which are all those after a cycle. */
  got?: { readonly signals: readonly Signals[]; readonly fromCycle: number };
}

/**
 * The latest gaps have a snapshot of their own, so that they are right whatever the history's cap, and whatever was
 * changed outside `edit`. Older ones are replayed from the history.
 */
const MAX_GAPS = 64;
/** As the machine runs on, only so many keep what has been got. */
const MAX_GOT_GAPS = 8;
const LOGGED_KINDS = (1 << Kind.Instruction) - 1;

export class Backlog implements Sink {
  readonly kinds = LOGGED_KINDS;
  readonly placedKinds = LOGGED_KINDS;
  /** Oldest first. */
  private gaps: Gap[] = [];
  /** Where the log and the gaps begin, the signals of an edit there, and the history before it, latest first. */
  private start = { cycle: -Infinity, signals: [] as readonly Signals[], earlier: [] as Gap[] };
  private isFilled = false;
  private scratch: SignalLog | undefined = undefined;
  private readonly skim: Skim;

  constructor(
    private readonly listener: Listener,
    private readonly runner: Runner,
    private readonly snapshots: Snapshots,
    private readonly history: History<Snapshot>,
  ) {
    this.skim = new Skim(listener, runner, [], "all");
    listener.log.onClear = () => {
      this.gaps = [];
      this.startAt(-Infinity);
    };
    snapshots.onLoad = ({ editSignals }) => {
      listener.log.clear();
      this.startAt(runner.cycle, editSignals);
    };
  }

  /** The machine has been skimmed to the present from `snapshot`, which is that of `fromCycle`. */
  addGap(snapshot: Snapshot, fromCycle: number): void {
    const { gaps } = this;
    const { log } = this.listener;
    this.isFilled = false;
    gaps.push({ snapshot, fromCycle, toCycle: this.runner.cycle, inputs: [], count: log.count });
    for (let i = 0; i < gaps.length - MAX_GOT_GAPS; i++) gaps[i].got = undefined;
    if (gaps.length <= MAX_GAPS) return;
    const { count, toCycle } = gaps.shift() as Gap;
    log.first = Math.max(log.first, count);
    this.startAt(toCycle);
  }

  /** Unless it `mayReplay`, it gives only those that come after the last which is missing. */
  since(tick: number, mayReplay: boolean): Iterable<Signal> {
    return signalsSince(this.piecesFrom(Math.floor(tick / this.listener.ticksPerCycle), mayReplay), tick);
  }

  /** Gets those of the last `cycles` now, for someone who may ask when there can be no replay. */
  fill(cycles: number): void {
    if (!this.isFilled) this.piecesFrom(this.runner.cycle - cycles, true);
    this.isFilled = true;
  }

  /** Those from a cycle on, or as many as a log holds, and some earlier ones. */
  private piecesFrom(cycle: number, mayReplay: boolean): Signals[] {
    const pieces: Signals[] = [];
    let room = LOG_CAPACITY;
    for (const earlier of this.backwards(cycle - LATE_CYCLES, mayReplay)) {
      pieces.unshift(...earlier);
      for (const piece of earlier) room -= countOf(piece);
      if (room <= 0) break;
    }
    return pieces;
  }

  take(signal: Signal): void {
    if (signal.kind < Kind.Instruction) this.scratch?.add(signal);
  }

  private startAt(cycle: number, signals: readonly Signals[] = []): void {
    this.start = { cycle, signals, earlier: [] };
    this.isFilled = false;
  }

  private *backwards(cycle: number, mayReplay: boolean): Generator<readonly Signals[]> {
    const { log } = this.listener;
    const { start } = this;
    let toCount = log.count;
    for (const gap of this.gaps.toReversed()) {
      yield log.between(gap.count, toCount);
      yield this.signalsOf(gap, cycle, mayReplay);
      if (gap.got?.fromCycle !== gap.fromCycle) return;
      toCount = gap.count;
    }
    yield [...start.signals, ...log.between(0, toCount)];
    for (let index = 0, toCycle = start.cycle; toCycle > cycle; index++) {
      const stretch = this.history.stretchUpTo(toCycle);
      // What the head's watchers had gathered by a cold snapshot is not known.
      if (!stretch || stretch.snapshot.isCold) return;
      start.earlier[index] ??= { ...stretch, count: 0 };
      const gap = start.earlier[index];
      yield this.signalsOf(gap, cycle, mayReplay);
      if (gap.got?.fromCycle !== gap.fromCycle) return;
      yield gap.snapshot.editSignals;
      toCycle = gap.fromCycle;
    }
  }

  private signalsOf(gap: Gap, cycle: number, mayReplay: boolean): readonly Signals[] {
    const fromCycle = gap.inputs.length > 0 ? gap.fromCycle : Math.max(gap.fromCycle, cycle);
    if (mayReplay && fromCycle < (gap.got?.fromCycle ?? gap.toCycle))
      gap.got = { signals: this.unseen(() => this.replay(gap, fromCycle)), fromCycle };
    return gap.got?.signals ?? [];
  }

  private replay({ snapshot, inputs, toCycle }: Gap, fromCycle: number): Signals[] {
    const { runner, snapshots, skim } = this;
    const { tap, cpuTaps, ticksPerCycle } = this.listener;
    snapshots.rewind(snapshot);
    while (runner.cycle < fromCycle) skim.during(() => skim.runTo(fromCycle));
    this.scratch ??= new SignalLog();
    this.scratch.clear();
    for (let input = 0; runner.cycle < toCycle; ) {
      for (; inputs[input] <= runner.cycle; input += 2) snapshots.giveInput(inputs[input + 1]);
      runner.runTo(runner.cycle + 1);
      tap.turnTo(Math.floor(runner.cycle * ticksPerCycle));
      for (let i = 0; i < cpuTaps.length; i++) cpuTaps[i].look();
    }
    return this.scratch.between(0).map((piece) => piece.slice());
  }

  /** Does something while the signals come here, and then puts everything back. */
  private unseen<T>(action: () => T): T {
    const { listener, snapshots } = this;
    const { tap, cpuTaps, target } = listener;
    const looked = cpuTaps.map(({ hasLooked }) => hasLooked);
    const present = snapshots.capture();
    const giveDisksBack = markDisks(target.controller);
    return withoutEvents(target.controller, () => {
      tap.sink = this;
      try {
        return action();
      } finally {
        snapshots.rewind(present);
        giveDisksBack();
        tap.sink = listener;
        for (const [i, each] of cpuTaps.entries()) each.hasLooked = looked[i];
      }
    });
  }
}
