/**
 * A slice of even cells in which the amplifier adds no noise, so that its pulses are just the ones among them. Nearly
 * every slice of a disk that came as sectors or bits is so, and a reader can then take the cells a byte at a time.
 * That makes a polled Disk II 1.3 times as fast, an ISM 1.5 times and an IWM 1.9 times.
 */
import { NO_PULSE, type PulseWindow } from "../../drive/amplifier.js";
import type { EvenCells } from "../../drive/even-cells.js";
import type { AppleDrive } from "./apple-drive.js";

/** The most zeros in a row that a code has. */
export enum MaxZeros {
  gcr = 2,
  mfm = 3,
}

/** Angles are whole numbers. The readers allow for a pulse that this moves by a quarter of a tick. */
const MAX_TICKS_PER_ANGLE = 0.25;

export class CleanCells {
  /** These hold after a `take` that has given true. */
  cells!: EvenCells;
  startTick = -Infinity;
  endTick = -Infinity;
  /** In 65536ths of a tick: when the first cell's pulse comes, and how long a cell takes. Both are rounded up. */
  private firstFine = 0;
  private cellFine = 0;
  /** A time that is worked out from those is late by less than this. */
  private slackFine = 0;
  private bits: Uint8Array = new Uint8Array(0);
  private view = new DataView(this.bits.buffer);
  private revision = 0;
  private readonly window = { startTick: -Infinity, endTick: -Infinity, offsets: new Int32Array(64), count: 0 };

  /** Takes the slice that holds `tick`. False if it is not clean, or has more than `maxZeros` in a row. */
  take(drive: AppleDrive, tick: number, maxZeros: MaxZeros): boolean {
    const { mechanism } = drive;
    const { spindle, disk } = mechanism;
    if (!disk) return false;
    if (disk.revision !== this.revision) {
      // The mechanism learns of a changed track when it is asked for pulses.
      this.revision = disk.revision;
      return false;
    }
    const cells = mechanism.evenCells(tick);
    if (!cells || (cells.endCell >> 3) + 5 > cells.bits.length) return false;
    if (cells.bits !== this.bits) {
      this.bits = cells.bits;
      this.view = new DataView(cells.bits.buffer, cells.bits.byteOffset, cells.bits.length);
    }
    const quietTicks = (drive.design.mechanism.noise.quietUs[0] * spindle.sliceTicks) / 1000;
    if ((maxZeros + 1) * cells.cellTicks + 3 > quietTicks || hasMoreZeros(this.view, cells, maxZeros)) return false;
    const ticksPerAngle = spindle.sliceTicks / spindle.spanAngle;
    if (ticksPerAngle > MAX_TICKS_PER_ANGLE) return false;
    this.cells = cells;
    this.startTick = spindle.startTick;
    this.endTick = spindle.endTick;
    const firstTicks = (cells.firstCell + 0.5) * cells.cellTicks - spindle.startAngle * ticksPerAngle;
    this.firstFine = (firstTicks * 0x10000 + 2) | 0;
    this.cellFine = (cells.cellTicks * 0x10000 + 1) | 0;
    this.slackFine = (ticksPerAngle * 0x10000 + cells.endCell - cells.firstCell + 4) | 0;
    return true;
  }

  /**
   * When a 1 in one of the slice's cells gives its pulse. Whole numbers give the same answer, unless the pulse is close
   * to the start of a tick, and they make a polled IWM 6% faster.
   */
  offsetOf(cell: number): number {
    const fine = this.fineOf(cell);
    return (fine & 0xffff) >= this.slackFine ? fine >> 16 : this.cells.offsetOf(cell);
  }

  /** Whether `count` cells from `cell` surely have their pulses just `ticks` apart. */
  keepsStep(cell: number, count: number, ticks: number): boolean {
    const first = this.fineOf(cell) & 0xffff;
    const last = first + (count - 1) * (this.cellFine - (ticks << 16));
    return first >= this.slackFine && last >= this.slackFine && last <= 0xffff;
  }

  /** The first cell whose pulse would come at or after `tick`, or else the one that ends the slice. */
  cellFrom(tick: number): number {
    const { firstCell, endCell, cellTicks } = this.cells;
    const offset = (tick - this.startTick) | 0;
    let cell = firstCell + Math.max((offset / cellTicks - 1) | 0, 0);
    while (cell < endCell && this.offsetOf(cell) < offset) cell++;
    return cell;
  }

  /** Up to 25 cells, the last in bit 0. */
  read(cell: number, count: number): number {
    return (this.view.getInt32(cell >> 3) << (cell & 7)) >>> (32 - count);
  }

  /** The first 1 at or after `cell`. */
  oneFrom(cell: number): number {
    return cell + Math.clz32(this.view.getInt32(cell >> 3) << (cell & 7));
  }

  /** The slice's window, with only the pulses of these cells in it. */
  pulsesOf(fromCell: number, toCell: number): PulseWindow {
    const { window } = this;
    if (window.offsets.length <= toCell - fromCell) window.offsets = new Int32Array(2 * (toCell - fromCell));
    const { offsets } = window;
    let count = 0;
    for (let cell = this.oneFrom(fromCell); cell < toCell; cell = this.oneFrom(cell + 1))
      offsets[count++] = this.offsetOf(cell);
    offsets[count] = NO_PULSE;
    window.count = count;
    window.startTick = this.startTick;
    window.endTick = this.endTick;
    return window;
  }

  private fineOf(cell: number): number {
    return (this.firstFine + Math.imul((cell - this.cells.firstCell) | 0, this.cellFine)) | 0;
  }
}

/** Looks at the slice, and at least a byte to either side. */
function hasMoreZeros(view: DataView, { firstCell, endCell }: EvenCells, maxZeros: number): boolean {
  const end = (endCell >> 3) + 2;
  let covered = -1;
  for (let i = (firstCell >> 3) - 2; i < end; i += 3) {
    const ones = view.getInt32(i);
    covered &= ones | (ones >> 1) | (ones >> 2) | (ones >> maxZeros);
  }
  return (covered & 0xffffff) !== 0xffffff;
}
