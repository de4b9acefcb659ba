/** Measurements of rendered sound. */
export const SIZE = 65_536;

function besselI0(x: number) {
  let sum = 1;
  for (let k = 1, term = 1; k < 60; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

const KAISER = Float64Array.from({ length: SIZE }, (_, i) =>
  besselI0(20 * Math.sqrt(1 - ((2 * i) / (SIZE - 1) - 1) ** 2)),
);
const COS = Float64Array.from({ length: SIZE / 2 }, (_, i) => Math.cos((2 * Math.PI * i) / SIZE));
const SIN = Float64Array.from({ length: SIZE / 2 }, (_, i) => -Math.sin((2 * Math.PI * i) / SIZE));

/** The power in each bin of SIZE samples, with the mean removed, under a Kaiser window of beta 20. */
export function spectrum(samples: ArrayLike<number>) {
  const [re, im] = [new Float64Array(SIZE), new Float64Array(SIZE)];
  let mean = 0;
  for (let i = 0; i < SIZE; i++) mean += samples[i] / SIZE;
  for (let i = 0, reversed = 0; i < SIZE; i++) {
    re[reversed] = (samples[i] - mean) * KAISER[i];
    let bit = SIZE >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
  }
  for (let half = 1; half < SIZE; half *= 2) {
    const stride = SIZE / (2 * half);
    for (let start = 0; start < SIZE; start += 2 * half) {
      for (let k = 0; k < half; k++) {
        const a = start + k;
        const b = a + half;
        const x = re[b] * COS[k * stride] - im[b] * SIN[k * stride];
        const y = re[b] * SIN[k * stride] + im[b] * COS[k * stride];
        re[b] = re[a] - x;
        im[b] = im[a] - y;
        re[a] += x;
        im[a] += y;
      }
    }
  }
  return re.subarray(0, SIZE / 2).map((x, bin) => x * x + im[bin] * im[bin]);
}

/** In dB below the tone: the highest peak from 20 Hz to 20 kHz that is over 15 Hz from every harmonic. */
export function worstAlias(samples: ArrayLike<number>, toneHz: number, sampleRate: number) {
  const power = spectrum(samples);
  let [tone, alias] = [0, 0];
  for (let bin = 0; bin < power.length; bin++) {
    const hz = (bin * sampleRate) / SIZE;
    const harmonic = Math.max(1, Math.round(hz / toneHz)) * toneHz;
    if (Math.abs(hz - toneHz) <= 15) tone = Math.max(tone, power[bin]);
    const isHarmonic = Math.abs(hz - harmonic) <= 15 && harmonic < sampleRate / 2;
    if (!isHarmonic && hz > 20 && hz < 20_000) alias = Math.max(alias, power[bin]);
  }
  return 10 * Math.log10(alias / tone);
}

/** From the first rising zero crossing to the last. */
export function pitchHz(samples: ArrayLike<number>, sampleRate: number) {
  const crossings: number[] = [];
  for (let i = 1; i < samples.length; i++) {
    if (samples[i - 1] < 0 && samples[i] >= 0) crossings.push(i - samples[i] / (samples[i] - samples[i - 1]));
  }
  return ((crossings.length - 1) * sampleRate) / (crossings.at(-1) - crossings[0]);
}

export const rms = (samples: Float32Array) => Math.sqrt(samples.reduce((sum, x) => sum + x * x, 0) / samples.length);
