/**
 * The ISM's read side. It has no PLL: each interval between pulses is measured against limits from parameter RAM,
 * and is short, middle or long. Those are 2, 3 and 4 cells of MFM, or 1, 2 and 3 of GCR. The limits depend on the
 * intervals on either side, which undoes peak shift, so one that lies between two limits waits for the next.
 */
import * as state from "../base/state.js";
import type { PulseWindow } from "../drive/amplifier.js";
import type { Probe } from "../drive/probe.js";
import type { DrivePort } from "./drive-port.js";
import { CRC, EMPTY, type IsmFifo, MARK } from "./ism-fifo.js";
import { IsmError, type IsmSettings, MIN_RELOAD, Parameter, RELOAD, Setup } from "./ism-registers.js";
import { cursorAt, ReadAhead, type Scanned } from "./read-ahead.js";

const TOO_SHORT = 0;
const SHORT = 1;
const MIDDLE = 2;
const LONG = 3;
const TOO_LONG = 4;

/** Counting short intervals; assembling the byte that ended them, which must be a mark; and passing bytes on. */
const HUNTING = 0;
const TRYING = 1;
const LOCKED = 2;

/** How many data bits an MFM interval ends, by twice its kind plus the bit before it. */
const MFM_BIT_COUNTS = Uint8Array.of(0, 0, 1, 1, 1, 2, 2, 2);

const SYNC_INTERVALS = 64;
/** Past every limit that parameter RAM can set, in half clocks; and in ticks, whatever the clock and correction. */
const MAX_HALF_CLOCKS = 1040;
const MAX_TICKS = 2047;
/** The speed correction is in 256ths, within these bounds. */
const UNITY = 256;
const MIN_CORRECTION = 192;
const MAX_CORRECTION = 447;

export const ISM_READER_STATE = state.record({
  sinceTicks: state.int(0, MAX_TICKS),
  waiting: state.int(0, 0x44),
  afterLong: state.int(0, 1),
  stage: state.int(HUNTING, LOCKED),
  run: state.int(0, SYNC_INTERVALS),
  runHalfClocks: state.int(0, SYNC_INTERVALS * 2 * MAX_TICKS),
  correction: state.int(MIN_CORRECTION, MAX_CORRECTION),
  bits: state.u8,
  lastBit: state.int(0, 1),
  mark: state.oneOf(0, MARK),
});

class Separator implements Scanned<Separator> {
  tick = 0;
  cursor = 0;
  sinceTicks = MAX_TICKS;
  /** The two readings of an interval that waits for the next, as in the table of kinds; 0 if none does. */
  waiting = 0;
  afterLong = 0;
  stage = HUNTING;
  run = 0;
  runHalfClocks = 0;
  correction = UNITY;
  /** The byte so far. In MFM it is under a 1 that counts its bits. */
  bits = 0;
  lastBit = 0;
  mark = 0;
  /** What `scan` stopped at. */
  entry = EMPTY;
  error = 0;

  copy(from: Separator): void {
    this.tick = from.tick;
    this.cursor = from.cursor;
    this.sinceTicks = from.sinceTicks;
    this.waiting = from.waiting;
    this.afterLong = from.afterLong;
    this.stage = from.stage;
    this.run = from.run;
    this.runHalfClocks = from.runHalfClocks;
    this.correction = from.correction;
    this.bits = from.bits;
    this.lastBit = from.lastBit;
    this.mark = from.mark;
    this.entry = EMPTY;
    this.error = 0;
  }
}

export class IsmReader extends ReadAhead<Separator> {
  /** Set when parameter RAM changes. */
  stale = true;
  /** By the interval and whether a long one came before: its kind if a short one follows, plus 16 times if a long. */
  private readonly kinds = new Uint8Array(2 * (MAX_HALF_CLOCKS + 1));
  private readonly fifo: IsmFifo;
  private readonly settings: IsmSettings;

  constructor(port: DrivePort, fifo: IsmFifo, settings: IsmSettings) {
    super(port, new Separator(), new Separator());
    this.fifo = fifo;
    this.settings = settings;
  }

  start(tick: number): void {
    this.now.copy(new Separator());
    this.now.tick = tick;
  }

  stop(tick: number): void {
    if (this.now.stage === LOCKED) this.probe?.sync(tick, false);
  }

  save(): state.StateOf<typeof ISM_READER_STATE> {
    return ISM_READER_STATE(this.now);
  }

  restore(saved: state.StateOf<typeof ISM_READER_STATE>, tick: number): void {
    Object.assign(this.now, saved, { tick });
  }

  protected scan(separator: Separator, window: PulseWindow, limitTick: number): boolean {
    if (this.stale) this.tabulate();
    const { startTick, offsets } = window;
    const { kinds, probe } = this;
    const from = (separator.tick - startTick) | 0;
    const halfClocksATick = this.settings.setup & Setup.halfClock ? 1 : 2;
    let end = (limitTick - startTick) | 0;
    let cursor = cursorAt(window, from, separator.cursor);
    let last = from - separator.sinceTicks;
    let found = false;
    while (offsets[cursor] < end) {
      const ticks = Math.min(offsets[cursor] - last, MAX_TICKS);
      last = offsets[cursor++];
      if (probe) {
        separator.tick = startTick + last;
        probe.pulse(separator.tick);
      }
      const { correction } = separator;
      const measured = ticks * halfClocksATick;
      const halfClocks = correction === UNITY ? measured : ((measured * UNITY) / correction) | 0;
      const index = 2 * Math.min(halfClocks, MAX_HALF_CLOCKS);
      if (separator.waiting !== 0) this.resolve(separator, index);
      const both = kinds[index + separator.afterLong];
      if (separator.stage === HUNTING) this.hunt(separator, both & 15, measured);
      else if (both >> 4 === (both & 15)) this.decode(separator, both & 15);
      else separator.waiting = both;
      if (separator.entry === EMPTY && separator.error === 0) continue;
      end = last + 1;
      found = true;
    }
    separator.tick = startTick + end;
    separator.sinceTicks = Math.min(end - last, MAX_TICKS);
    separator.cursor = cursor;
    return found;
  }

  protected take(separator: Separator): void {
    const { fifo } = this;
    const { entry } = separator;
    fifo.raise(separator.error);
    separator.entry = EMPTY;
    separator.error = 0;
    if (entry === EMPTY) return;
    fifo.addToCrc(entry);
    fifo.push(fifo.crc === 0 ? entry | CRC : entry, IsmError.cpuSlow);
    this.probe?.byte(separator.tick - 1, entry & 0xff);
  }

  private tabulate(): void {
    const { parameters } = this.settings;
    const kindOf = (halfClocks: number, first: number): number => {
      const shortest = parameters[Parameter.min] + MIN_RELOAD;
      const short = shortest + parameters[first] + RELOAD;
      const middle = short + parameters[first + 2] + RELOAD;
      const long = middle + parameters[Parameter.rpt] + RELOAD;
      return +(halfClocks > shortest) + +(halfClocks > short) + +(halfClocks > middle) + +(halfClocks > long);
    };
    for (let i = 0; i < this.kinds.length; i++) {
      const beforeLong = i & 1 ? Parameter.lsl : Parameter.ssl;
      this.kinds[i] = kindOf(i >> 1, beforeLong + 1) | (kindOf(i >> 1, beforeLong) << 4);
    }
    this.stale = false;
  }

  /** Settles the interval that waited, by whether the one at `index` is short whichever way that goes. */
  private resolve(separator: Separator, index: number): void {
    const { waiting } = separator;
    const [ifShort, ifLong] = [waiting & 15, waiting >> 4];
    const shortFits = (this.kinds[index + Number(ifShort > SHORT)] & 15) <= SHORT;
    const longFits = this.kinds[index + Number(ifLong > SHORT)] >> 4 > SHORT;
    if (shortFits === longFits && separator.stage === LOCKED) separator.error ||= IsmError.unresolved;
    separator.waiting = 0;
    this.decode(separator, shortFits ? ifShort : ifLong);
  }

  private hunt(separator: Separator, kind: number, halfClocks: number): void {
    const { setup, parameters } = this.settings;
    if (setup & Setup.gcr) this.decode(separator, kind);
    else if (kind !== SHORT) {
      if (separator.run < SYNC_INTERVALS) startOver(separator);
      else {
        // The run was 00 bytes, so its last pulse was a clock.
        separator.stage = TRYING;
        separator.bits = 1;
        separator.lastBit = 0;
        this.decode(separator, kind);
      }
    } else if (separator.run < SYNC_INTERVALS) {
      separator.runHalfClocks += halfClocks;
      if (++separator.run < SYNC_INTERVALS || (setup & Setup.correction) === 0) return;
      const correction = (separator.runHalfClocks * parameters[Parameter.mult]) >> 10;
      separator.correction = Math.min(Math.max(correction, MIN_CORRECTION), MAX_CORRECTION);
      if (separator.correction !== correction) separator.error ||= IsmError.correction;
    }
  }

  private decode(separator: Separator, measuredKind: number): void {
    const gcr = (this.settings.setup & Setup.gcr) !== 0;
    let kind = measuredKind;
    if (kind === TOO_SHORT || kind === TOO_LONG) {
      if (separator.stage === LOCKED) separator.error ||= kind === TOO_LONG ? IsmError.tooLong : IsmError.tooShort;
      else if (!gcr) startOver(separator);
      if (kind === TOO_SHORT || (separator.stage === HUNTING && !gcr)) return;
      kind = LONG;
    }
    separator.afterLong = kind >> 1;
    if (this.probe) this.reportCells(this.probe, separator.tick, gcr ? kind : kind + 1);

    // In MFM a pulse after a 1 is data, and after a 0 a clock. A long interval from a clock has left one out.
    const shape = kind * 2 + separator.lastBit;
    const bit = gcr ? 1 : separator.lastBit ^ Number(kind === MIDDLE);
    const bits = (separator.bits << (gcr ? kind : MFM_BIT_COUNTS[shape])) | bit;
    if (!gcr && shape === LONG * 2) separator.mark = MARK;
    separator.lastBit = bit;
    separator.bits = bits;
    if (bits >= (gcr ? 0x80 : 0x100)) this.finishByte(separator, gcr);
  }

  private finishByte(separator: Separator, gcr: boolean): void {
    const { bits, mark } = separator;
    const extra = (gcr ? 24 : 23) - Math.clz32(bits);
    separator.bits = (bits & ((1 << extra) - 1)) | (gcr ? 0 : 1 << extra);
    separator.mark = 0;
    if (separator.stage !== LOCKED) {
      if (!gcr && mark === 0) {
        startOver(separator);
        return;
      }
      separator.stage = LOCKED;
      this.probe?.sync(separator.tick, true);
    }
    separator.entry = ((bits >> extra) & 0xff) | mark;
  }

  private reportCells(probe: Probe, tick: number, count: number): void {
    for (let cell = 1; cell <= count; cell++) probe.cell(tick, Number(cell === count), false);
  }
}

function startOver(separator: Separator): void {
  separator.stage = HUNTING;
  separator.afterLong = 0;
  separator.run = 0;
  separator.runHalfClocks = 0;
  separator.correction = UNITY;
  separator.mark = 0;
}
