/** The IWM's addresses and mode register. */

/** Asynchronous: the data register clears this many FCLK after a read that saw a byte. */
export const CLEAR_TICKS = 14;

/** An even address clears its latch, and the odd one after it sets it. Phases 0 to 3 are at 0 to 7. */
export enum Switch {
  disable = 8,
  enable = 9,
  drive1 = 10,
  drive2 = 11,
  q6Off = 12,
  q6On = 13,
  q7Off = 14,
  q7On = 15,
}

export enum Mode {
  latch = 0x01,
  asynchronous = 0x02,
  noTimer = 0x04,
  fast = 0x08,
  eightMhz = 0x10,
}
/** The bits that the status register echoes. */
export const MODE_BITS = 0x1f;

export enum StatusBit {
  sense = 0x80,
  enabled = 0x20,
}
export enum HandshakeBit {
  empty = 0x80,
  noUnderrun = 0x40,
  unused = 0x3f,
}

/** What the mode means to the reader and the writer. A tick is one FCLK. */
export class IwmTiming {
  asynchronous = false;
  clkTicks = 2;
  cellTicks = 28;

  set(mode: number): void {
    this.asynchronous = (mode & Mode.asynchronous) !== 0;
    this.clkTicks = mode & Mode.fast ? 1 : 2;
    this.cellTicks = (mode & Mode.eightMhz ? 16 : 14) * this.clkTicks;
  }
}
