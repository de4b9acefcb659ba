import { noise } from "../../src/time/noise.js";

export function randomBytes(seed: number, length: number) {
  return Uint8Array.from({ length }, (_, i) => noise(seed, i));
}

/** A function that gives whole numbers below its argument. */
export function randomSource(seed: number) {
  let index = 0;
  return (below: number) => (noise(seed, index++) >>> 0) % below;
}
