/** Collects the reversals of a write, by angle, until the mechanism lays them on the disk. */
import { MAX_TRACK_CELLS } from "../base/limits.js";
import * as state from "../base/state.js";
import type { WrittenArc } from "../disk/overwrite.js";
import { lowerBound, TURN } from "../disk/track.js";
import { ANGLES } from "../disk/track-shape.js";
import type { Spindle } from "./spindle.js";

export const WRITE_HEAD_STATE = state.record({
  cellTicks: state.real(0, 1e6),
  fromTurn: state.count,
  fromAngle: state.int(0, TURN - 1),
  reversals: ANGLES,
});

/** The finest cells that a surface is taken to hold, which matters for a disk that barely turns. */
const MIN_CELL_ANGLE = (2 * TURN) / MAX_TRACK_CELLS;

export class WriteHead {
  /** The writer's cell time; 0 while the write gate is closed. */
  cellTicks = 0;
  private fromTurn = 0;
  private fromAngle = 0;
  private reversals = new Int32Array(4096);
  private count = 0;
  private readonly spindle: Spindle;
  private readonly lay: (arc: WrittenArc) => void;

  constructor(spindle: Spindle, lay: (arc: WrittenArc) => void) {
    this.spindle = spindle;
    this.lay = lay;
  }

  /** Whether the arc will be a whole turn long by the end of the spindle's present slice. */
  get lapsInSlice(): boolean {
    const { turn, startAngle, spanAngle } = this.spindle;
    const endAngle = (turn - this.fromTurn) * TURN + startAngle + spanAngle - this.fromAngle;
    return this.cellTicks > 0 && spanAngle > 0 && endAngle >= TURN;
  }

  open(tick: number, cellTicks: number): void {
    this.flush(tick);
    this.cellTicks = cellTicks;
    this.startArc(tick);
  }

  close(tick: number): void {
    this.flush(tick);
    this.cellTicks = 0;
  }

  /** Returns true if a whole turn was laid down first. */
  reverse(tick: number): boolean {
    if (this.cellTicks === 0) return false;
    const { fromTurn } = this;
    const angle = this.angleInArc(tick);
    if (this.count > 0 && angle - this.reversals[this.count - 1] < MIN_CELL_ANGLE) return false;
    if (this.count === this.reversals.length) this.load(this.reversals);
    this.reversals[this.count++] = angle;
    return this.fromTurn !== fromTurn;
  }

  /** Lays down what has been written up to `tick`, and goes on from there. */
  flush(tick: number): void {
    if (this.cellTicks === 0) return;
    this.layArc(this.angleInArc(tick));
    this.startArc(tick);
  }

  save(): state.StateOf<typeof WRITE_HEAD_STATE> {
    const { cellTicks, fromTurn, fromAngle } = this;
    return { cellTicks, fromTurn, fromAngle, reversals: this.reversals.slice(0, this.count) };
  }

  restore(saved: state.StateOf<typeof WRITE_HEAD_STATE>): void {
    this.cellTicks = saved.cellTicks;
    this.fromTurn = saved.fromTurn;
    this.fromAngle = saved.fromAngle;
    this.load(saved.reversals);
  }

  private load(reversals: Int32Array): void {
    this.count = reversals.length;
    if (this.count >= this.reversals.length) this.reversals = new Int32Array(2 * this.count);
    this.reversals.set(reversals);
  }

  private startArc(tick: number): void {
    const angle = this.spindle.angleInTurnAt(tick);
    this.fromTurn = this.spindle.turn + Math.floor(angle / TURN);
    this.fromAngle = this.spindle.angleAt(tick);
  }

  /** How far the arc has come by `tick`. A whole turn is laid down first, to be written over. */
  private angleInArc(tick: number): number {
    const angle = this.spindle.angleInTurnAt(tick) - this.fromAngle + (this.spindle.turn - this.fromTurn) * TURN;
    if (angle < TURN) return Math.max(angle, 0);
    const turns = Math.floor(angle / TURN);
    this.layArc(TURN);
    if (turns > 1) this.layArc(TURN);
    this.fromTurn += turns;
    return angle - turns * TURN;
  }

  private layArc(spanAngle: number): void {
    const reversals = this.reversals.slice(0, lowerBound(this.reversals, spanAngle, this.count));
    this.count = 0;
    const cellAngle = Math.max((this.cellTicks * this.spindle.spanAngle) / this.spindle.sliceTicks, MIN_CELL_ANGLE);
    if (spanAngle > 0) this.lay({ fromAngle: this.fromAngle, spanAngle, reversals, cellAngle });
  }
}
