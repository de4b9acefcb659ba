/**
 * A slice of a track whose cells are all alike and none weak, for a reader that takes many at a time. Each 1 is a
 * pulse at the very tick that the amplifier would give it. The amplifier's noise is not here, so the reader must go
 * back to pulses wherever zeros are many.
 */
import { angleOfReversal, gridOf } from "../disk/flux.js";
import type { GridArc, Track } from "../disk/track.js";
import type { Spindle } from "./spindle.js";

/** Cells that a reader may look at before and after the slice. */
export const MARGIN_CELLS = 24;

export class EvenCells {
  bits: Uint8Array = new Uint8Array(0);
  /** The cells whose middles pass in this slice. */
  firstCell = 0;
  endCell = 0;
  /** Pulses are whole ticks apart, so within two of a multiple of this. */
  cellTicks = 0.5;
  private track: Track | undefined;
  private arc: GridArc | undefined;
  private startAngle = 0;
  private ticksPerAngle = 0.5;

  /** Takes the spindle's present slice. False if the track is not even, or the slice is near the index. */
  take(track: Track | undefined, { startAngle, spanAngle, sliceTicks }: Spindle): boolean {
    if (track?.kind !== "cells" || track.weak || spanAngle === 0) return false;
    if (track !== this.track) {
      const grid = gridOf(track);
      this.track = track;
      this.bits = track.bits;
      this.arc = grid.length === 1 ? grid[0] : undefined;
    }
    const { arc } = this;
    if (!arc) return false;
    this.startAngle = startAngle;
    this.ticksPerAngle = sliceTicks / spanAngle;
    this.cellTicks = arc.cellAngle * this.ticksPerAngle;
    this.firstCell = firstCellFrom(arc, startAngle);
    this.endCell = firstCellFrom(arc, startAngle + spanAngle);
    return this.firstCell >= MARGIN_CELLS && this.endCell + MARGIN_CELLS <= track.cellCount;
  }

  /** Up to 9 cells, the last in bit 0. */
  read(cell: number, count: number): number {
    const { bits } = this;
    const pair = (bits[cell >> 3] << 8) | bits[((cell >> 3) + 1) | 0];
    return (pair >> (16 - (cell & 7) - count)) & ((1 << count) - 1);
  }

  /** When a 1 in `cell` gives its pulse, in ticks from the start of the slice. */
  offsetOf(cell: number): number {
    return ((angleOfReversal(this.arc as GridArc, cell) - this.startAngle) * this.ticksPerAngle) | 0;
  }
}

function firstCellFrom(arc: GridArc, angle: number): number {
  let cell = Math.max((angle / arc.cellAngle - 1) | 0, 0);
  while (angleOfReversal(arc, cell) < angle) cell++;
  return cell;
}
