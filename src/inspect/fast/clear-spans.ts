/**
 * The spans of the history that have been run with certain breakpoints and no hit, so that a run back passes over them.
 * Through a 1541's whole history, that takes a millisecond in place of 300.
 */
import type { Trigger } from "../breakpoints.js";

interface ClearSpan {
  readonly fromCycle: number;
  toCycle: number;
  readonly triggers: readonly Trigger[];
}

const MAX_SPANS = 64;

export class ClearSpans {
  private spans: ClearSpan[] = [];

  /** None of `triggers` fires after `fromCycle` and up to `toCycle`. */
  add(fromCycle: number, toCycle: number, triggers: readonly Trigger[]): void {
    const last = this.spans.at(-1);
    if (toCycle <= fromCycle) return;
    if (last?.triggers === triggers && last.toCycle === fromCycle) last.toCycle = toCycle;
    else this.spans = [...this.spans.slice(1 - MAX_SPANS), { fromCycle, toCycle, triggers }];
  }

  /** What came after `cycle` is no longer the history. */
  cutAt(cycle: number): void {
    for (const span of this.spans) span.toCycle = Math.min(span.toCycle, cycle);
  }

  /** The last cycle up to `cycle` at which one of `triggers` may fire. */
  lastInDoubt(cycle: number, triggers: readonly Trigger[]): number {
    if (triggers.length === 0) return -Infinity;
    const span = this.spans.find(
      (each) => each.fromCycle < cycle && cycle <= each.toCycle && triggers.every((one) => each.triggers.includes(one)),
    );
    return span ? this.lastInDoubt(span.fromCycle, triggers) : cycle;
  }
}
