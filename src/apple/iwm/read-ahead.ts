/**
 * What makes polling cheap. A slice's pulses are known in advance, so a copy of the read circuit runs ahead and
 * lists what a CPU could see, and when. Polls between those events cost one comparison. If the host changes anything
 * meanwhile, the copy is dropped and the circuit itself runs up to that tick.
 */
import { NO_PULSE, type PulseWindow } from "../../drive/amplifier.js";
import type { Probe } from "../../drive/probe.js";
import type { DrivePort } from "./drive-port.js";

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

/** A read circuit's flip-flops and counters: plain fields, which are copied as they are. */
export interface Scanned {
  /** Every pulse before this has been taken. */
  tick: number;
}

/** An event is its offset in the window, above a code of this many bits. */
const CODE_BITS = 10;
/** The first look after a change is short, so that a host that keeps changing things wastes little. */
const FIRST_REACH_TICKS = 256;

export abstract class ReadAhead<State extends Scanned> implements Circuit {
  readonly writeTick = Infinity;
  probe: Probe | undefined = undefined;
  protected now: State;
  private ahead: State;
  private isAhead = false;
  private reachTicks = FIRST_REACH_TICKS;
  private events = new Int32Array(256);
  private eventCount = 0;
  private takenCount = 0;
  private windowTick = 0;
  private readonly port: DrivePort;
  private readonly silence = { startTick: 0, endTick: 0, offsets: Int32Array.of(NO_PULSE), count: 0 };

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
    for (;;) {
      if (this.isAhead) {
        const dueTick = this.takeEvents(tick);
        if (tick < dueTick) return dueTick;
      }
      this.lookAhead();
    }
  }

  settle(tick: number): void {
    if (!this.isAhead) this.takenCount = 0;
    this.dropLookAhead();
    for (; this.now.tick < tick; this.takenCount = 0) {
      this.listEvents(this.now, tick);
      this.takeEvents(tick);
    }
  }

  /** Moves `state` on to `limitTick`, and calls `emit` for whatever a CPU could see. It changes nothing else. */
  protected abstract scan(state: State, window: PulseWindow, limitTick: number): void;

  /** Lets the CPU see an event. */
  protected abstract take(code: number, tick: number): void;

  protected dropLookAhead(): void {
    this.isAhead = false;
    this.reachTicks = FIRST_REACH_TICKS;
  }

  protected emit(offset: number, code: number): void {
    if (this.eventCount === this.events.length) this.events = Int32Array.from([...this.events, ...this.events]);
    this.events[this.eventCount++] = (offset << CODE_BITS) | code;
  }

  /** Returns the tick of the next event, or else the end of the look ahead. */
  private takeEvents(tick: number): number {
    for (; this.takenCount < this.eventCount; this.takenCount++) {
      const event = this.events[this.takenCount];
      const eventTick = this.windowTick + (event >> CODE_BITS);
      if (eventTick > tick) return eventTick;
      this.take(event & ((1 << CODE_BITS) - 1), eventTick);
    }
    return this.ahead.tick;
  }

  private lookAhead(): void {
    const { now, ahead } = this;
    if (this.isAhead) Object.assign(now, ahead);
    else Object.assign(ahead, now);
    this.listEvents(ahead, now.tick + this.reachTicks);
    this.takenCount = 0;
    this.reachTicks = Math.min(2 * this.reachTicks, NO_PULSE);
    this.isAhead = true;
  }

  private listEvents(state: State, limitTick: number): void {
    const window = this.window();
    this.windowTick = window.startTick;
    this.eventCount = 0;
    this.scan(state, window, Math.min(window.endTick, limitTick));
  }

  private window(): PulseWindow {
    const { source } = this.port;
    if (source) return source.window(this.now.tick);
    const { silence } = this;
    silence.startTick = this.now.tick;
    silence.endTick = this.now.tick + NO_PULSE / 2;
    return silence;
  }
}
