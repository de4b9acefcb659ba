/** The members of the SN76489 family. The figures are those that MAME's authors sampled from real chips. */
import { BitslipError } from "../base/error.js";

export type ChipName = "tms9919" | "sn94624" | "sn76489" | "sn76489a" | "sn76494" | "sn76496" | "sega" | "ncr8496";

export interface Model {
  readonly clockHz: number;
  /** The counters drop by one each tick. */
  readonly clocksPerTick: number;
  /** The noise shift register's top bit: its value at reset, and where feedback enters. */
  readonly noiseSeed: number;
  /** White noise feeds back the parity of these bits, and periodic noise the lowest alone. */
  readonly noiseTaps: number;
  /** NCR's design: white noise feeds back XNOR, and only a change of mode resets the register. */
  readonly ncr: boolean;
  readonly inverted: boolean;
  /** What a tone period of 0 counts as. */
  readonly zeroPeriod: 1 | 1024;
  /** How long READY stays low after a write. */
  readonly busyClocks: number;
}

const SN76489: Model = {
  clockHz: 3_579_545,
  clocksPerTick: 16,
  noiseSeed: 0x4000,
  noiseTaps: 0x03,
  ncr: false,
  inverted: true,
  zeroPeriod: 1024,
  busyClocks: 32,
};
const SN76489A: Model = { ...SN76489, noiseSeed: 0x10000, noiseTaps: 0x0c, inverted: false };
const NO_PRESCALER = { clockHz: 447_443, clocksPerTick: 2, busyClocks: 4 };

export const MODELS: Readonly<Record<ChipName, Model>> = {
  // Presumed to be the SN94624 under its earlier name.
  tms9919: { ...SN76489, ...NO_PRESCALER },
  sn94624: { ...SN76489, ...NO_PRESCALER },
  sn76489: SN76489,
  sn76489a: SN76489A,
  sn76494: { ...SN76489A, ...NO_PRESCALER },
  sn76496: SN76489A,
  sega: { ...SN76489, noiseSeed: 0x8000, noiseTaps: 0x09, zeroPeriod: 1, busyClocks: 0 },
  ncr8496: { ...SN76489, noiseSeed: 0x8000, noiseTaps: 0x22, ncr: true },
};

export const MIN_CLOCK_HZ = 100_000;
export const MAX_CLOCK_HZ = 16_000_000;

export function modelNamed(name: ChipName): Model {
  if (Object.hasOwn(MODELS, name)) return MODELS[name];
  throw new BitslipError("bad-argument", `chip must be one of ${Object.keys(MODELS).join(", ")}, not ${String(name)}`);
}

export function tickHz(model: Model): number {
  return model.clockHz / model.clocksPerTick;
}

export function sameModel(a: Model, b: Model): boolean {
  return (Object.keys(a) as (keyof Model)[]).every((key) => a[key] === b[key]);
}
