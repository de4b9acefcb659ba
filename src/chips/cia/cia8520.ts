/**
 * The MOS 8520: a 6526 with a 24-bit counter in place of the clock, and whose one-shot timers start when their high byte
 * is written. Its TOD and PC pins are not modelled, so the counter stands still. That its delays are a 6526's is a guess.
 */
import * as state from "../../base/state.js";
import { CIA_FIELDS, Cia } from "./cia.js";
import * as R from "./registers.js";
import { LOAD, RUNMODE_ONE_SHOT, START } from "./timer.js";

const COUNTER_BYTES = 3;

export const CIA_8520_STATE = state.record({ ...CIA_FIELDS, eventCount: state.bytes(COUNTER_BYTES) });

type Cia8520State = state.StateOf<typeof CIA_8520_STATE>;

const isCounter = (register: number): boolean => register >= R.TOD_10THS && register < R.SDR;

export class Cia8520 extends Cia {
  private readonly eventCount = new Uint8Array(COUNTER_BYTES);

  override peek(register: number): number {
    return isCounter(register) ? (this.eventCount[register - R.TOD_10THS] ?? 0) : super.peek(register);
  }

  override read(cycle: number, register: number): number {
    return isCounter(register) ? this.peek(register) : super.read(cycle, register);
  }

  override write(cycle: number, register: number, value: number): void {
    if (isCounter(register)) {
      if ((this.peek(R.CRB) & R.CRB_ALARM) === 0) this.eventCount[register - R.TOD_10THS] = value;
      return;
    }
    super.write(cycle, register, value);
    if (register !== R.TA_HI && register !== R.TB_HI) return;
    const control = register === R.TA_HI ? R.CRA : R.CRB;
    if (this.peek(control) & RUNMODE_ONE_SHOT) super.write(cycle, control, this.peek(control) | START | LOAD);
  }

  override save(): Cia8520State {
    return { ...super.save(), pcCycle: 0, eventCount: this.eventCount.slice() };
  }

  /** A reset gives a 6526's state, with no count. */
  override restore(saved: Cia8520State): void {
    super.restore(saved);
    this.eventCount.set(saved.eventCount ?? [0, 0, 0]);
  }
}
