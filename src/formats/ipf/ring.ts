import { cellAt } from "../../disk/cells.js";
import type { CellTrack } from "../../disk/track.js";

const WEAK = 2;
/** One MFM byte. */
export const WORD_CELLS = 16;

/** A track unrolled for the writer: a byte a cell, for some turns, so that no range has to wrap. */
export class Ring {
  readonly cellCount: number;
  /** An index, with over one turn before it and three after. */
  readonly origin: number;
  private readonly cells: Uint8Array;

  constructor(track: CellTrack) {
    const { cellCount, weak = [] } = track;
    this.cellCount = cellCount;
    this.origin = cellCount * Math.ceil(1 + (4 * WORD_CELLS) / cellCount);
    const cells = new Uint8Array(2 * this.origin + 2 * cellCount);
    for (let cell = 0; cell < cellCount; cell++) cells[cell] = cellAt(track, cell);
    for (const [first, count] of weak) for (let i = 0; i < count; i++) cells[(first + i) % cellCount] = WEAK;
    // IPF counts weak cells in pairs, so an odd run takes in the cell after it.
    const firm = weak.length > 0 ? cells.findIndex((cell) => cell !== WEAK) : cellCount;
    for (let i = 1; firm < cellCount && i < cellCount; i++) {
      if (cells[(firm + i) % cellCount] === WEAK) cells[(firm + ++i) % cellCount] = WEAK;
    }
    for (let at = cellCount; at < cells.length; at *= 2) cells.copyWithin(at, 0, at);
    this.cells = cells;
  }

  /** The place that `cell` has in the turn that begins at `from`. */
  onOrAfter(from: number, cell: number): number {
    return from + ((((cell - from) % this.cellCount) + this.cellCount) % this.cellCount);
  }

  isWeak(at: number): boolean {
    return this.cells[at] === WEAK;
  }

  hasWeak(from: number, to: number): boolean {
    return this.cells.subarray(from, to).includes(WEAK);
  }

  /** `count` cells, every `stride`th from `from`, the first on top. Weak ones are 0. */
  value(from: number, count: number, stride = 1): number {
    let value = 0;
    for (let i = 0; i < count; i++) value = (value << 1) | (this.cells[from + i * stride] & 1);
    return value;
  }

  /** As `value`, for any count, packed into bytes. */
  bytes(from: number, count: number, stride: number): Uint8Array {
    const bytes = new Uint8Array((count + 7) >> 3);
    for (let i = 0; i < count; i += 8) {
      const taken = Math.min(count - i, 8);
      bytes[i >> 3] = this.value(from + i * stride, taken, stride) << (8 - taken);
    }
    return bytes;
  }

  /** Whether the cell at `at` is the clock that MFM gives the cell after it. */
  isClock(at: number): boolean {
    const { cells } = this;
    return cells[at] === (~(cells[at - 1] | cells[at + 1]) & 1) && cells[at + 1] !== WEAK;
  }

  /** Where the MFM that begins with a clock at `from` breaks its rule, or runs out of room. */
  mfmEnd(from: number, limit: number): number {
    let at = from;
    while (at + 2 <= limit && this.isClock(at)) at += 2;
    return at;
  }

  /** The same, backwards. */
  mfmStart(to: number, limit: number): number {
    let at = to;
    while (at - 2 >= limit && this.isClock(at - 2)) at -= 2;
    return at;
  }

  /** Where the word at `from` stops repeating. */
  fillEnd(from: number, limit: number): number {
    let at = Math.min(from + WORD_CELLS, limit);
    while (at < limit && this.cells[at] === this.cells[at - WORD_CELLS]) at++;
    return at;
  }

  /** The same, backwards. */
  fillStart(to: number, limit: number): number {
    let at = Math.max(to - WORD_CELLS, limit);
    while (at > limit && this.cells[at - 1] === this.cells[at - 1 + WORD_CELLS]) at--;
    return at;
  }
}
