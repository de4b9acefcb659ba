/**
 * Tells a tap of a 1541's or a 1571's bytes, syncs and reads from the forecast, a slice at a time, so that the circuit
 * need not run a bit at a time. It tells of no pulse or cell. A slice that it cannot tell exactly is left to the circuit.
 * That makes a skim of a reading drive between two and three times as fast.
 */

import type { ForecastReader, GcrPoints } from "../../chips/gcr-points.js";
import { ORA, ORA_NO_HANDSHAKE } from "../../chips/via-registers.js";
import type { Cpu } from "../../mos6502/cpu.js";
import type { Trigger } from "../breakpoints.js";
import { Kind, NO_WORD } from "../signal.js";
import { type LateReads, RUN_SYNC_CELLS, type Tap } from "../tap.js";

/** The circuit's FILTER_TICKS and LONG_AGO_TICKS. Importing the names would bring the circuit along. */
const LEAST_CELL_TICKS = 40;
const LONG_AGO_TICKS = 64;
/** More than a slice has time for. */
const MAX_READS = 512;

export class GcrReader implements ForecastReader, LateReads {
  /** No breakpoint needs the length of a sync that is no longer than this, but that it has begun. */
  private readonly longestSyncCells: number;
  /** By byte: the kinds of the breakpoints whose pattern may end with it. No other byte need be told of. */
  private readonly endKinds = new Int32Array(256);
  /** The reads of the data port that wait until the bytes before them have been told of. */
  private readonly readTicks = new Float64Array(MAX_READS);
  private readonly readValues = new Uint8Array(MAX_READS);
  private readonly readBacks = new Uint8Array(MAX_READS);
  private readCount = 0;
  private toldReads = 0;

  /** Unless it `hearsAccesses`, the passage's reads go out of date, which saves a sixth of the time. */
  constructor(
    private readonly diskSide: GcrPoints,
    private readonly cpu: Cpu,
    private readonly tap: Tap,
    triggers: readonly Trigger[],
    private readonly hearsAccesses: boolean,
  ) {
    const lengths = triggers.map(({ syncCells = 0 }) => syncCells).filter((cells) => cells >= RUN_SYNC_CELLS);
    this.longestSyncCells = Math.min(...lengths);
    for (const { kinds, lastByte } of triggers)
      for (let byte = lastByte ?? 0; byte <= (lastByte ?? 0xff); byte++) this.endKinds[byte] |= kinds;
  }

  connect(on: boolean): void {
    this.diskSide.reader = this.tap.lateReads = on ? this : undefined;
    this.readCount = this.toldReads = 0;
  }

  /** Tells of all that has passed. */
  settle(): void {
    this.diskSide.settle(this.cpu.cycle);
    this.tellUpTo(Infinity);
  }

  takesAccess(tick: number, register: number, value: number, isWrite: boolean): boolean {
    return !this.hearsAccesses || this.noteAccess(tick, register, value, isWrite);
  }

  private noteAccess(tick: number, register: number, value: number, isWrite: boolean): boolean {
    const { circuit, forecast, byteIndex } = this.diskSide;
    if (circuit.writing || this.readCount === MAX_READS) {
      circuit.runTo(tick);
      this.tellUpTo(Infinity);
      return false;
    }
    this.tap.access(tick, register, value, isWrite);
    if (isWrite || (register !== ORA && register !== ORA_NO_HANDSHAKE)) return true;
    const { byteOffsets } = forecast;
    const offset = tick - forecast.startTick;
    const isFramed = byteIndex === 0 || (byteIndex < forecast.byteCount && byteOffsets[byteIndex] < offset);
    const last = isFramed ? byteIndex : byteIndex - 1;
    const index = this.readCount++;
    this.readTicks[index] = tick;
    this.readValues[index] = value;
    // Until BYTE READY has come, the latch holds the byte before.
    this.readBacks[index] = offset - byteOffsets[last] < LONG_AGO_TICKS && value !== forecast.bytes[last] ? 1 : 0;
    return true;
  }

  takesSlice(): boolean {
    if (!this.isPlain()) return false;
    const { tap, endKinds, readTicks, readCount } = this;
    const { passage } = tap;
    const { startTick, bytes, byteOffsets, byteCount, syncEdges, shifter } = this.diskSide.forecast;
    let edge = syncEdges[0] < 0 ? 1 : 0;
    let read = this.toldReads;
    // The first byte is the one before the slice.
    for (let i = 1; i < byteCount; i++) {
      const offset = byteOffsets[i];
      while (syncEdges[edge] < offset) this.tellEdge(edge++);
      for (; read < readCount && readTicks[read] <= startTick + offset; read++) this.tellRead(read);
      passage.framed.add(bytes[i]);
      if (endKinds[bytes[i]] & (1 << Kind.Byte)) tap.send(Kind.Byte, startTick + offset, bytes[i], NO_WORD, false);
    }
    while (syncEdges[edge] < this.sliceTicks) this.tellEdge(edge++);
    this.toldReads = read;
    this.tellUpTo(Infinity);
    passage.ones = trailingOnes(shifter);
    passage.cells = shifter;
    passage.cellsToWrite = 0;
    return true;
  }

  tellUpTo(tick: number): void {
    const { readTicks, readCount } = this;
    let index = this.toldReads;
    for (; index < readCount && readTicks[index] <= tick; index++) this.tellRead(index);
    if (index === readCount) this.readCount = index = 0;
    this.toldReads = index;
  }

  private get sliceTicks(): number {
    const { startTick, endTick } = this.diskSide.forecast;
    return endTick - startTick;
  }

  /** Whether the tap has kept step with the circuit, and the slice has no sync whose cells must be counted. */
  private isPlain(): boolean {
    const { circuit, forecast } = this.diskSide;
    const { syncEdges } = forecast;
    const { ones, inSync } = this.tap.passage;
    if (inSync !== circuit.sync || Math.min(ones, RUN_SYNC_CELLS) !== trailingOnes(circuit.readShifter)) return false;
    for (let edge = 0; syncEdges[edge] < this.sliceTicks; edge += 2) {
      const [on, off] = [syncEdges[edge], syncEdges[edge + 1]];
      const mostCells = (on < 0 ? ones : RUN_SYNC_CELLS) + (off - on) / LEAST_CELL_TICKS + 1;
      if (off >= this.sliceTicks || mostCells > this.longestSyncCells) return false;
    }
    return true;
  }

  private tellRead(index: number): void {
    const value = this.readValues[index];
    const back = this.readBacks[index];
    if (this.tap.passage.addRead(value, back) && this.endKinds[value] & (1 << Kind.ByteRead))
      this.tap.send(Kind.ByteRead, this.readTicks[index], value, back, false);
  }

  private tellEdge(edge: number): void {
    const { startTick, syncEdges } = this.diskSide.forecast;
    this.tap.passage.ones = RUN_SYNC_CELLS;
    this.tap.sync(startTick + syncEdges[edge], (edge & 1) === 0);
  }
}

function trailingOnes(bits: number): number {
  return 31 - Math.clz32(~bits & (bits + 1));
}
