/**
 * Band-limited synthesis. The chip's output only ever steps, so each step is stored as the differences of a
 * low-passed step at its exact place between two samples, and reading sums the differences. All of it is in
 * integers, so the order of the steps and the sizes of the reads change nothing.
 */

/** A step's place is given in 4,096ths of a sample. Coarser places are heard as jitter above -80 dB. */
export const PHASE_BITS = 12;
export const TAPS = 16;
export const CAPACITY_SAMPLES = 1 << 17;
/** The level that reads as 1.0. */
export const FULL_SCALE = 1 << 15;
/** As a share of the sample rate. What passes below it folds to above 20 kHz at 44.1 kHz. */
export const STOP_BAND = 0.55;

const CUTOFF = 0.41;
const KAISER_BETA = 6.8;
const UNIT_STEP = 1 << 15;
const DC_CORNER_HZ = 14;

let sharedKernel: Int16Array | undefined;

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-9; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

/** For each phase, the differences of the integral of a Kaiser-windowed sinc. Each row sums to exactly UNIT_STEP. */
function makeKernel(): Int16Array {
  const phases = 1 << PHASE_BITS;
  const width = (TAPS - 1) * phases;
  const integral = new Float64Array(width + 1);
  for (let i = 0; i < width; i++) {
    const x = (2 * i + 1) / width - 1;
    const sinc = Math.sin(Math.PI * CUTOFF * (TAPS - 1) * x) / x;
    integral[i + 1] = integral[i] + sinc * besselI0(KAISER_BETA * Math.sqrt(1 - x * x));
  }
  const kernel = new Int16Array(phases * TAPS);
  for (let phase = 0; phase < phases; phase++) {
    for (let tap = 0, before = 0; tap < TAPS; tap++) {
      const height = Math.round((UNIT_STEP * integral[Math.min((tap + 1) * phases - phase, width)]) / integral[width]);
      kernel[phase * TAPS + tap] = height - before;
      before = height;
    }
  }
  return kernel;
}

export class StepBuffer {
  /** Element 0 belongs to the first unread sample. */
  readonly differences = new Int32Array(CAPACITY_SAMPLES + TAPS);
  sum = 0;
  private readonly kernel: Int16Array;
  /** The sum leaks, as the output's coupling capacitor does, and that removes DC. */
  private readonly leakShift: number;

  constructor(sampleRate: number) {
    sharedKernel ??= makeKernel();
    this.kernel = sharedKernel;
    this.leakShift = Math.round(Math.log2(sampleRate / (2 * Math.PI * DC_CORNER_HZ)));
  }

  add(place: number, height: number): void {
    const { differences, kernel } = this;
    const at = place >> PHASE_BITS;
    const row = (place & ((1 << PHASE_BITS) - 1)) * TAPS;
    for (let tap = 0; tap < TAPS; tap++) differences[at + tap] += Math.imul(kernel[row + tap], height);
  }

  /** Moves the first `count` of the `finished` samples to `out`. */
  read(out: Float32Array, offset: number, count: number, finished: number): void {
    const { differences, leakShift } = this;
    const scale = 1 / (FULL_SCALE * UNIT_STEP);
    let sum = this.sum | 0;
    for (let i = 0; i < count; i++) {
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
