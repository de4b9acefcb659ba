/**
 * What makes polling cheap. A slice's pulses are known in advance, so a copy of the read circuit runs ahead to the
 * next thing that a CPU could see, and polls before then cost one comparison. If the host changes anything
 * meanwhile, the copy is dropped and the circuit itself runs up to that tick.
 */
import { lowerBound } from "../disk/track.js";
import { NO_PULSE, type PulseWindow } from "../drive/amplifier.js";
import type { Probe } from "../drive/probe.js";
import type { DrivePort } from "./drive-port.js";

/** The part of a controller that is reading or writing. */
export interface Circuit {
  start(tick: number): void;
  stop(tick: number): void;
  /** Does all that a CPU could see by `tick`, and returns the next tick at which there may be more. */
  advance(tick: number): number;
  /** Brings the whole circuit to `tick`, so that it may be changed or saved. */
  settle(tick: number): void;
}

export interface Scanned<Self> {
  /** Every pulse before this has been taken. */
  tick: number;
  copy(from: Self): void;
}

export abstract class ReadAhead<State extends Scanned<State>> implements Circuit {
  probe: Probe | undefined = undefined;
  protected now: State;
  private ahead: State;
  private isAhead = false;
  private found = false;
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
    while (!this.isAhead || tick >= this.ahead.tick) {
      if (this.isAhead) this.catchUp();
      const { ahead } = this;
      const window = this.window();
      ahead.copy(this.now);
      this.found = this.scan(ahead, window, window.endTick);
      this.isAhead = true;
    }
    return this.ahead.tick;
  }

  settle(tick: number): void {
    this.isAhead = false;
    const { now } = this;
    while (now.tick < tick) {
      const window = this.window();
      if (this.scan(now, window, Math.min(window.endTick, tick))) this.take(now);
    }
  }

  /** Moves `state` on to `limitTick`; or stops, and returns true, at something for `take`. It changes nothing else. */
  protected abstract scan(state: State, window: PulseWindow, limitTick: number): boolean;

  /** Passes on what `scan` stopped at. */
  protected abstract take(state: State): void;

  private catchUp(): void {
    const { ahead } = this;
    this.ahead = this.now;
    this.now = ahead;
    if (this.found) this.take(ahead);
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

/** The index of the window's first pulse at or after `offset`. `guess` is where the last scan ended. */
export function cursorAt({ offsets, count }: PulseWindow, offset: number, guess: number): number {
  const holds = guess <= count && offsets[guess] >= offset && (guess === 0 || offsets[guess - 1] < offset);
  return holds ? guess : lowerBound(offsets, offset, count);
}
