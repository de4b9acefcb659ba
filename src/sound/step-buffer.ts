/**
 * Band-limited synthesis. The chip's output only ever steps, so each step is stored as the differences of a
 * low-passed step at its exact place between two samples, and reading sums the differences. They are whole
 * numbers, so the order of the steps and the sizes of the reads change nothing.
 */
import { TAPS, UNIT_STEP } from "./kernel.js";
import type { SampleClock } from "./sample-clock.js";
import { plainAdder, QUEUE_WORDS, STEP_WORDS, type StepAdder } from "./step-adder.js";
import { vectorAdder } from "./vector-adder.js";

export const CAPACITY_SAMPLES = 1 << 17;
/** The level that reads as 1.0. */
export const FULL_SCALE = 1 << 15;

const BUFFER_SAMPLES = CAPACITY_SAMPLES + TAPS;
const DC_CORNER_HZ = 14;

export class StepBuffer {
  sum = 0;
  private readonly adder: StepAdder;
  /** Steps wait here and are added in batches, which takes about 10% off a song's time. */
  private readonly queue: Int32Array;
  private queuedWords = 0;
  private readonly time: SampleClock;
  /** The sum leaks, as the output's coupling capacitor does, and that removes DC. */
  private readonly leakShift: number;

  constructor(time: SampleClock) {
    this.adder = vectorAdder(BUFFER_SAMPLES) ?? plainAdder(BUFFER_SAMPLES);
    this.queue = this.adder.queue;
    this.time = time;
    this.leakShift = Math.round(Math.log2(time.sampleRate / (2 * Math.PI * DC_CORNER_HZ)));
  }

  /** Element 0 belongs to the first unread sample. */
  get differences(): Int32Array {
    this.addQueued();
    return this.adder.differences;
  }

  /** Adds `count` steps, `spacing` clocks apart, that go by turns `height` up and `height` down. */
  add(firstClock: number, firstHeight: number, count: number, spacing: number): void {
    const { queue, time } = this;
    let clock = firstClock | 0;
    let height = firstHeight | 0;
    for (let left = (count * STEP_WORDS) | 0; left > 0; ) {
      if (this.queuedWords === QUEUE_WORDS) this.addQueued();
      const first = this.queuedWords;
      const end = Math.min(first + left, QUEUE_WORDS);
      for (let word = first; word < end; word += STEP_WORDS) {
        queue[word] = time.place(clock);
        queue[word + 1] = height;
        clock = (clock + spacing) | 0;
        height = -height | 0;
      }
      this.queuedWords = end;
      left -= end - first;
    }
  }

  /** Moves the first `count` of the `finished` samples to `out`. */
  read(out: Float32Array, offset: number, count: number, finished: number): void {
    const { differences, leakShift } = this;
    const inSixteens = count & ~15;
    let sum = sumSixteens(differences, inSixteens, this.sum, leakShift, out, offset);
    for (let i = inSixteens; i < count; i++) {
      sum = (sum + differences[i] - (sum >> leakShift)) | 0;
      out[offset + i] = sum / (FULL_SCALE * UNIT_STEP);
    }
    this.sum = sum;
    differences.copyWithin(0, count, finished + TAPS);
    differences.fill(0, finished + TAPS - count, finished + TAPS);
  }

  clear(): void {
    this.differences.fill(0);
    this.sum = 0;
  }

  private addQueued(): void {
    if (this.queuedWords > 0) this.adder.add(this.queuedWords);
    this.queuedWords = 0;
  }
}

/**
 * The loop of `read`, sixteen samples a turn, since V8 checks both arrays anew in each turn: a song renders 5% faster
 * than with eight. The masks spare it checks for overflow. Returns the last sum.
 */
function sumSixteens(
  d: Int32Array,
  count: number,
  firstSum: number,
  leakShift: number,
  out: Float32Array,
  offset: number,
): number {
  const shift = leakShift & 31;
  const scale = 1 / (FULL_SCALE * UNIT_STEP);
  let sum = firstSum | 0;
  for (let i = 0; i < count; i = (i + 16) & 0xfffff) {
    const at = (offset + i) >>> 0;
    sum = (sum + d[i] - (sum >> shift)) | 0;
    out[at] = sum * scale;
    sum = (sum + d[i + 1] - (sum >> shift)) | 0;
    out[at + 1] = sum * scale;
    sum = (sum + d[i + 2] - (sum >> shift)) | 0;
    out[at + 2] = sum * scale;
    sum = (sum + d[i + 3] - (sum >> shift)) | 0;
    out[at + 3] = sum * scale;
    sum = (sum + d[i + 4] - (sum >> shift)) | 0;
    out[at + 4] = sum * scale;
    sum = (sum + d[i + 5] - (sum >> shift)) | 0;
    out[at + 5] = sum * scale;
    sum = (sum + d[i + 6] - (sum >> shift)) | 0;
    out[at + 6] = sum * scale;
    sum = (sum + d[i + 7] - (sum >> shift)) | 0;
    out[at + 7] = sum * scale;
    sum = (sum + d[i + 8] - (sum >> shift)) | 0;
    out[at + 8] = sum * scale;
    sum = (sum + d[i + 9] - (sum >> shift)) | 0;
    out[at + 9] = sum * scale;
    sum = (sum + d[i + 10] - (sum >> shift)) | 0;
    out[at + 10] = sum * scale;
    sum = (sum + d[i + 11] - (sum >> shift)) | 0;
    out[at + 11] = sum * scale;
    sum = (sum + d[i + 12] - (sum >> shift)) | 0;
    out[at + 12] = sum * scale;
    sum = (sum + d[i + 13] - (sum >> shift)) | 0;
    out[at + 13] = sum * scale;
    sum = (sum + d[i + 14] - (sum >> shift)) | 0;
    out[at + 14] = sum * scale;
    sum = (sum + d[i + 15] - (sum >> shift)) | 0;
    out[at + 15] = sum * scale;
  }
  return sum;
}
