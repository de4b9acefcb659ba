/**
 * A 6526's time-of-day clock and its alarm: tenths, seconds, minutes and hours, in BCD. Each digit is a binary counter
 * that is cleared only on passing its last decimal value, so one that is set beyond that runs on and carries nothing.
 */
import * as state from "../../base/state.js";

const TENTHS = 0;
const SECONDS = 1;
const MINUTES = 2;
const HOURS = 3;
const PM = 0x80;
const MASKS = [0x0f, 0x7f, 0x7f, 0x9f];
/** The divider has six states, of which 50 Hz uses five. */
const DIVIDER_STATES = 6;

export const TIME_OF_DAY_STATE = state.record({
  time: state.bytes(4),
  alarm: state.bytes(4),
  latched: state.optional(state.bytes(4)),
  isRunning: state.bool,
  divider: state.int(0, DIVIDER_STATES - 1),
});

type TimeOfDayState = state.StateOf<typeof TIME_OF_DAY_STATE>;

export class TimeOfDay {
  private readonly time = Uint8Array.of(0, 0, 0, 1);
  private readonly alarm = new Uint8Array(4);
  /** What reads give, from a read of the hours until one of the tenths. */
  private latched: Uint8Array | undefined = undefined;
  private isRunning = false;
  private divider = 0;

  /** One cycle of the mains. True if the alarm goes off. */
  pulse(is50Hz: boolean): boolean {
    if (!this.isRunning) return false;
    const isTenth = this.divider === (is50Hz ? 4 : 5);
    this.divider = isTenth ? 0 : (this.divider + 1) % DIVIDER_STATES;
    if (!isTenth) return false;
    const carries =
      this.count(TENTHS, 0, 0xf, 9) &&
      this.count(SECONDS, 0, 0xf, 9) &&
      this.count(SECONDS, 4, 7, 5) &&
      this.count(MINUTES, 0, 0xf, 9) &&
      this.count(MINUTES, 4, 7, 5);
    if (carries) this.countHour();
    return this.isAtAlarm;
  }

  peek(index: number): number {
    return (this.latched ?? this.time)[index];
  }

  read(index: number): number {
    const value = this.peek(index);
    if (index === HOURS) this.latched ??= this.time.slice();
    else if (index === TENTHS) this.latched = undefined;
    return value;
  }

  /** True if the alarm goes off. */
  write(index: number, value: number, setsAlarm: boolean): boolean {
    const wasAtAlarm = this.isAtAlarm;
    const digits = value & MASKS[index];
    if (setsAlarm) this.alarm[index] = digits;
    else {
      // Arriving at 12 changes AM and PM, even by a write.
      this.time[index] = index === HOURS && (digits & ~PM) === 0x12 ? digits ^ PM : digits;
      if (index === TENTHS && !this.isRunning) this.divider = 0;
      if (index === TENTHS || index === HOURS) this.isRunning = index === TENTHS;
    }
    return this.isAtAlarm && !wasAtAlarm;
  }

  save(): TimeOfDayState {
    const { time, alarm, latched, isRunning, divider } = this;
    return { time: time.slice(), alarm: alarm.slice(), latched: latched?.slice(), isRunning, divider };
  }

  restore(saved: TimeOfDayState): void {
    this.time.set(saved.time);
    this.alarm.set(saved.alarm);
    this.latched = saved.latched;
    this.isRunning = saved.isRunning;
    this.divider = saved.divider;
  }

  private get isAtAlarm(): boolean {
    return this.time.every((digits, i) => digits === this.alarm[i]);
  }

  /** Counts the digit at `shift`, which has the bits of `mask`. True if it carries. */
  private count(index: number, shift: number, mask: number, last: number): boolean {
    const digit = (this.time[index] >> shift) & mask;
    this.time[index] ^= (digit ^ (digit === last ? 0 : (digit + 1) & mask)) << shift;
    return digit === last;
  }

  private countHour(): void {
    const hour = this.time[HOURS] & ~PM;
    const next = hour === 0x09 ? 0x10 : hour === 0x12 ? 0x01 : (hour & 0x10) | ((hour + 1) & 0x0f);
    this.time[HOURS] = next | ((this.time[HOURS] & PM) ^ (next === 0x12 ? PM : 0));
  }
}
