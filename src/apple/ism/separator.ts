/** The flip-flops and counters of the ISM's read side. */
import * as state from "../../base/state.js";
import type { Scanned } from "../iwm/read-ahead.js";
import {
  HUNTING,
  LOCKED,
  MAX_CORRECTION,
  MAX_TICKS,
  MIN_CORRECTION,
  NO_CLOCK,
  SYNC_INTERVALS,
  UNITY,
} from "./ism-constants.js";

export const ISM_READER_STATE = state.record({
  sinceTicks: state.int(0, MAX_TICKS),
  waiting: state.int(0, 0x44),
  context: state.int(0, 3),
  stage: state.int(HUNTING, LOCKED),
  run: state.int(0, SYNC_INTERVALS),
  runHalfClocks: state.int(0, SYNC_INTERVALS * 2 * MAX_TICKS),
  correction: state.int(MIN_CORRECTION, MAX_CORRECTION),
  bits: state.u8,
  mark: state.oneOf<number>(0, NO_CLOCK),
});

export type SeparatorState = state.StateOf<typeof ISM_READER_STATE>;

export class Separator implements Scanned {
  tick = 0;
  cursor = 0;
  sinceTicks = MAX_TICKS;
  /** The two readings of an interval that waits for the next, as in the table of kinds; 0 if none does. */
  waiting = 0;
  context = 0;
  stage = HUNTING;
  run = 0;
  runHalfClocks = 0;
  correction = UNITY;
  /** The byte so far. In MFM it is under a 1 that counts its bits. */
  bits = 0;
  mark = 0;

  copy(from: Separator): void {
    this.tick = from.tick;
    this.cursor = from.cursor;
    this.sinceTicks = from.sinceTicks;
    this.waiting = from.waiting;
    this.context = from.context;
    this.stage = from.stage;
    this.run = from.run;
    this.runHalfClocks = from.runHalfClocks;
    this.correction = from.correction;
    this.bits = from.bits;
    this.mark = from.mark;
  }

  save(): SeparatorState {
    return {
      sinceTicks: this.sinceTicks,
      waiting: this.waiting,
      context: this.context,
      stage: this.stage,
      run: this.run,
      runHalfClocks: this.runHalfClocks,
      correction: this.correction,
      bits: this.bits,
      mark: this.mark,
    };
  }

  restore(saved: SeparatorState, tick: number): void {
    this.tick = tick;
    this.sinceTicks = saved.sinceTicks;
    this.waiting = saved.waiting;
    this.context = saved.context;
    this.stage = saved.stage;
    this.run = saved.run;
    this.runHalfClocks = saved.runHalfClocks;
    this.correction = saved.correction;
    this.bits = saved.bits;
    this.mark = saved.mark;
  }

  startOver(): void {
    this.stage = HUNTING;
    this.context = 0;
    this.run = 0;
    this.runHalfClocks = 0;
    this.correction = UNITY;
    this.mark = 0;
  }
}
