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

const lowBits = (value: number, count: number): number => value & ((1 << count) - 1);
const lowestOne = (value: number): number => 31 - Math.clz32(value & -value);

export class Noise extends Voice {
  white = false;
  private shifter = 0;
  /** Shifts that nobody has heard, put off because a reset often comes first. */
  private owedShifts = 0;
  private readonly model: Model;
  /**
   * How many shifts can be done at once: those before the first bit that is fed back reaches a tap. Strides take 10% off
   * the time of a song with drums.
   */
  private readonly strideShifts: number;

  constructor(buffer: StepBuffer, model: Model) {
    super(buffer);
    this.model = model;
    this.strideShifts = Math.max(Math.clz32(model.noiseTaps) - Math.clz32(model.noiseSeed) + 1, 1);
  }

  load(shifter: number): void {
    this.shifter = shifter;
    this.owedShifts = 0;
  }

  /** The shift register. */
  current(): number {
    if (this.owedShifts > 0) this.payShifts();
    return this.shifter;
  }

  runTo(clock: number): void {
    const { periodClocks, amplitude, buffer } = this;
    if (this.reloadClock > clock) return;
    if (amplitude === 0) {
      this.skipTo(clock);
      return;
    }
    let shifter = this.current();
    let next = this.reloadClock;
    for (let left = this.countReloads(clock); left > 0; ) {
      const count = Math.min(left, this.strideShifts);
      const after = this.shifted(shifter, count);
      // Bit n of `outputs` is the output after n shifts.
      const outputs = lowBits(shifter, count) | (after << count);
      for (let edges = lowBits(outputs ^ (outputs >> 1), count); edges !== 0; edges &= edges - 1) {
        const shift = lowestOne(edges);
        const wasHigh = (outputs >> shift) & 1;
        buffer.add(next + shift * periodClocks, (amplitude * (1 - 2 * wasHigh)) | 0, 1, 0);
      }
      shifter = after;
      next += count * periodClocks;
      left -= count;
    }
    this.shifter = shifter;
    this.level = this.output();
  }

  skipTo(clock: number): void {
    this.owedShifts += this.countReloads(clock);
  }

  protected output(): number {
    return this.amplitude !== 0 && this.current() & 1 ? this.amplitude : 0;
  }

  private payShifts(): void {
    let { shifter, owedShifts } = this;
    // Once the register comes round to `mark`, whole cycles can be left out.
    for (let done = 0, mark = -1, markedAt = 0; owedShifts > 0; ) {
      const count = Math.min(owedShifts, this.strideShifts);
      shifter = this.shifted(shifter, count);
      owedShifts -= count;
      done += count;
      if (shifter === mark) owedShifts %= done - markedAt;
      else if (mark < 0 && done >= LEAD_IN_SHIFTS) {
        mark = shifter;
        markedAt = done;
      }
    }
    this.load(shifter);
  }

  /** The register after `count` shifts, which are at most a stride. */
  private shifted(shifter: number, count: number): number {
    const { noiseTaps, noiseSeed, ncr } = this.model;
    let feedback = ncr && this.white ? -1 : 0;
    for (let taps = this.white ? noiseTaps : noiseTaps & -noiseTaps; taps !== 0; taps &= taps - 1) {
      feedback ^= shifter >> lowestOne(taps);
    }
    return (shifter >> count) | Math.imul(lowBits(feedback, count), noiseSeed >> (count - 1));
  }
}
