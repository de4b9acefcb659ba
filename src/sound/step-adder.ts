/** Adds queued steps to a buffer's differences: for each step, its row of the kernel times its height. */
import { PHASE_BITS, stepKernel, TAPS } from "./kernel.js";

/** A step is its place, as `SampleClock.place` gives it, and then its height. */
export const STEP_WORDS = 2;
export const QUEUE_WORDS = 512 * STEP_WORDS;

export interface StepAdder {
  readonly queue: Int32Array;
  readonly differences: Int32Array;
  /** Adds the steps that are in the first `words` of the queue, of which there must be some. */
  readonly add: (words: number) => void;
}

/** The plain way, for where the vector one cannot be had. */
export function plainAdder(sampleCount: number): StepAdder {
  const queue = new Int32Array(QUEUE_WORDS);
  const differences = new Int32Array(sampleCount);
  const kernel = stepKernel();
  return { queue, differences, add: (words) => addSteps(queue, words, kernel, differences) };
}

function addSteps(queue: Int32Array, words: number, k: Int32Array, d: Int32Array): void {
  for (let word = 0; word < words; word += STEP_WORDS) {
    const at = queue[word] >>> PHASE_BITS;
    const row = (queue[word] & ((1 << PHASE_BITS) - 1)) * (TAPS >> 1);
    const height = queue[word + 1];
    // Written out for all the TAPS: a loop here takes twice as long.
    let pair = k[row];
    d[at] += Math.imul((pair << 16) >> 16, height);
    d[at + 1] += Math.imul(pair >> 16, height);
    pair = k[row + 1];
    d[at + 2] += Math.imul((pair << 16) >> 16, height);
    d[at + 3] += Math.imul(pair >> 16, height);
    pair = k[row + 2];
    d[at + 4] += Math.imul((pair << 16) >> 16, height);
    d[at + 5] += Math.imul(pair >> 16, height);
    pair = k[row + 3];
    d[at + 6] += Math.imul((pair << 16) >> 16, height);
    d[at + 7] += Math.imul(pair >> 16, height);
    pair = k[row + 4];
    d[at + 8] += Math.imul((pair << 16) >> 16, height);
    d[at + 9] += Math.imul(pair >> 16, height);
    pair = k[row + 5];
    d[at + 10] += Math.imul((pair << 16) >> 16, height);
    d[at + 11] += Math.imul(pair >> 16, height);
    pair = k[row + 6];
    d[at + 12] += Math.imul((pair << 16) >> 16, height);
    d[at + 13] += Math.imul(pair >> 16, height);
    pair = k[row + 7];
    d[at + 14] += Math.imul((pair << 16) >> 16, height);
    d[at + 15] += Math.imul(pair >> 16, height);
    pair = k[row + 8];
    d[at + 16] += Math.imul((pair << 16) >> 16, height);
    d[at + 17] += Math.imul(pair >> 16, height);
    pair = k[row + 9];
    d[at + 18] += Math.imul((pair << 16) >> 16, height);
    d[at + 19] += Math.imul(pair >> 16, height);
  }
}
