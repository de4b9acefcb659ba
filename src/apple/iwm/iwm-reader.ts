/**
 * The IWM's read side: a window counter, a shifter and the data register. There is no PLL. A pulse restarts the
 * counter; half a cell later a 1 is shifted in, and then a 0 for each cell without a pulse. A byte is whole when a
 * 1 reaches the top, so zeros in front of it vanish. That is all there is to autosync.
 */
import * as state from "../../base/state.js";
import { cursorAt, type PulseWindow } from "../../drive/amplifier.js";
import type { Probe } from "../../drive/probe.js";
import type { DrivePort } from "./drive-port.js";
import type { IwmTiming } from "./iwm-mode.js";
import { ReadAhead, type Scanned } from "./read-ahead.js";

/** Asynchronous: the register clears this many FCLK after a read that saw a byte. */
export const CLEAR_TICKS = 14;
/** Synchronous: a byte is held until this many CLK after the next one's second bit. */
const HOLD_CLKS = 4;
/** An event that is not a byte. */
const SECOND_BIT = 0;

export const IWM_READER_STATE = state.record({
  data: state.u8,
  expiryTick: state.due,
  shifter: state.record({ ticksToShift: state.int(1, 32), pulse: state.int(0, 1), bits: state.int(0, 0x7f) }),
});

class Shifter implements Scanned {
  tick = 0;
  ticksToShift = 1;
  /** 1 from a pulse until it is shifted in. Other pulses are ignored meanwhile. */
  pulse = 0;
  bits = 0;
  cursor = 0;
}

export class IwmReader extends ReadAhead<Shifter> {
  private data = 0;
  /** When the register stops showing `data`. */
  private expiryTick = 0;
  private readonly timing: IwmTiming;

  constructor(port: DrivePort, timing: IwmTiming) {
    super(port, new Shifter(), new Shifter());
    this.timing = timing;
  }

  /** The shifter is held empty while the chip is not reading, so bytes frame afresh from here. */
  start(tick: number): void {
    const { now } = this;
    now.tick = tick;
    now.ticksToShift = this.timing.cellTicks;
  }

  stop(tick: number): void {
    const { now } = this;
    if (now.bits > 0) this.probe?.slip(tick, now.bits, 32 - Math.clz32(now.bits));
    now.bits = 0;
    now.pulse = 0;
    if (!this.timing.asynchronous) this.expiryTick = 0;
  }

  /** After a read in asynchronous mode: from when the register reads 0, until the next byte. */
  get clearTick(): number {
    return this.expiryTick;
  }

  peek(tick: number): number {
    return tick < this.expiryTick ? this.data : this.timing.asynchronous ? 0 : this.now.bits;
  }

  read(tick: number): number {
    if (this.expiryTick === Infinity && this.timing.asynchronous) this.expiryTick = tick + CLEAR_TICKS;
    return this.peek(tick);
  }

  override advance(tick: number): number {
    if (this.timing.asynchronous) return super.advance(tick);
    // The CPU sees every shift.
    this.settle(tick);
    return tick + 1;
  }

  save(): state.StateOf<typeof IWM_READER_STATE> {
    const { ticksToShift, pulse, bits } = this.now;
    return { data: this.data, expiryTick: this.expiryTick, shifter: { ticksToShift, pulse, bits } };
  }

  restore({ data, expiryTick, shifter }: state.StateOf<typeof IWM_READER_STATE>, tick: number): void {
    const { now } = this;
    this.data = data;
    this.expiryTick = expiryTick;
    now.tick = tick;
    now.ticksToShift = shifter.ticksToShift;
    now.pulse = shifter.pulse;
    now.bits = shifter.bits;
    this.dropLookAhead();
  }

  protected scan(shifter: Shifter, window: PulseWindow, limitTick: number): void {
    const { startTick, offsets } = window;
    const { cellTicks, asynchronous } = this.timing;
    const { probe } = this;
    const from = (shifter.tick - startTick) | 0;
    const end = (limitTick - startTick) | 0;
    let cursor = cursorAt(window, from, shifter.cursor);
    let shiftAt = from + shifter.ticksToShift;
    let { bits, pulse } = shifter;
    if (window.count === 0 && bits + pulse === 0 && shiftAt <= end) {
      // Zeros into an empty shifter change nothing.
      shiftAt = end + cellTicks - ((end - shiftAt) % cellTicks);
    }
    const notable = asynchronous && !probe ? 0x80 : 0;
    for (let next = offsets[cursor]; ; next = offsets[++cursor]) {
      // Most pulses come within three cells and finish no byte. Their shifts need no loop, which would be mispredicted.
      const late = next - shiftAt;
      const shifted = ((bits << 1) | pulse) << (((cellTicks - 1 - late) >>> 31) + ((2 * cellTicks - 1 - late) >>> 31));
      if (shifted < notable && late >= 0 && late < 3 * cellTicks && next < end) {
        bits = shifted;
        pulse = 1;
        shiftAt = next + (cellTicks >> 1);
        continue;
      }
      for (const until = Math.min(next, end); shiftAt <= until; shiftAt += cellTicks) {
        bits = (bits << 1) | pulse;
        pulse = 0;
        if (bits < notable) continue;
        if (probe) report(probe, startTick + shiftAt, bits);
        if (bits >= 0x80) {
          this.emit(shiftAt, bits);
          bits = 0;
        } else if (bits >> 1 === 1 && !asynchronous) this.emit(shiftAt, SECOND_BIT);
      }
      if (next >= end) break;
      probe?.pulse(startTick + next);
      if (pulse === 0) shiftAt = next + (cellTicks >> 1);
      pulse = 1;
    }
    shifter.tick = limitTick;
    shifter.ticksToShift = shiftAt - end;
    shifter.pulse = pulse;
    shifter.bits = bits;
    shifter.cursor = cursor;
  }

  protected take(code: number, tick: number): void {
    if (code === SECOND_BIT) this.expiryTick = Math.min(this.expiryTick, tick + HOLD_CLKS * this.timing.clkTicks);
    else {
      this.data = code;
      this.expiryTick = Infinity;
    }
  }
}

function report(probe: Probe, tick: number, bits: number): void {
  probe.cell(tick, bits & 1, false);
  if (bits >= 0x80) probe.byte(tick, bits);
  if (bits === 0) probe.slip(tick, 0, 1);
}
