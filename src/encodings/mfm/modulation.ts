/** FM and MFM: each bit is a clock cell and then a data cell. They differ in which clocks are written. */
import { CellWriter, cellsAt } from "../../disk/cells.js";
import type { CellTrack } from "../../disk/track.js";

export type Modulation = "mfm" | "fm";

/** A1 and C2, each with one clock left out, which no data can imitate in step. */
export const SYNC_A1 = 0x4489;
export const SYNC_C2 = 0x5224;

/** The bits of a byte, moved to the data cells of 16. */
export function spread(byte: number): number {
  let cells = (byte | (byte << 4)) & 0x0f0f;
  cells = (cells | (cells << 2)) & 0x3333;
  return (cells | (cells << 1)) & 0x5555;
}

/** The byte in the data cells of 16. */
export function dataOf(cells: number): number {
  let bits = cells & 0x5555;
  bits = (bits | (bits >> 1)) & 0x3333;
  bits = (bits | (bits >> 2)) & 0x0f0f;
  return (bits | (bits >> 4)) & 0xff;
}

/** The 16 cells of a byte in MFM, where a clock is written only between two 0 bits. */
export function mfmCells(byte: number, cellBefore: number): number {
  const data = spread(byte);
  return data | (~((data << 1) | (data >> 1) | (cellBefore << 15)) & 0xaaaa);
}

export function fmCells(byte: number, clocks = 0xff): number {
  return spread(byte) | (spread(clocks) << 1);
}

/** The bytes whose cells begin at `firstCell`, round the ring as often as it takes. */
export function bytesAt(track: CellTrack, firstCell: number, count: number): Uint8Array {
  const bytes = new Uint8Array(count);
  for (let i = 0, cell = firstCell % track.cellCount; i < count; i++, cell += 16) {
    if (cell >= track.cellCount) cell %= track.cellCount;
    bytes[i] = dataOf(cellsAt(track, cell, 16));
  }
  return bytes;
}

/** A CellWriter that also takes data, and gives it its clocks. */
export class ClockedWriter extends CellWriter {
  readonly modulation: Modulation;
  private lastCell = 0;

  constructor(modulation: Modulation = "mfm") {
    super();
    this.modulation = modulation;
  }

  /** 16 cells as they are, such as a sync. */
  word(cells: number): this {
    this.lastCell = cells & 1;
    return this.put(cells, 16);
  }

  data(bytes: ArrayLike<number>): this {
    for (let i = 0; i < bytes.length; i++) this.word(this.cellsOf(bytes[i]));
    return this;
  }

  fill(byte: number, count: number): this {
    for (let i = 0; i < count; i++) this.word(this.cellsOf(byte));
    return this;
  }

  /** Repeats `byte` until the track has `cellCount` cells. */
  fillTo(byte: number, cellCount: number): this {
    this.fill(byte, (cellCount - this.cellCount) >> 4);
    const rest = cellCount - this.cellCount;
    return rest > 0 ? this.put(this.cellsOf(byte) >> (16 - rest), rest) : this;
  }

  private cellsOf(byte: number): number {
    return this.modulation === "mfm" ? mfmCells(byte, this.lastCell) : fmCells(byte);
  }
}
