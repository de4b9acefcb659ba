/** The serial bus's lines, as bits of a mask. A set bit is a line that is pulled low. */
export const ATN = 1;
export const CLK = 2;
export const DATA = 4;
/** The clock of a C128's fast transfers. A 1541 is not wired to it. */
export const SRQ = 8;
/** @internal */
export const ALL_LINES = 15;

/** What a host is wired to: one drive, or a bus of several. */
export interface SerialPort {
  /** The host's clock rate. */
  readonly hostHz: number;
  /** The latest host cycle that it was given. */
  readonly cycle: number;
  /** From `cycle` on, the host holds these lines low. */
  pull(cycle: number, lines: number): void;
  /** The lines that the drives hold low at `cycle`. */
  lines(cycle: number): number;
  /** @internal If a drive has stopped for want of Commodore's ROM: a sentence that says so. */
  readonly needsRom?: string | undefined;
}

/** The host's end of a parallel cable. */
export interface ParallelPort {
  /** From `cycle` on, the host holds these of the eight data lines low. */
  pull(cycle: number, lines: number): void;
  /** The data lines that the drive holds low. */
  lines(cycle: number): number;
  /** The pulse that a C64's PC pin gives after each access to its port. */
  strobe(cycle: number): void;
  /** Whether the drive has pulled the host's FLAG pin low since this was last asked. */
  takeStrobe(cycle: number): boolean;
}
