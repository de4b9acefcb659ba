/**
 * Runs forward to just the stop that the stepper would reach. It skims from a snapshot, and where the skim has a
 * suspect it goes back unseen, skims up to that, and lets the stepper run through it. A reading 1541 goes
 * over twenty times as fast as with the stepper alone.
 */
import type { Runner } from "../../chips/test-points.js";
import type { Trigger } from "../breakpoints.js";
import type { Snapshot } from "../snapshots.js";
import type { Stepper } from "../stepper.js";
import type { Stop } from "../stop.js";
import type { Backlog } from "./backlog.js";
import { type Keeps, PIECE_CYCLES, Skim, type Span } from "./skim.js";
import { markDisks, withoutEvents } from "./unseen.js";

/** After a stretch in which the head went unheard, it takes so long for the tap to know where it is again. */
export const CONTEXT_CYCLES = 5000;
/** A shorter skim does not pay for its snapshot. */
const LEAST_CYCLES = 1000;
/** A run begins closely, so that the instruction at which it has stopped is no suspect. */
const LEAD_CYCLES = 8;
/** While suspects come too closely for skims to pay, ever more cycles go by without one. */
const MAX_REST_CYCLES = 32_000;
const NO_TRIGGERS: readonly Trigger[] = [];

export class Cruiser {
  private readonly runner: Runner;
  /** The last that was made for each use. */
  private readonly skims = new Map<Keeps | "travel", Skim>();
  private readonly restCycles = new WeakMap<Skim, number>();

  /** `maySkim` is false for a machine that cannot be taken back unseen. */
  constructor(
    private readonly stepper: Stepper,
    private readonly backlog: Backlog,
    private readonly maySkim: () => boolean,
  ) {
    this.runner = stepper.runner;
  }

  /** One for the present breakpoints; or, for travel, for none. */
  skimFor(use: Keeps | "travel"): Skim {
    const { listener } = this.stepper;
    const triggers = use === "travel" ? NO_TRIGGERS : listener.triggers;
    let skim = this.skims.get(use);
    if (skim?.triggers !== triggers) skim = new Skim(listener, this.runner, triggers, use === "travel" ? "all" : use);
    this.skims.set(use, skim);
    return skim;
  }

  /** Runs until a hit, a jam or `lastCycle`. */
  run(lastCycle: number, keeps: Keeps): Stop {
    const { stepper } = this;
    for (let closeCycle = this.runner.cycle + LEAD_CYCLES; ; ) {
      const rest = this.restCycles.get(this.skimFor(keeps)) ?? 0;
      const stop = stepper.runUntil(Math.min(closeCycle + rest, lastCycle));
      if (stop.reason !== "cycles" || stop.cycle >= lastCycle) return stop;
      // A handler may have set a breakpoint, or a watcher.
      const skim = this.skimFor(keeps);
      const isWatched = stepper.listener.hasWatchers && !stepper.listener.quiet;
      closeCycle = isWatched ? lastCycle : this.skimOn(skim, lastCycle - (skim.hearsHead ? 0 : CONTEXT_CYCLES));
    }
  }

  /** Runs to `cycle`. Hits are told to their handlers, but do not stop it. */
  runPastHits(cycle: number): void {
    while (this.runner.cycle < cycle - LEAST_CYCLES) this.run(cycle, "all");
    this.stepper.goOnTo(cycle);
  }

  /**
   * Goes to `cycle`, unheard and past any hit. If `anew`, it is replayed even when the machine is there already. The
   * stepper runs the last cycle.
   */
  travel(cycle: number, anew = false): void {
    const { stepper, runner } = this;
    const { history, listener } = stepper;
    const { quiet } = listener;
    const fromCycle = cycle - CONTEXT_CYCLES;
    listener.quiet = true;
    if (anew || cycle < runner.cycle || (cycle > runner.cycle && history.leadsTo(fromCycle))) history.loadAt(fromCycle);
    while (runner.cycle < cycle - LEAST_CYCLES) {
      const skim = this.skimFor("travel");
      const closeCycle = this.skimOn(skim, cycle - 1);
      stepper.goOnTo(Math.min(closeCycle + (this.restCycles.get(skim) ?? 0), cycle));
    }
    stepper.goOnTo(cycle);
    listener.quiet = quiet;
  }

  /** Skims as far towards `lastCycle` as it can, and gives the cycle up to which the stepper must then run. */
  private skimOn(skim: Skim, lastCycle: number): number {
    const { runner } = this;
    const { history, listener, snapshots } = this.stepper;
    const startCycle = runner.cycle;
    if (lastCycle - startCycle < LEAST_CYCLES || !this.maySkim()) return Infinity;
    if (history.changesWhenDue && history.dueCycle - startCycle < LEAST_CYCLES) return history.dueCycle + LEAST_CYCLES;
    const first = snapshots.capture();
    // An event that has a handler must be heard once, and with the machine as it is at that cycle.
    const suspect = withoutEvents(
      listener.target.controller,
      () => skim.during(() => this.skimChapters(skim, first, lastCycle)),
      () => skim.suspectPiece(),
    );
    const hasPaid = !suspect || runner.cycle - startCycle >= PIECE_CYCLES;
    const rest = this.restCycles.get(skim) ?? 0;
    this.restCycles.set(skim, hasPaid ? 0 : Math.min(2 * rest + LEAST_CYCLES, MAX_REST_CYCLES));
    if (!suspect) return runner.cycle + 1;
    if (snapshots.isCold && runner.cycle > suspect.fromCycle - CONTEXT_CYCLES) this.travel(runner.cycle, true);
    return Math.max(suspect.toCycle, runner.cycle + 1);
  }

  /** Ends at `lastCycle`, or just before the history changes the machine, or before the suspect that it returns. */
  private skimChapters(skim: Skim, first: Snapshot, lastCycle: number): Span | undefined {
    const { runner } = this;
    const { history, listener, snapshots } = this.stepper;
    for (let snapshot = first; ; snapshot = history.freshSnapshot ?? snapshots.capture()) {
      const fromCycle = runner.cycle;
      const giveDisksBack = markDisks(listener.target.controller);
      const suspect = skim.runTo(Math.min(lastCycle, history.dueCycle - (history.changesWhenDue ? 1 : 0)));
      if (suspect) {
        snapshots.rewind(snapshot);
        giveDisksBack();
        skim.takeSuspect();
        const toCycle = suspect.fromCycle - (skim.hearsHead ? 0 : CONTEXT_CYCLES);
        if (toCycle > fromCycle) skim.runTo(toCycle);
      }
      if (runner.cycle > fromCycle) {
        snapshots.isCold = !skim.hearsHead;
        if (skim.hearsHead) this.backlog.addGap(snapshot, fromCycle);
        else listener.log.clear();
      }
      if (runner.cycle < history.dueCycle) return suspect;
      history.follow();
      if (runner.cycle === lastCycle) return undefined;
    }
  }
}
