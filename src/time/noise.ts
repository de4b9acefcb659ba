/**
 * Seeded noise as a pure function of a seed and a position. It has no state to save, and skipping ahead or
 * cutting a run cannot change it.
 */

export const DEFAULT_SEED = 1541;

/** 32 well-mixed bits for each `index`, which may be any safe integer. */
export function noise(seed: number, index: number): number {
  return mix(mix(mix(seed) ^ (index | 0)) + Math.floor(index / 2 ** 32));
}

/** From 0 up to, but not including, 1. */
export function noiseFraction(seed: number, index: number): number {
  return (noise(seed, index) >>> 2) / 2 ** 30;
}

/** The finalizer of MurmurHash3, offset so that 0 is not a fixed point. */
function mix(value: number): number {
  let bits = (value + 0x9e3779b9) | 0;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}
