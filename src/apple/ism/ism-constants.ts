/** The numbers of the ISM's reader. This file imports nothing, so that a bundler writes them into the code. */

export const TOO_SHORT = 0;
export const SHORT = 1;
export const MIDDLE = 2;
export const LONG = 3;
export const TOO_LONG = 4;

/** Counting short intervals; assembling the byte that ended them, which must be a mark; and passing bytes on. */
export const HUNTING = 0;
export const TRYING = 1;
export const LOCKED = 2;

/** In a context, above the last data bit. */
export const AFTER_LONG = 2;
/** In a step. */
export const NO_CLOCK = 4;
export const IRREGULAR = 0;

export const SYNC_INTERVALS = 64;
/** Past every limit that parameter RAM can set, in half clocks; and in ticks, whatever the clock and correction. */
export const MAX_HALF_CLOCKS = 1040;
export const MAX_TICKS = 2047;
/** The speed correction is in 256ths, within these bounds. */
export const UNITY = 256;
export const MIN_CORRECTION = 192;
export const MAX_CORRECTION = 447;
