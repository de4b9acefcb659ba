/**
 * The ISM's read side. It has no PLL: each interval between pulses is measured against limits from parameter RAM,
 * and is short, middle or long. Those are 2, 3 and 4 cells of MFM, or 1, 2 and 3 of GCR. The limits depend on the
 * intervals on either side, which undoes peak shift, so one that lies between two limits waits for the next.
 */
import { cursorAt, type PulseWindow } from "../../drive/amplifier.js";
import { type CleanCells, MaxZeros } from "../drives/clean-cells.js";
import type { DrivePort } from "../iwm/drive-port.js";
import { ReadAhead } from "../iwm/read-ahead.js";
import { FifoWatch } from "./fifo-watch.js";
import { passGap, passSync, takeBytes } from "./ism-bytes.js";
import {
  AFTER_LONG,
  HUNTING,
  IRREGULAR,
  LOCKED,
  LONG,
  MAX_CORRECTION,
  MAX_HALF_CLOCKS,
  MAX_TICKS,
  MIDDLE,
  MIN_CORRECTION,
  NO_CLOCK,
  SHORT,
  SYNC_INTERVALS,
  TOO_LONG,
  TOO_SHORT,
  TRYING,
  UNITY,
} from "./ism-constants.js";
import { Entry, type IsmFifo } from "./ism-fifo.js";
import { IsmError, type IsmSettings, MIN_RELOAD, Parameter, RELOAD, Setup } from "./ism-registers.js";
import { Separator, type SeparatorState } from "./separator.js";

const FRESH = new Separator();

export class IsmReader extends ReadAhead<Separator> {
  /** Set when the settings change. */
  stale = true;
  /** Where in the window the last pulse was, during a scan. */
  private pulseOffset = 0;
  /** The correction with which the cells of this scan were last found to fit. */
  private fitCorrection = 0;
  private gcr = false;
  private halfClocksATick = 2;
  /** By interval and context: its kind if a short one follows, plus 16 times its kind if a long one does. */
  private readonly kinds = new Uint8Array(4 * (MAX_HALF_CLOCKS + 1));
  /** Likewise: its step in MFM, if that does not depend on what follows. */
  private readonly steps = new Uint8Array(this.kinds.length);
  /** By the correction: the half clocks that a tick counts for, in 256ths. */
  private readonly gains = new Uint16Array(MAX_CORRECTION + 1);
  private readonly fifo: IsmFifo;
  private readonly settings: IsmSettings;
  readonly fifoWatch = new FifoWatch();

  constructor(port: DrivePort, fifo: IsmFifo, settings: IsmSettings) {
    super(port, new Separator(), new Separator());
    this.fifo = fifo;
    this.settings = settings;
  }

  start(tick: number): void {
    this.now.copy(FRESH);
    this.now.tick = tick;
    this.expectLongRun();
  }

  stop(tick: number): void {
    if (this.now.stage === LOCKED) this.probe?.sync(tick, false);
  }

  save(): SeparatorState {
    return this.now.save();
  }

  restore(saved: SeparatorState, tick: number): void {
    this.now.restore(saved, tick);
    this.stale = true;
    this.dropLookAhead();
  }

  protected scan(separator: Separator, window: PulseWindow, limitTick: number): void {
    if (this.stale) this.tabulate();
    const { startTick, offsets } = window;
    const { probe } = this;
    const from = (separator.tick - startTick) | 0;
    const end = (limitTick - startTick) | 0;
    separator.cursor = cursorAt(window, from, separator.cursor);
    this.pulseOffset = from - separator.sinceTicks;
    for (;;) {
      const isPlain = separator.stage === LOCKED && separator.waiting === 0 && !this.gcr && !probe;
      if (isPlain) this.scanField(separator, offsets, end);
      const offset = offsets[separator.cursor];
      if (offset >= end) break;
      const ticks = offset - this.pulseOffset;
      this.pulseOffset = offset;
      separator.cursor++;
      if (probe) {
        separator.tick = startTick + offset;
        probe.pulse(separator.tick);
      }
      this.measure(separator, ticks);
    }
    separator.tick = limitTick;
    separator.sinceTicks = Math.min(end - this.pulseOffset, MAX_TICKS);
  }

  protected codeOf(): MaxZeros | undefined {
    if (this.stale) this.tabulate();
    return this.gcr ? undefined : MaxZeros.mfm;
  }

  /** Intervals of 2, 3 and 4 cells must be plainly short, middle and long, however they round. */
  protected fits(cellTicks: number, separator: Separator): boolean {
    const gain = this.gains[separator.correction];
    for (let kind = SHORT; kind <= LONG; kind++) {
      const ticks = (kind + 1) * cellTicks;
      const least = indexOf((ticks - 0.5) | 0, gain);
      const most = indexOf((ticks + 1.5) | 0, gain);
      for (let context = 0; context <= AFTER_LONG; context += AFTER_LONG)
        if (this.kinds[least + context] !== 0x11 * kind || this.kinds[most + context] !== 0x11 * kind) return false;
    }
    this.fitCorrection = separator.correction;
    return true;
  }

  protected scanBytes(separator: Separator, clean: CleanCells, cell: number, endCell: number): number {
    const { stage, waiting, run, correction, mark, bits } = separator;
    if (waiting !== 0 || (correction !== this.fitCorrection && !this.fits(clean.cells.cellTicks, separator)))
      return cell;
    if (stage === LOCKED && mark === 0 && bits > 0) return takeBytes(separator, clean, cell, endCell, this.events);
    if (stage !== HUNTING) return cell;
    const gapEnd = run < SYNC_INTERVALS / 2 && correction === UNITY ? passGap(clean, cell, endCell) : cell;
    if (gapEnd > cell) {
      separator.startOver();
      return gapEnd;
    }
    // A run that is long enough is no longer counted. The interval that makes it so is left to `hunt`.
    if (run === SYNC_INTERVALS) return passSync(clean, cell, endCell);
    const syncEnd = passSync(clean, cell, Math.min(endCell, cell + 2 * (SYNC_INTERVALS - run)));
    separator.run += (syncEnd - cell) >> 1;
    separator.runHalfClocks += (clean.offsetOf(syncEnd) - clean.offsetOf(cell)) * this.halfClocksATick;
    return syncEnd;
  }

  take(code: number): void {
    const { fifo } = this;
    if (code & Entry.error) fifo.raise(code & 0xff);
    else {
      if (this.probe !== undefined) this.fifoWatch.framed(fifo.count);
      fifo.addToCrc(code);
      fifo.push(fifo.crc === 0 ? code | Entry.crc : code, IsmError.cpuSlow);
    }
  }

  /** Within an MFM field nearly every interval is plain, and all that it does is in the table. Stops at any other. */
  private scanField(separator: Separator, offsets: Int32Array, end: number): void {
    const { steps } = this;
    const gain = this.gains[separator.correction];
    let { bits, context, mark, cursor } = separator;
    let last = this.pulseOffset;
    for (let offset = offsets[cursor]; offset < end; offset = offsets[++cursor]) {
      const step = steps[indexOf(offset - last, gain) + context];
      if (step === IRREGULAR) break;
      last = offset;
      bits = (bits << (step >> 3)) | (step & 1);
      context = step & 3;
      mark |= step;
      if (bits < 0x100) continue;
      const extra = bits >> 9;
      this.events.add(offset + 1, ((bits >> extra) & 0xff) | (mark & NO_CLOCK ? Entry.mark : 0));
      bits = (bits & extra) | (1 << extra);
      mark = 0;
    }
    separator.bits = bits;
    separator.context = context;
    separator.mark = mark & NO_CLOCK;
    separator.cursor = cursor;
    this.pulseOffset = last;
  }

  /** An event shows from the tick after its pulse. */
  private raise(error: IsmError): void {
    this.events.add(this.pulseOffset + 1, Entry.error | error);
  }

  private tabulate(): void {
    const { parameters, setup } = this.settings;
    const kindOf = (halfClocks: number, first: number): number => {
      const shortest = parameters[Parameter.min] + MIN_RELOAD;
      const short = shortest + parameters[first] + RELOAD;
      const middle = short + parameters[first + 2] + RELOAD;
      const long = middle + parameters[Parameter.rpt] + RELOAD;
      return +(halfClocks > shortest) + +(halfClocks > short) + +(halfClocks > middle) + +(halfClocks > long);
    };
    this.gcr = (setup & Setup.gcr) !== 0;
    this.halfClocksATick = setup & Setup.halfClock ? 1 : 2;
    for (let i = MIN_CORRECTION; i <= MAX_CORRECTION; i++) this.gains[i] = (this.halfClocksATick * UNITY * 256) / i;
    for (let i = 0; i < this.kinds.length; i++) {
      const beforeLong = i & AFTER_LONG ? Parameter.lsl : Parameter.ssl;
      const [ifShort, ifLong] = [kindOf(i >> 2, beforeLong + 1), kindOf(i >> 2, beforeLong)];
      const isPlain = ifShort === ifLong && ifShort !== TOO_SHORT && ifShort !== TOO_LONG;
      this.kinds[i] = ifShort | (ifLong << 4);
      this.steps[i] = isPlain ? stepOf(ifShort, i & 1, false) : IRREGULAR;
    }
    this.stale = false;
  }

  private measure(separator: Separator, ticks: number): void {
    const index = indexOf(ticks, this.gains[separator.correction]);
    if (separator.waiting !== 0) this.resolve(separator, index);
    const both = this.kinds[index + separator.context];
    if (separator.stage === HUNTING && !this.gcr) this.hunt(separator, both & 15, ticks);
    else if (both >> 4 === (both & 15)) this.decode(separator, both & 15);
    else separator.waiting = both;
  }

  /** Settles the interval that waited, by the guess that the one at `index` bears out. */
  private resolve(separator: Separator, index: number): void {
    const [ifShort, ifLong] = [separator.waiting & 15, separator.waiting >> 4];
    const shortFits = (this.kinds[index + (ifShort > SHORT ? AFTER_LONG : 0)] & 15) <= SHORT;
    const longFits = this.kinds[index + (ifLong > SHORT ? AFTER_LONG : 0)] >> 4 > SHORT;
    if (shortFits === longFits && separator.stage === LOCKED) this.raise(IsmError.unresolved);
    separator.waiting = 0;
    this.decode(separator, shortFits ? ifShort : ifLong);
  }

  private hunt(separator: Separator, kind: number, ticks: number): void {
    const { setup, parameters } = this.settings;
    if (kind !== SHORT) {
      if (separator.run < SYNC_INTERVALS) separator.startOver();
      else {
        // The run was 00 bytes, so its last pulse was a clock.
        separator.stage = TRYING;
        separator.bits = 1;
        this.decode(separator, kind);
      }
    } else if (separator.run < SYNC_INTERVALS) {
      separator.runHalfClocks += ticks * this.halfClocksATick;
      if (++separator.run < SYNC_INTERVALS || (setup & Setup.correction) === 0) return;
      const correction = (separator.runHalfClocks * parameters[Parameter.mult]) >> 10;
      separator.correction = Math.min(Math.max(correction, MIN_CORRECTION), MAX_CORRECTION);
      if (separator.correction !== correction) this.raise(IsmError.correction);
    }
  }

  private decode(separator: Separator, kind: number): void {
    const { gcr, probe } = this;
    if (kind === TOO_SHORT || kind === TOO_LONG) {
      if (separator.stage === LOCKED) this.raise(kind === TOO_LONG ? IsmError.tooLong : IsmError.tooShort);
      else if (!gcr) separator.startOver();
      if (kind === TOO_SHORT || (separator.stage === HUNTING && !gcr)) return;
    }
    const fitted = Math.min(kind, LONG);
    for (let left = probe ? fitted + Number(!gcr) : 0; left > 0; left--)
      probe?.cell(separator.tick, +(left === 1), false);
    const step = stepOf(fitted, separator.context & 1, gcr);
    separator.bits = (separator.bits << (step >> 3)) | (step & 1);
    separator.context = step & 3;
    separator.mark |= step & NO_CLOCK;
    if (separator.bits >= (gcr ? 0x80 : 0x100)) this.finishByte(separator);
  }

  private finishByte(separator: Separator): void {
    const { gcr } = this;
    const { bits, mark } = separator;
    const extra = (gcr ? 24 : 23) - Math.clz32(bits);
    separator.bits = (bits & ((1 << extra) - 1)) | (gcr ? 0 : 1 << extra);
    separator.mark = 0;
    if (separator.stage !== LOCKED) {
      if (!gcr && mark === 0) {
        separator.startOver();
        return;
      }
      separator.stage = LOCKED;
      this.probe?.sync(separator.tick, true);
    }
    const byte = (bits >> extra) & 0xff;
    this.events.add(this.pulseOffset + 1, mark === 0 ? byte : byte | Entry.mark);
    // A 0 is known from its clock, before its own cell has passed.
    this.probe?.byte(separator.tick, byte, gcr ? undefined : 2 * extra + (bits & 1) - 1);
  }
}

/** Where the tables hold an interval, before its context is added. */
function indexOf(ticks: number, gain: number): number {
  return Math.min(Math.imul(ticks, gain) >> 8, MAX_HALF_CLOCKS | 0) << 2;
}

/**
 * What an interval does: 8 times the count of bits that it ends, NO_CLOCK, and the next context. All those bits but
 * the last are 0. In MFM the pulse after a 1 is data, and after a 0 a clock; a long interval from a clock skips one.
 */
function stepOf(kind: number, lastBit: number, gcr: boolean): number {
  const afterLong = kind === SHORT ? 0 : AFTER_LONG;
  if (gcr) return (kind << 3) | afterLong | 1;
  if (kind === LONG) return (2 << 3) | (lastBit === 0 ? NO_CLOCK : 0) | afterLong | lastBit;
  return kind === MIDDLE ? ((1 + lastBit) << 3) | afterLong | (lastBit ^ 1) : (1 << 3) | lastBit;
}
