import { ClockRatio } from "../time/clock.js";
import { PHASE_BITS, STOP_BAND } from "./kernel.js";

/** Places the chip's clocks among the unread samples, in whole numbers, so that nothing drifts. */
export class SampleClock {
  readonly sampleRate: number;
  /** The first unread sample, counted from clock 0. */
  first = 0;
  /** The clock that begins the second of `first`. Voices count from it, and so stay within small integers. */
  epoch = 0;
  clockHz = 0;
  /** A tone with a shorter period than this is too high for the sample rate. */
  shortestPeriodClocks = 0;
  private toSamples!: ClockRatio;
  private toClocks!: ClockRatio;
  private samplesIntoEpoch = 0;

  constructor(clockHz: number, sampleRate: number) {
    this.sampleRate = sampleRate;
    this.setClockHz(clockHz);
  }

  /** Clocks count from sample 0 at this rate, as if it had always held. */
  setClockHz(clockHz: number): void {
    const { sampleRate } = this;
    this.clockHz = clockHz;
    this.epoch = ((this.first - this.samplesIntoEpoch) / sampleRate) * clockHz;
    this.shortestPeriodClocks = clockHz / (2 * STOP_BAND * sampleRate);
    this.toSamples = new ClockRatio(clockHz, sampleRate);
    this.toClocks = new ClockRatio(sampleRate, clockHz);
  }

  /** Passes `count` samples. Returns how many clocks that moved the epoch. */
  pass(count: number): number {
    const seconds = Math.floor((this.samplesIntoEpoch + count) / this.sampleRate);
    this.first += count;
    this.samplesIntoEpoch += count - seconds * this.sampleRate;
    this.epoch += seconds * this.clockHz;
    return seconds * this.clockHz;
  }

  /** In fractions of a sample from `first`, the place of a clock that is counted from the epoch. Read it as unsigned. */
  place(clock: number): number {
    const phases = 1 << PHASE_BITS;
    const fromEpoch = ((clock * (phases * this.sampleRate)) / this.clockHz) | 0;
    return (fromEpoch - (this.samplesIntoEpoch << PHASE_BITS)) | 0;
  }

  /** How many unread samples are finished at `clock`. */
  samplesAt(clock: number): number {
    return this.toSamples.floor(clock) - this.first;
  }

  /** The first clock at which `count` unread samples are finished. */
  clockFor(count: number): number {
    return this.toClocks.ceil(this.first + count);
  }
}
