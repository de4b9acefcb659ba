/**
 * What makes polling cheap. A slice's pulses are known in advance, so a copy of the read circuit runs ahead and
 * lists what a CPU could see, and when. Polls between those events cost one comparison. If the host changes anything
 * meanwhile, the copy is dropped and the circuit itself runs up to that tick.
 */
import { NO_PULSE, type PulseWindow } from "../../drive/amplifier.js";
import type { Probe } from "../../drive/probe.js";
import { CleanCells, type MaxZeros } from "../drives/clean-cells.js";
import type { DrivePort } from "./drive-port.js";
import { EventList } from "./event-list.js";

/** The part of a controller that is reading or writing. */
export interface Circuit {
  /** The next tick at which it may write a reversal or shut the write gate; Infinity if it will do neither. */
  readonly writeTick: number;
  start(tick: number): void;
  stop(tick: number): void;
  /** Does all that a CPU could see by `tick`, and returns the next tick at which there may be more. */
  advance(tick: number): number;
  /** Brings the whole circuit to `tick`, so that it may be changed or saved. */
  settle(tick: number): void;
}

/** A read circuit's flip-flops and counters: plain fields. */
export interface Scanned {
  /** Every pulse before this has been taken. */
  tick: number;
  copy(from: this): void;
}

/** The first look after a change is short, so that a host that keeps changing things wastes little. */
const FIRST_REACH_TICKS = 256;
/** A shorter look goes by pulses, since cells take some setting up. */
const MIN_CELLS_TICKS = 1024;
/** How far to go by pulses before bytes are tried again. */
const SINGLE_CELLS = 12;

export abstract class ReadAhead<State extends Scanned> implements Circuit {
  readonly writeTick = Infinity;
  probe: Probe | undefined = undefined;
  protected now: State;
  readonly events = new EventList();
  private ahead: State;
  private isAhead = false;
  private reachTicks = FIRST_REACH_TICKS;
  private readonly clean = new CleanCells();
  private readonly port: DrivePort;
  private readonly silence = { startTick: -Infinity, endTick: -Infinity, offsets: Int32Array.of(NO_PULSE), count: 0 };

  constructor(port: DrivePort, now: State, ahead: State) {
    this.port = port;
    this.now = now;
    this.ahead = ahead;
  }

  abstract start(tick: number): void;
  abstract stop(tick: number): void;

  advance(tick: number): number {
    if (this.probe) {
      this.settle(tick);
      return tick + 1;
    }
    for (this.takeEvents(tick); tick >= this.events.dueTick; this.takeEvents(tick)) this.lookAhead();
    return this.events.dueTick;
  }

  settle(tick: number): void {
    const { events } = this;
    if (!this.isAhead) events.rewind();
    for (; this.now.tick < tick; events.rewind()) {
      this.listEvents(this.now, tick);
      this.takeEvents(tick);
    }
    this.dropLookAhead();
  }

  /**
   * Moves `state` on to `limitTick`, and adds to `events` whatever a CPU could see. In a mode that looks ahead, it
   * changes nothing else.
   */
  protected abstract scan(state: State, window: PulseWindow, limitTick: number): void;

  /** The code in which `scanBytes` would now read, if any. */
  protected abstract codeOf(): MaxZeros | undefined;

  /** Whether it would count the cells of each interval of that code rightly, if they took this long. */
  protected abstract fits(cellTicks: number, state: State): boolean;

  /**
   * Does what `scan` would, a byte at a time, for as long as it can. `state` has just taken the pulse of `cell`. It
   * returns the cell of the last pulse that it has taken, which is before `endCell`. The caller sets the tick.
   */
  protected abstract scanBytes(state: State, clean: CleanCells, cell: number, endCell: number): number;

  /** Lets the CPU see an event. */
  abstract take(code: number): void;

  /** Spares the shortest looks, where the host is unlikely to change anything soon. It gains an ISM a tenth. */
  protected expectLongRun(): void {
    this.reachTicks = 4 * MIN_CELLS_TICKS;
  }

  protected dropLookAhead(): void {
    this.isAhead = false;
    this.reachTicks = FIRST_REACH_TICKS;
    this.events.clear();
  }

  private takeEvents(tick: number): void {
    const { events } = this;
    while (events.hasNext && events.dueTick <= tick) this.take(events.next());
  }

  private lookAhead(): void {
    const { now, ahead } = this;
    if (this.isAhead) now.copy(ahead);
    else ahead.copy(now);
    this.events.rewind();
    this.listEvents(ahead, now.tick + this.reachTicks);
    this.reachTicks = Math.min(2 * this.reachTicks, NO_PULSE);
    this.isAhead = true;
  }

  /** Goes as far as `limitTick` or the end of the slice. */
  private listEvents(state: State, limitTick: number): void {
    const { events, clean } = this;
    events.clear();
    if (limitTick - state.tick >= MIN_CELLS_TICKS && this.takeCells(state)) {
      this.scanCells(state, Math.min(clean.endTick, limitTick));
      events.close(clean.startTick, state.tick);
    } else {
      const window = this.window();
      this.scan(state, window, Math.min(window.endTick, limitTick));
      events.close(window.startTick, state.tick);
    }
  }

  private takeCells(state: State): boolean {
    const { drive, source } = this.port;
    const maxZeros = source && !this.probe ? this.codeOf() : undefined;
    if (!drive || maxZeros === undefined || !this.clean.take(drive, state.tick, maxZeros)) return false;
    return this.fits(this.clean.cells.cellTicks, state);
  }

  /** Pulses are taken singly only at the start, at the end, and wherever `scanBytes` can go no further. */
  private scanCells(state: State, limitTick: number): void {
    const { clean } = this;
    const endCell = clean.cellFrom(limitTick);
    let cell = clean.cellFrom(state.tick);
    for (let last = clean.oneFrom(cell); last < endCell; ) {
      this.scan(state, clean.pulsesOf(cell, last + 1), clean.startTick + clean.offsetOf(last) + 1);
      last = this.scanBytes(state, clean, last, endCell);
      state.tick = clean.startTick + clean.offsetOf(last) + 1;
      cell = last + 1;
      last = cell + SINGLE_CELLS < endCell ? clean.oneFrom(cell + SINGLE_CELLS) : endCell;
    }
    this.scan(state, clean.pulsesOf(cell, endCell), limitTick);
  }

  protected window(): PulseWindow {
    const { source } = this.port;
    if (source) return source.window(this.now.tick);
    const { silence } = this;
    silence.startTick = this.now.tick;
    silence.endTick = this.now.tick + NO_PULSE / 2;
    return silence;
  }
}
