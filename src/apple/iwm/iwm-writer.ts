/**
 * The IWM's write side. A 1 at the top of the shifter reverses the flux in the middle of its cell. In asynchronous
 * mode the shifter loads from a buffer every eight cells; in synchronous mode the CPU loads it, and zeros follow a
 * byte for as long as the CPU waits.
 */
import * as state from "../../base/state.js";
import type { Probe } from "../../drive/probe.js";
import type { DrivePort } from "./drive-port.js";
import { HandshakeBit, type IwmTiming } from "./iwm-mode.js";
import type { Circuit } from "./read-ahead.js";

const FIRST_LOAD_CLKS = 7;

export const IWM_WRITER_STATE = state.record({
  buffer: state.u8,
  full: state.bool,
  underrun: state.bool,
  shifter: state.u8,
  cellsLeft: state.int(0, 8),
  nextTick: state.due,
});

type IwmWriterState = state.StateOf<typeof IWM_WRITER_STATE>;

export class IwmWriter implements Circuit {
  probe: Probe | undefined = undefined;
  /** A field, since a getter would allocate for its result wherever V8 did not inline it. */
  writeTick = Infinity;
  /** The next load or middle of a cell; Infinity while nothing is being written. */
  private nextTick = Infinity;
  private buffer = 0;
  private full = false;
  private underrun = false;
  private shifter = 0;
  private cellsLeft = 0;
  private readonly port: DrivePort;
  private readonly timing: IwmTiming;

  constructor(port: DrivePort, timing: IwmTiming) {
    this.port = port;
    this.timing = timing;
  }

  get handshake(): number {
    return (this.full ? 0 : HandshakeBit.empty) | (this.underrun ? 0 : HandshakeBit.noUnderrun) | HandshakeBit.unused;
  }

  start(tick: number): void {
    const { asynchronous, clkTicks, cellTicks } = this.timing;
    this.nextTick = tick + (asynchronous ? FIRST_LOAD_CLKS * clkTicks : cellTicks / 2);
    this.findWriteTick();
    this.port.requestWrite(tick, cellTicks);
  }

  stop(tick: number): void {
    this.nextTick = this.writeTick = Infinity;
    this.full = false;
    this.underrun = false;
    this.shifter = 0;
    this.cellsLeft = 0;
    this.port.requestWrite(tick, 0);
  }

  load(value: number): void {
    this.full = this.timing.asynchronous;
    if (this.full) this.buffer = value;
    else {
      this.shifter = value;
      this.findWriteTick();
      this.probe?.loaded?.(8);
    }
  }

  advance(tick: number): number {
    this.settle(tick);
    return this.nextTick;
  }

  settle(tick: number): void {
    const { asynchronous, cellTicks } = this.timing;
    while (this.nextTick <= tick) {
      const at = this.nextTick;
      if (asynchronous && this.cellsLeft === 0) this.reload(at);
      else if (!asynchronous && this.shifter === 0 && !this.probe)
        this.nextTick = tick + cellTicks - ((tick - at) % cellTicks);
      else {
        const one = this.shifter >= 0x80;
        this.shifter = (this.shifter << 1) & 0xff;
        this.nextTick = at + (asynchronous && --this.cellsLeft === 0 ? cellTicks / 2 : cellTicks);
        if (one) this.port.drive?.mechanism.writeReversal(at);
        this.probe?.written?.(at, Number(one));
      }
    }
    this.findWriteTick();
  }

  save(): IwmWriterState {
    return {
      buffer: this.buffer,
      full: this.full,
      underrun: this.underrun,
      shifter: this.shifter,
      cellsLeft: this.cellsLeft,
      nextTick: this.nextTick,
    };
  }

  restore(saved: IwmWriterState): void {
    this.buffer = saved.buffer;
    this.full = saved.full;
    this.underrun = saved.underrun;
    this.shifter = saved.shifter;
    this.cellsLeft = saved.cellsLeft;
    this.nextTick = saved.nextTick;
    this.findWriteTick();
  }

  private findWriteTick(): void {
    this.writeTick = this.timing.asynchronous || this.shifter !== 0 ? this.nextTick : Infinity;
  }

  private reload(tick: number): void {
    if (this.full) {
      this.shifter = this.buffer;
      this.full = false;
      this.cellsLeft = 8;
      this.probe?.loaded?.(8);
      this.nextTick = tick + this.timing.cellTicks / 2;
    } else {
      this.underrun = true;
      this.nextTick = Infinity;
      this.port.requestWrite(tick, 0);
    }
  }
}
