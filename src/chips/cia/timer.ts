/**
 * One of a 6526's two interval timers. A command takes a cycle or two to reach the counter, and the flags here are the
 * stages of that delay. Their lengths are those that Wolfgang Lorenz's test suite measures on a real chip.
 */
import * as state from "../../base/state.js";

/** The bits that CRA and CRB share. */
export const START = 0x01;
export const PBON = 0x02;
const OUTMODE_TOGGLE = 0x04;
export const RUNMODE_ONE_SHOT = 0x08;
export const LOAD = 0x10;

export const TIMER_STATE = state.record({
  counter: state.u16,
  latch: state.u16,
  control: state.u8,
  isArmed: state.bool,
  isCounting: state.bool,
  isStepped: state.bool,
  wasOneShot: state.bool,
  loads: state.int(0, 7),
  toggle: state.bool,
  pulse: state.bool,
});

type TimerState = state.StateOf<typeof TIMER_STATE>;

/** `loads` shifts down each cycle. The latch went into the counter in the last cycle, or will in the one after this. */
const LOADED = 1;
const LOADS_NEXT = 4;

export class IntervalTimer {
  counter = 0xffff;
  latch = 0xffff;
  control = 0;
  private isStepped = false;
  private isArmed = false;
  private isCounting = false;
  private wasOneShot = false;
  private loads = 0;
  private toggle = false;
  private pulse = false;

  /** `inModeBits` are those of the control register that are 0 when it counts the clock. */
  constructor(private readonly inModeBits: number) {}

  /** What it puts on PB6 or PB7, if PBON is set. */
  get output(): boolean {
    return this.control & OUTMODE_TOGGLE ? this.toggle : this.pulse;
  }

  /** For how many cycles nothing will happen but counting. */
  get quietCycles(): number {
    const { countsClock } = this;
    const isSettled =
      this.isArmed === countsClock &&
      this.isCounting === countsClock &&
      this.wasOneShot === ((this.control & RUNMODE_ONE_SHOT) !== 0) &&
      this.loads === 0 &&
      !this.isStepped;
    return !isSettled ? 0 : countsClock ? Math.max(this.counter - 1, 0) : Infinity;
  }

  /** For a quiet timer that runs for ever: after how many cycles it and its toggle are as they are now. Else Infinity. */
  get repeatCycles(): number {
    const repeats = this.isCounting && !this.wasOneShot && this.counter <= this.latch;
    return repeats ? 2 * (this.latch + 1) : Infinity;
  }

  /** Passes over cycles that are known to be quiet. */
  skip(cycles: number): void {
    if (this.isCounting) this.counter -= cycles;
  }

  /** Runs one cycle. True if it underflows. */
  tick(): boolean {
    if (this.isCounting && this.counter > 0) this.counter--;
    this.isCounting = this.isArmed || this.isStepped;
    this.isArmed = this.countsClock;
    this.isStepped = false;
    this.loads >>= 1;
    this.pulse = this.isCounting && this.counter === 0;
    const isOneShot = (this.control & RUNMODE_ONE_SHOT) !== 0;
    if (this.pulse) {
      this.loads |= LOADED;
      this.toggle = !this.toggle;
      if (isOneShot || this.wasOneShot) {
        this.control &= ~START;
        this.isArmed = false;
      }
    }
    this.wasOneShot = isOneShot;
    if (this.loads & LOADED) {
      this.counter = this.latch;
      this.isCounting = false;
    }
    return this.pulse;
  }

  /** One pulse from CNT, or from timer A. */
  step(): void {
    if (this.control & START) this.isStepped = true;
  }

  writeLow(value: number): void {
    this.latch = (this.latch & 0xff00) | value;
    if (this.loads & LOADED) this.counter = this.latch;
  }

  writeHigh(value: number): void {
    this.latch = (value << 8) | (this.latch & 0xff);
    if (this.loads & LOADED) this.counter = this.latch;
    if ((this.control & START) === 0) this.loads |= LOADS_NEXT;
  }

  writeControl(value: number): void {
    if (value & ~this.control & START) this.toggle = true;
    if (value & LOAD) this.loads |= LOADS_NEXT;
    this.control = value & ~LOAD;
  }

  save(): TimerState {
    const { counter, latch, control, isArmed, isCounting, isStepped, wasOneShot, loads, toggle, pulse } = this;
    return { counter, latch, control, isArmed, isCounting, isStepped, wasOneShot, loads, toggle, pulse };
  }

  restore(saved: TimerState): void {
    this.counter = saved.counter;
    this.latch = saved.latch;
    this.control = saved.control;
    this.isArmed = saved.isArmed;
    this.isCounting = saved.isCounting;
    this.isStepped = saved.isStepped;
    this.wasOneShot = saved.wasOneShot;
    this.loads = saved.loads;
    this.toggle = saved.toggle;
    this.pulse = saved.pulse;
  }

  private get countsClock(): boolean {
    return (this.control & (START | this.inModeBits)) === START;
  }
}
