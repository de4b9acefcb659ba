/** Looks through the history, from the present backwards, for a hit or for the end of a step. */
import type { Stepper } from "../stepper.js";
import type { Stop } from "../stop.js";
import type { ClearSpans } from "./clear-spans.js";
import type { Cruiser } from "./cruiser.js";
import type { Skim, Span } from "./skim.js";

/** A replay goes forwards, so each takes a span twice as long as the one before: what is near is found soon. */
const FIRST_SPAN_CYCLES = 4096;
const MAX_CLOSE_CYCLES = 1 << 17;
const MAX_JOINED_CYCLES = 1 << 15;
const MAX_SKIM_CYCLES = 1 << 21;

export class Search {
  constructor(
    private readonly stepper: Stepper,
    private readonly cruiser: Cruiser,
    private readonly clearSpans: ClearSpans,
  ) {}

  /** Goes back to the last hit, and by `cycles` at most. */
  backToHit(cycles: number): Stop {
    const { stepper, cruiser } = this;
    const { history, runner, listener, snapshots, hits } = stepper;
    const skim = cruiser.skimFor("nothing");
    const limitCycle = this.limitOf(cycles);
    let endCycle = runner.cycle - 1;
    for (let spanCycles = FIRST_SPAN_CYCLES; ; spanCycles = Math.min(2 * spanCycles, MAX_SKIM_CYCLES)) {
      endCycle = this.clearSpans.lastInDoubt(endCycle, listener.triggers);
      if (endCycle < limitCycle || endCycle <= history.earliestCycle) return this.giveUpAt(limitCycle, cycles);
      history.loadAt(Math.max(endCycle - spanCycles, limitCycle - 1));
      const firstCycle = runner.cycle;
      // Bytes or a sync may have begun in the chapter before.
      if (snapshots.isCold && skim.hearsHead) cruiser.travel(firstCycle, true);
      for (const { fromCycle, toCycle } of skim.during(() => this.suspectsUpTo(skim, endCycle)).reverse()) {
        const found = this.arrivals(Math.max(fromCycle, limitCycle - 1), toCycle, () => hits.length > 0).at(-1);
        if (found === undefined) continue;
        cruiser.travel(found, true);
        return stepper.stopAtHit();
      }
      endCycle = firstCycle;
    }
  }

  /** Goes back until it has `arrived` `count` times, and then `shortCycles` more; and by `cycles` at most. */
  backTo(arrived: () => boolean, count: number, cycles: number, shortCycles = 0): Stop {
    const { history, runner } = this.stepper;
    const limitCycle = this.limitOf(cycles);
    const firstCycle = Math.max(limitCycle - 1, history.earliestCycle);
    let wanted = count;
    for (let endCycle = runner.cycle - 1, spanCycles = FIRST_SPAN_CYCLES; endCycle > firstCycle; ) {
      const fromCycle = Math.max(endCycle - spanCycles, firstCycle);
      const found = this.arrivals(fromCycle, endCycle, arrived);
      if (found.length >= wanted) {
        this.cruiser.travel(found[found.length - wanted] - shortCycles, true);
        return { reason: "step", cycle: runner.cycle };
      }
      wanted -= found.length;
      endCycle = fromCycle;
      spanCycles = Math.min(2 * spanCycles, MAX_CLOSE_CYCLES);
    }
    return this.giveUpAt(limitCycle, cycles);
  }

  private limitOf(cycles: number): number {
    return Math.max(this.stepper.runner.cycle - cycles, this.stepper.history.earliestCycle);
  }

  private giveUpAt(limitCycle: number, cycles: number): Stop {
    const { history, runner, listener } = this.stepper;
    // A search may have skimmed to that very cycle, keeping nothing.
    const isThere = runner.cycle === limitCycle && (cycles === 0 || listener.triggers.length === 0);
    if (!isThere) this.cruiser.travel(limitCycle, true);
    return { reason: limitCycle === history.earliestCycle ? "start" : "cycles", cycle: runner.cycle };
  }

  private suspectsUpTo(skim: Skim, endCycle: number): Span[] {
    const { history, runner } = this.stepper;
    const suspects: (Span | undefined)[] = [];
    while (runner.cycle < endCycle) {
      suspects.push(skim.runTo(Math.min(endCycle, history.dueCycle)));
      if (runner.cycle >= history.dueCycle) history.follow();
      // The host's input may end a command.
      suspects.push(skim.takeSuspect());
    }
    return joined(suspects.filter((suspect) => suspect !== undefined));
  }

  /** Replays a span closely, and gives the cycles after which it had `arrived`. */
  private arrivals(fromCycle: number, toCycle: number, arrived: () => boolean): number[] {
    const { stepper } = this;
    const found: number[] = [];
    if (toCycle <= fromCycle) return found;
    stepper.listener.quiet = true;
    this.cruiser.travel(fromCycle, true);
    while (stepper.runner.cycle < toCycle) {
      stepper.advance();
      if (arrived()) found.push(stepper.runner.cycle);
    }
    return found;
  }
}

/** To travel to a suspect takes about as long as to run closely through a first span, so near ones are run as one. */
function joined(suspects: readonly Span[]): Span[] {
  const spans: Span[] = [];
  for (const { fromCycle, toCycle } of suspects) {
    const last = spans.at(-1);
    const joins = last && fromCycle - last.toCycle < FIRST_SPAN_CYCLES && toCycle - last.fromCycle < MAX_JOINED_CYCLES;
    if (joins) spans.pop();
    spans.push({ fromCycle: joins ? Math.min(last.fromCycle, fromCycle) : fromCycle, toCycle });
  }
  return spans;
}
