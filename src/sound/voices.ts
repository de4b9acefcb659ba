/** The tone and noise generators. Each works from one reload of its counter to the next, in clocks from the epoch. */
import type { Model } from "./models.js";
import type { SampleClock } from "./sample-clock.js";
import type { StepBuffer } from "./step-buffer.js";

export abstract class Voice {
  /** The clock at which the counter next runs out. */
  reloadClock = 0;
  periodClocks = 1;
  /** The level while the output is high. While it is low the level is 0, never the negative. */
  amplitude = 0;
  /** The level that the buffer has been told of. */
  level = 0;
  protected readonly buffer: StepBuffer;

  constructor(buffer: StepBuffer) {
    this.buffer = buffer;
  }

  /** Does every reload up to and including `clock`. */
  abstract runTo(clock: number): void;
  /** The same at once, with no sound. */
  abstract skipTo(clock: number): void;
  protected abstract output(): number;

  /** Makes any change of output heard at `clock`. */
  sound(clock: number): void {
    const level = this.output();
    if (level !== this.level) this.buffer.add(clock, level - this.level, 1, 0);
    this.level = level;
  }

  /** Moves the counter past `clock`, and returns how often it ran out. */
  protected countReloads(clock: number): number {
    if (this.reloadClock > clock) return 0;
    const reloads = Math.floor((clock - this.reloadClock) / this.periodClocks) + 1;
    this.reloadClock += reloads * this.periodClocks;
    return reloads;
  }
}

export class Tone extends Voice {
  high = false;
  /** The tone is too high for the sample rate, so all that the filter would leave of it is its mean. */
  ultrasonic = false;
  private readonly time: SampleClock;

  constructor(buffer: StepBuffer, time: SampleClock) {
    super(buffer);
    this.time = time;
  }

  runTo(clock: number): void {
    const { reloadClock, periodClocks, amplitude } = this;
    if (reloadClock > clock) return;
    if (this.ultrasonic || periodClocks < this.time.shortestPeriodClocks) {
      // Its first reload may take the tone out of hearing, or bring it back.
      this.skipTo(reloadClock);
      this.sound(reloadClock);
    }
    const first = this.reloadClock;
    const height = this.high ? 0 - amplitude : amplitude;
    const reloads = this.skipTo(clock);
    if (amplitude !== 0 && !this.ultrasonic) this.buffer.add(first, height, reloads, periodClocks);
    this.level = this.output();
  }

  skipTo(clock: number): number {
    const reloads = this.countReloads(clock);
    if (reloads & 1) this.high = !this.high;
    if (reloads > 0) this.ultrasonic = this.periodClocks < this.time.shortestPeriodClocks;
    return reloads;
  }

  protected output(): number {
    return this.ultrasonic ? this.amplitude >> 1 : this.high ? this.amplitude : 0;
  }
}

/** More shifts than any register takes to fall into its cycle. */
const LEAD_IN_SHIFTS = 32;

export class Noise extends Voice {
  white = false;
  private shifter = 0;
  /** Shifts that nobody has heard, put off because a reset often comes first. */
  private owedShifts = 0;
  private readonly model: Model;

  constructor(buffer: StepBuffer, model: Model) {
    super(buffer);
    this.model = model;
  }

  load(shifter: number): void {
    this.shifter = shifter;
    this.owedShifts = 0;
  }

  /** The shift register. */
  current(): number {
    let { shifter, owedShifts } = this;
    // Once the register comes round to `mark`, whole cycles can be left out.
    for (let done = 1, mark = -1; owedShifts > 0; done++) {
      shifter = this.shifted(shifter);
      owedShifts--;
      if (shifter === mark) owedShifts %= done - LEAD_IN_SHIFTS;
      if (done === LEAD_IN_SHIFTS) mark = shifter;
    }
    this.load(shifter);
    return shifter;
  }

  runTo(clock: number): void {
    const { periodClocks, amplitude, buffer } = this;
    if (amplitude === 0) {
      this.skipTo(clock);
      return;
    }
    let shifter = this.current();
    let next = this.reloadClock;
    for (; next <= clock; next += periodClocks) {
      const before = shifter & 1;
      shifter = this.shifted(shifter);
      if ((shifter & 1) !== before) buffer.add(next, before ? -amplitude : amplitude, 1, 0);
    }
    this.reloadClock = next;
    this.shifter = shifter;
    this.level = this.output();
  }

  skipTo(clock: number): void {
    this.owedShifts += this.countReloads(clock);
  }

  protected output(): number {
    return this.amplitude !== 0 && this.current() & 1 ? this.amplitude : 0;
  }

  private shifted(shifter: number): number {
    const { noiseTaps, noiseSeed, ncr } = this.model;
    let bits = shifter & (this.white ? noiseTaps : noiseTaps & -noiseTaps);
    bits ^= bits >> 8;
    bits ^= bits >> 4;
    // 0x6996 lists the parity of each nibble.
    const feedback = ((0x6996 >> (bits & 15)) & 1) ^ (ncr && this.white ? 1 : 0);
    return (shifter >> 1) | (noiseSeed & -feedback);
  }
}
