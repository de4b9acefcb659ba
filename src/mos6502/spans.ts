/** Lengths of time. They stand alone so that the build puts the numbers themselves in the CPU's loops. */

export const LONGEST_INSTRUCTION_CYCLES = 7;
/** A run is done in pieces this long at most, to count in small integers. */
export const MAX_PIECE_CYCLES = 0x1000_0000;
