import { checkTrackCells } from "../base/limits.js";
import { type CellRange, type CellTrack, NOMINAL_TIME, type TimingRun } from "./track.js";

/** The cell at `index`, which wraps round the ring. */
export function cellAt({ bits, cellCount }: CellTrack, index: number): number {
  const cell = index >= 0 && index < cellCount ? index : ((index % cellCount) + cellCount) % cellCount;
  return (bits[cell >> 3] >> (7 - (cell & 7))) & 1;
}

/** Up to 24 cells from `index` on, the first in the top bit. */
export function cellsAt(track: CellTrack, index: number, count: number): number {
  if (index >= 0 && index + 32 <= track.cellCount) {
    const { bits } = track;
    const at = index >> 3;
    const word = (bits[at] << 24) | (bits[at + 1] << 16) | (bits[at + 2] << 8) | bits[at + 3];
    return (word << (index & 7)) >>> (32 - count);
  }
  let value = 0;
  for (let i = 0; i < count; i++) value = (value << 1) | cellAt(track, index + i);
  return value;
}

export function totalCells(ranges: readonly CellRange[]): number {
  return ranges.reduce((sum, [, count]) => sum + count, 0);
}

/** Whether `cell` lies in a range that may wrap. */
export function covers({ cellCount }: CellTrack, [first, count]: CellRange, cell: number): boolean {
  return (((cell - first) % cellCount) + cellCount) % cellCount < count;
}

/** Runs of at least `minCells` zeros. One that crosses the index counts as two. */
export function zeroRuns({ bits, cellCount }: CellTrack, minCells: number): CellRange[] {
  const runs: CellRange[] = [];
  let first = 0;
  for (let at = 0; at < bits.length; at++) {
    for (let byte = bits[at]; byte !== 0; ) {
      const bit = Math.clz32(byte) - 24;
      const cell = 8 * at + bit;
      if (cell - first >= minCells) runs.push([first, cell - first]);
      first = cell + 1;
      byte &= 0x7f >> bit;
    }
  }
  if (cellCount - first >= minCells) runs.push([first, cellCount - first]);
  return runs;
}

/** A track of the first `cellCount` cells of `bytes`, which are copied. */
export function cellTrack(bytes: Uint8Array, cellCount = bytes.length * 8): CellTrack {
  checkTrackCells("the track", cellCount);
  const bits = new Uint8Array(bytes.subarray(0, (cellCount + 7) >> 3));
  if (cellCount & 7) bits[bits.length - 1] &= 0xff00 >> (cellCount & 7);
  return { kind: "cells", cellCount, bits };
}

/** Joins equal neighbours. Undefined if all cells take the same time. */
export function tidyTiming(runs: readonly TimingRun[]): TimingRun[] | undefined {
  const joined: [number, number][] = [];
  for (const [count, time] of runs) {
    const last = joined.at(-1);
    if (last?.[1] === time) last[0] += count;
    else if (count > 0) joined.push([count, time]);
  }
  return joined.length > 1 ? joined : undefined;
}

/** Lays down a track from cell 0 on. */
export class CellWriter {
  cellCount = 0;
  private bits = new Uint8Array(8192);
  private readonly weakRanges: [number, number][] = [];
  private readonly timeChanges: [firstCell: number, time: number][] = [[0, NOMINAL_TIME]];

  /** The low `count` bits of `value`, top one first; `count` is 24 at most. */
  put(value: number, count: number): this {
    const at = this.cellCount >> 3;
    const word = (value << (32 - count)) >>> (this.cellCount & 7);
    this.zeros(count);
    for (let i = 0; count > 0 && i < 4; i++) this.bits[at + i] |= word >>> (24 - 8 * i);
    return this;
  }

  bytes(values: ArrayLike<number>): this {
    const at = this.cellCount >> 3;
    const shift = this.cellCount & 7;
    const { bits } = this.zeros(8 * values.length);
    let word = bits[at] >> (8 - shift);
    for (let i = 0; i < values.length; i++) {
      word = (word << 8) | (values[i] & 0xff);
      bits[at + i] = word >> shift;
    }
    bits[at + values.length] = word << (8 - shift);
    return this;
  }

  /** `count` cells of a track, from `first` on and round its ring. Their times and weak zones are not copied. */
  copy(track: CellTrack, first: number, count: number): this {
    for (let done = 0; done < count; done += 24) {
      const piece = Math.min(count - done, 24);
      this.put(cellsAt(track, first + done, piece), piece);
    }
    return this;
  }

  repeat(value: number, count: number, times: number): this {
    for (let i = 0; i < times; i++) this.put(value, count);
    return this;
  }

  zeros(count: number): this {
    this.cellCount += count;
    if (this.cellCount + 32 <= this.bits.length * 8) return this;
    checkTrackCells("the track", this.cellCount);
    const larger = new Uint8Array(this.cellCount >> 2);
    larger.set(this.bits);
    this.bits = larger;
    return this;
  }

  weak(count: number): this {
    const last = this.weakRanges.at(-1);
    if (last && last[0] + last[1] === this.cellCount) last[1] += count;
    else this.weakRanges.push([this.cellCount, count]);
    return this.zeros(count);
  }

  /** Sets the cell time from here on. */
  time(time: number): this {
    if (time !== this.timeChanges.at(-1)?.[1]) this.timeChanges.push([this.cellCount, time]);
    return this;
  }

  finish(): CellTrack {
    const { timeChanges, cellCount } = this;
    const timing = tidyTiming(
      timeChanges.map(([first, time], i) => [(timeChanges[i + 1]?.[0] ?? cellCount) - first, time]),
    );
    const weak: CellRange[] = this.weakRanges.map(([first, count]) => [first, count]);
    return { ...cellTrack(this.bits, cellCount), ...(timing && { timing }), ...(weak.length > 0 && { weak }) };
  }
}
