import { cellsAt } from "../../disk/cells.js";
import type { CellTrack } from "../../disk/track.js";

/** Finds 24 cells at any phase, looking at a track a byte at a time. */
export class CellPattern {
  private readonly cells: number;
  /** Bit n is set for the two whole bytes that begin n cells into the pattern. */
  private readonly firstByte = new Uint8Array(256);
  private readonly secondByte = new Uint8Array(256);

  constructor(cells: number) {
    this.cells = cells;
    for (let n = 0; n < 8; n++) {
      this.firstByte[(cells >> (16 - n)) & 0xff] |= 1 << n;
      this.secondByte[(cells >> (8 - n)) & 0xff] |= 1 << n;
    }
  }

  /** Every cell of the ring at which the pattern begins, ascending. */
  findIn(track: CellTrack): number[] {
    const { firstByte, secondByte } = this;
    const { bits, cellCount } = track;
    const found: number[] = [];
    const wrapsFrom = Math.max(cellCount - 23, 0);
    for (let at = 0; at + 1 < bits.length; at++) {
      const phases = firstByte[bits[at]] & secondByte[bits[at + 1]];
      for (let n = 7; phases !== 0 && n >= 0; n--) {
        const cell = 8 * at - n;
        if ((phases >> n) & 1 && cell >= 0 && cell < wrapsFrom && this.isAt(track, cell)) found.push(cell);
      }
    }
    for (let cell = wrapsFrom; cell < cellCount; cell++) if (this.isAt(track, cell)) found.push(cell);
    return found;
  }

  private isAt(track: CellTrack, cell: number): boolean {
    return cellsAt(track, cell, 24) === this.cells;
  }
}
