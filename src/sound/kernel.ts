/** The low-pass filter that every step of the output goes through. */

/** A step is placed to a 16,384th of a sample. At half that, the highest tone's jitter reaches -80 dB. */
export const PHASE_BITS = 14;
export const TAPS = 20;
/** What the taps of each phase sum to. */
export const UNIT_STEP = 1 << 15;
/** As a share of the sample rate. What passes below it folds to above 20 kHz at 44.1 kHz. */
export const STOP_BAND = 0.55;

const CUTOFF = 0.43;
const KAISER_BETA = 7.3;
/** The step is integrated at this many points a sample, and is near enough straight between them. */
const POINTS = 512;

let kernel: Int32Array | undefined;

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-9; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

/**
 * For each phase, the differences from sample to sample of the integral of a Kaiser-windowed sinc. Two taps share a
 * word, the earlier in its low half.
 */
export function stepKernel(): Int32Array {
  if (kernel) return kernel;
  const width = (TAPS - 1) * POINTS;
  const integral = new Float64Array(width + 2);
  for (let i = 0; i < width; i++) {
    const x = (2 * i + 1) / width - 1;
    const sinc = Math.sin(Math.PI * CUTOFF * (TAPS - 1) * x) / x;
    integral[i + 1] = integral[i] + sinc * besselI0(KAISER_BETA * Math.sqrt(1 - x * x));
  }
  const phases = 1 << PHASE_BITS;
  kernel = new Int32Array((phases * TAPS) / 2);
  for (let phase = 0; phase < phases; phase++) {
    for (let tap = 0, before = 0; tap < TAPS; tap++) {
      const point = Math.min((tap + 1 - phase / phases) * POINTS, width);
      const i = Math.floor(point);
      const area = integral[i] + (point - i) * (integral[i + 1] - integral[i]);
      const height = Math.round((UNIT_STEP * area) / integral[width]);
      kernel[(phase * TAPS + tap) >> 1] |= ((height - before) & 0xffff) << (16 * (tap & 1));
      before = height;
    }
  }
  return kernel;
}
