/** The separator's clock: 32 ticks to a cell of the fastest disks, at 1 Mbit/s. */
export const CLOCK_HZ = 64_000_000;

/** Phases and cell times are counted in steps, a fraction of a tick, so that they do not drift. */
export const STEP_BITS = 8;
export const TICK_STEPS = 1 << STEP_BITS;

export const MIN_CELL_NS = 400;
export const MAX_CELL_NS = 10_000;

export function stepsOfNs(ns: number): number {
  return Math.round((ns * CLOCK_HZ * TICK_STEPS) / 1e9);
}
