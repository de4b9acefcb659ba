/**
 * Band-limited synthesis. The chip's output only ever steps, so each step is stored as the differences of a
 * low-passed step at its exact place between two samples, and reading sums the differences. They are whole
 * numbers, so the order of the steps and the sizes of the reads change nothing.
 */
import { PHASE_BITS, stepKernel, TAPS, UNIT_STEP } from "./kernel.js";
import type { SampleClock } from "./sample-clock.js";

export const CAPACITY_SAMPLES = 1 << 17;
/** The level that reads as 1.0. */
export const FULL_SCALE = 1 << 15;

const DC_CORNER_HZ = 14;

export class StepBuffer {
  /** Element 0 belongs to the first unread sample. */
  readonly differences = new Int32Array(CAPACITY_SAMPLES + TAPS);
  sum = 0;
  private readonly kernel = stepKernel();
  private readonly time: SampleClock;
  /** The sum leaks, as the output's coupling capacitor does, and that removes DC. */
  private readonly leakShift: number;

  constructor(time: SampleClock) {
    this.time = time;
    this.leakShift = Math.round(Math.log2(time.sampleRate / (2 * Math.PI * DC_CORNER_HZ)));
  }

  /** Adds `count` steps, `spacing` clocks apart, that go by turns `height` up and `height` down. */
  add(firstClock: number, firstHeight: number, count: number, spacing: number): void {
    const { differences: d, kernel: k, time } = this;
    const phases = 1 << PHASE_BITS;
    for (
      let i = 0, clock = firstClock, height = firstHeight | 0;
      i < count;
      i++, clock += spacing, height = -height | 0
    ) {
      const place = time.place(clock);
      const at = place >>> PHASE_BITS;
      const row = Math.imul(place & (phases - 1), TAPS);
      // One line for each of the TAPS: a loop here takes twice as long.
      d[at] += Math.imul(k[row], height);
      d[at + 1] += Math.imul(k[row + 1], height);
      d[at + 2] += Math.imul(k[row + 2], height);
      d[at + 3] += Math.imul(k[row + 3], height);
      d[at + 4] += Math.imul(k[row + 4], height);
      d[at + 5] += Math.imul(k[row + 5], height);
      d[at + 6] += Math.imul(k[row + 6], height);
      d[at + 7] += Math.imul(k[row + 7], height);
      d[at + 8] += Math.imul(k[row + 8], height);
      d[at + 9] += Math.imul(k[row + 9], height);
      d[at + 10] += Math.imul(k[row + 10], height);
      d[at + 11] += Math.imul(k[row + 11], height);
      d[at + 12] += Math.imul(k[row + 12], height);
      d[at + 13] += Math.imul(k[row + 13], height);
      d[at + 14] += Math.imul(k[row + 14], height);
      d[at + 15] += Math.imul(k[row + 15], height);
      d[at + 16] += Math.imul(k[row + 16], height);
      d[at + 17] += Math.imul(k[row + 17], height);
      d[at + 18] += Math.imul(k[row + 18], height);
      d[at + 19] += Math.imul(k[row + 19], height);
    }
  }

  /** Moves the first `count` of the `finished` samples to `out`. */
  read(out: Float32Array, offset: number, count: number, finished: number): void {
    const { differences, leakShift } = this;
    const scale = 1 / (FULL_SCALE * UNIT_STEP);
    let sum = this.sum | 0;
    let i = 0;
    // Eight at a time, since V8 checks both arrays anew in each turn of a loop.
    for (let at = offset; i + 8 <= count; i += 8, at += 8) {
      sum = (sum + differences[i] - (sum >> leakShift)) | 0;
      out[at] = sum * scale;
      sum = (sum + differences[(i + 1) | 0] - (sum >> leakShift)) | 0;
      out[(at + 1) | 0] = sum * scale;
      sum = (sum + differences[(i + 2) | 0] - (sum >> leakShift)) | 0;
      out[(at + 2) | 0] = sum * scale;
      sum = (sum + differences[(i + 3) | 0] - (sum >> leakShift)) | 0;
      out[(at + 3) | 0] = sum * scale;
      sum = (sum + differences[(i + 4) | 0] - (sum >> leakShift)) | 0;
      out[(at + 4) | 0] = sum * scale;
      sum = (sum + differences[(i + 5) | 0] - (sum >> leakShift)) | 0;
      out[(at + 5) | 0] = sum * scale;
      sum = (sum + differences[(i + 6) | 0] - (sum >> leakShift)) | 0;
      out[(at + 6) | 0] = sum * scale;
      sum = (sum + differences[(i + 7) | 0] - (sum >> leakShift)) | 0;
      out[(at + 7) | 0] = sum * scale;
    }
    for (; i < count; i++) {
      sum = (sum + differences[i] - (sum >> leakShift)) | 0;
      out[offset + i] = sum * scale;
    }
    this.sum = sum;
    differences.copyWithin(0, count, finished + TAPS);
    differences.fill(0, finished + TAPS - count, finished + TAPS);
  }

  clear(): void {
    this.differences.fill(0);
    this.sum = 0;
  }
}
