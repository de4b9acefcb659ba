/** Blocks to cells. */
import type { CellRange, CellTrack } from "../../disk/track.js";
import {
  type Block,
  cellCountOf,
  cellsPerBit,
  ElementType,
  fixedCells,
  type Layout,
  type Pattern,
  runCells,
} from "./blocks.js";
import { timingOf } from "./density.js";

/** The 16 cells of each byte, after a 0 cell. */
const MFM_OF_BYTE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let data = 0;
  for (let bit = 0; bit < 8; bit++) data |= ((byte >> bit) & 1) << (2 * bit);
  return data | (~((data << 1) | (data >> 1)) & 0xaaaa);
});

/** Undefined if the blocks hold no cells. */
export function render(layout: Layout): CellTrack | undefined {
  const { blocks } = layout;
  const cellCount = cellCountOf(blocks);
  if (cellCount === 0) return undefined;
  const startCell = layout.startCell % cellCount;
  const pen = new Pen(startCell, cellCount);
  const weak: CellRange[] = [];
  let splice: number | undefined;

  for (const [k, block] of blocks.entries()) {
    const dataEnd = pen.cell + block.dataCells;
    for (const { type, bitCount, bytes } of block.elements) {
      const count = Math.min(bitCount * cellsPerBit(type), dataEnd - pen.cell);
      if (type !== ElementType.weak) pen.bits(bytes, count, cellsPerBit(type) === 1);
      else if (count > 0) {
        weak.push([pen.cell % cellCount, count]);
        pen.skip(count);
      }
    }
    const { gap, raw } = block;
    if (gap.cellCount === 0) continue;
    const isLast = k === blocks.length - 1;
    const forwardCells = splitGap(block, isLast ? cellCount - (pen.cell % cellCount) : undefined);
    layForward(pen, gap.forward, forwardCells, raw);
    if (isLast && gap.forward.length > 0 && gap.backward.length > 0) splice = pen.cell % cellCount;
    layBackward(pen, gap.backward, gap.cellCount - forwardCells, raw, pen.cell === dataEnd - block.dataCells);
  }

  const timing = timingOf(layout, cellCount);
  const extras = {
    ...(timing && { timing }),
    ...(weak.length > 0 && { weak }),
    ...(splice !== undefined && { splice }),
  };
  return { kind: "cells", cellCount, bits: pen.closeRing(), ...extras };
}

/** How many of a gap's cells come from its forward stream. Only the last block is told how far off the index is. */
function splitGap(
  { gap: { cellCount, forward, backward, fixed }, raw }: Block,
  cellsToIndex: number | undefined,
): number {
  if (backward.length === 0) return cellCount;
  if (forward.length === 0) return 0;
  const forwardFixed = fixedCells(forward, raw);
  const backwardFixed = fixedCells(backward, raw);
  // Beside a stream that may not loop, the other takes up all that is left.
  const forwardLoops = !fixed?.forward && (fixed?.backward || forward[forward.length - 1].runBits === 0);
  const backwardLoops = !fixed?.backward && (fixed?.forward || backward[0].runBits === 0);
  if (forwardLoops && !backwardLoops) return Math.max(cellCount - backwardFixed, 0);
  if (backwardLoops && !forwardLoops) return Math.min(forwardFixed, cellCount);
  const spare = cellCount - forwardFixed - backwardFixed;
  if (spare <= 0) return Math.min(Math.max(forwardFixed - Math.floor(-spare / 2), 0), cellCount);
  const meetsIndex = cellsToIndex !== undefined && cellsToIndex >= forwardFixed && cellsToIndex <= forwardFixed + spare;
  return meetsIndex ? cellsToIndex : forwardFixed + (spare >> 1);
}

function layForward(pen: Pen, patterns: readonly Pattern[], cellCount: number, raw: boolean): void {
  const end = pen.cell + cellCount;
  for (const [i, pattern] of patterns.entries()) {
    const left = end - pen.cell;
    pen.repeat(pattern, 0, i === patterns.length - 1 ? left : Math.min(runCells(pattern, raw), left), raw);
  }
}

/** The stream is cut at its front, or lengthened there by its first pattern. */
function layBackward(pen: Pen, patterns: readonly Pattern[], cellCount: number, raw: boolean, opens: boolean): void {
  const first = pen.cell;
  const followsOne = pen.last === 1;
  let excess = fixedCells(patterns, raw) - cellCount;
  for (const pattern of patterns) {
    const count = runCells(pattern, raw) - excess;
    if (count > 0) pen.repeat(pattern, excess, count, raw);
    excess = Math.max(-count, 0);
  }
  // A block's first MFM cell is never a 1 after a 1, even if it is a data cell.
  if (opens && !raw && followsOne && cellCount > 0) pen.erase(first);
}

/** Writes one turn from the start cell on, straight past the index; `closeRing` brings the overhang round. */
class Pen {
  cell: number;
  /** The cell just written. */
  last = 0;
  private readonly startCell: number;
  private readonly cellCount: number;
  private readonly bytes: Uint8Array;
  private opensWithMfm = false;

  constructor(startCell: number, cellCount: number) {
    this.cell = this.startCell = startCell;
    this.cellCount = cellCount;
    this.bytes = new Uint8Array(((startCell + cellCount) >> 3) + 4);
  }

  skip(count: number): void {
    this.cell += count;
    this.last = 0;
  }

  erase(cell: number): void {
    this.bytes[cell >> 3] &= ~(0x80 >> (cell & 7));
    if (cell === this.cell - 1) this.last = 0;
  }

  /** The first `count` cells that `source` gives. */
  bits(source: Uint8Array, count: number, literal: boolean): void {
    if (literal) {
      for (let i = 0; i < count; i += 8) this.put(source[i >> 3] << 8, Math.min(count - i, 8));
      return;
    }
    this.opensWithMfm ||= this.cell === this.startCell;
    this.encode(source, count >> 4);
    if (count & 15) this.put(MFM_OF_BYTE[source[count >> 4]] & ~(this.last << 15), count & 15);
  }

  /** `count` cells of the endlessly repeated pattern, from its cell `phase` on, which may be negative. */
  repeat({ bytes, bitCount }: Pattern, phase: number, count: number, raw: boolean): void {
    const period = raw ? bitCount : 2 * bitCount;
    const byteCells = raw ? 8 : 16;
    this.opensWithMfm ||= !raw && count > 0 && this.cell === this.startCell;
    for (let at = ((phase % period) + period) % period, left = count; left > 0; ) {
      const skipped = at & (byteCells - 1);
      const taken = Math.min(byteCells - skipped, period - at, left);
      if (raw) this.put(bytes[at >> 3] << (8 + skipped), taken);
      else {
        // The first clock follows the cell that is on the track, not the bit before it in the pattern.
        const cells = MFM_OF_BYTE[bytes[at >> 4] & (0xff >> (skipped >> 1))] << skipped;
        this.put(skipped & 1 ? cells : cells & ~(this.last << 15), taken);
      }
      at = at + taken === period ? 0 : at + taken;
      left -= taken;
    }
  }

  closeRing(): Uint8Array {
    const { bytes, startCell, cellCount } = this;
    if (this.opensWithMfm && this.last === 1) this.erase(startCell);
    const bits = bytes.slice(0, (cellCount + 7) >> 3);
    const shift = cellCount & 7;
    if (shift) bits[bits.length - 1] &= 0xff00 >> shift;
    for (let i = 0, from = cellCount >> 3; 8 * i < startCell; i++, from++) {
      bits[i] |= (bytes[from] << shift) | (bytes[from + 1] >> (8 - shift));
    }
    return bits;
  }

  /** The top `count` of 16 cells. */
  private put(cells: number, count: number): void {
    const value = (cells & 0xffff) >> (16 - count);
    const window = value << (24 - count - (this.cell & 7));
    const at = this.cell >> 3;
    this.bytes[at] |= window >> 16;
    this.bytes[at + 1] = window >> 8;
    this.bytes[at + 2] = window;
    this.cell += count;
    this.last = value & 1;
  }

  /** Whole bytes as MFM: nearly all the work of decoding a disk. */
  private encode(source: Uint8Array, byteCount: number): void {
    const { bytes } = this;
    const shift = 8 - (this.cell & 7);
    let at = this.cell >> 3;
    let { last } = this;
    let window = bytes[at];
    for (let i = 0; i < byteCount; i++, at += 2) {
      const byte = source[i];
      window = (window << 16) | ((MFM_OF_BYTE[byte] & ~(last << 15)) << shift);
      bytes[at] = window >> 16;
      bytes[at + 1] = window >> 8;
      last = byte & 1;
    }
    bytes[at] = window;
    this.cell += 16 * byteCount;
    this.last = last;
  }
}
