import { ClockRatio } from "../time/clock.js";
import { PHASE_BITS } from "./step-buffer.js";

/** Places the chip's clocks among the unread samples, in whole numbers, so that nothing drifts. */
export class SampleClock {
  readonly sampleRate: number;
  /** The first unread sample, counted from clock 0. */
  first = 0;
  private readonly clockHz: number;
  private readonly toSamples: ClockRatio;
  private readonly toClocks: ClockRatio;
  /** The start of the second that holds `first`, and how far into it that is. This keeps products under 2^53. */
  private secondClock = 0;
  private intoSecond = 0;

  constructor(clockHz: number, sampleRate: number) {
    this.clockHz = clockHz;
    this.sampleRate = sampleRate;
    this.toSamples = new ClockRatio(clockHz, sampleRate);
    this.toClocks = new ClockRatio(sampleRate, clockHz);
  }

  moveTo(first: number): void {
    const second = Math.floor(first / this.sampleRate);
    this.first = first;
    this.secondClock = second * this.clockHz;
    this.intoSecond = (first - second * this.sampleRate) * this.clockHz;
  }

  /** Where a step at `clock` goes in a StepBuffer. */
  place(clock: number): number {
    return ((((clock - this.secondClock) * this.sampleRate - this.intoSecond) * (1 << PHASE_BITS)) / this.clockHz) | 0;
  }

  /** How many samples are finished at `clock`, counted from clock 0. */
  samplesAt(clock: number): number {
    return this.toSamples.floor(clock);
  }

  /** The first clock at which `count` unread samples are finished. */
  clockFor(count: number): number {
    return this.toClocks.ceil(this.first + count);
  }
}
