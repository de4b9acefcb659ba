/**
 * What a floppy controller has between its sequencer and the drive: the separator, the address mark detector, the CRC
 * generator and the encoder.
 *
 *   READ DATA -> read channel -> mark detector -> marks, bytes ->  |           |
 *                                      CRC                         | sequencer |
 *   WRITE DATA <- write channel <- FM or MFM encoder <- bytes  <-  |           |
 *
 * The read channel runs ahead of the chip, so that a host which polls costs one comparison. That is taken back before
 * anything changes. With a probe it never runs ahead, and that is the plain path.
 */

import * as state from "../../base/state.js";
import type { Mechanism } from "../../drive/mechanism.js";
import type { Probe } from "../../drive/probe.js";
import type { Register } from "../../drive/registers.js";
import { crcByte } from "../../encodings/mfm/crc.js";
import { BYTE_CELLS, ID_BYTES, INDEX_MARK, MIN_PART_BYTE_CELLS, STANDARD } from "../../encodings/mfm/ibm-standard.js";
import { dataOf, fmCells, type Modulation, mfmCells, SYNC_A1, SYNC_C2 } from "../../encodings/mfm/modulation.js";
import { NO_SYNC, PLAIN_SYNC, READ_CHANNEL_STATE, ReadChannel, SYNCED, type SyncRule } from "../mfm/read-channel.js";
import { TICK_STEPS } from "../mfm/timing.js";
import { WRITE_CHANNEL_STATE, WriteChannel } from "../mfm/write-channel.js";
import { crcBeforeMark, FM_ANY_MARK, FM_INDEX_MARK_CELLS, fmClocksOf } from "./marks.js";
import { ReadAhead } from "./read-ahead.js";

/** The sequencer. Each call comes at the tick at which the last cell of the byte passes. */
export interface PathClient {
  /** Returns true to take the field that follows, with the mark detector off. */
  onMark(mark: number): boolean;
  onByte(byte: number): void;
  /** The last cell that was queued is being written. If no more are put, the write gate shuts. */
  onByteWanted(): void;
}

/** In a "hunt" no byte is framed before a sync. In a "gap" they are, and the cells are counted. */
const MODE = state.oneOf("off", "hunt", "gap", "field", "track", "write");

export const DATA_PATH_STATE = state.record({
  mode: MODE,
  isFm: state.bool,
  crc: state.u16,
  syncs: state.int(0, 3),
  gapCells: state.count,
  lastCell: state.oneOf(0, 1),
  earlierCells: state.u8,
  reader: READ_CHANNEL_STATE,
  writer: WRITE_CHANNEL_STATE,
});

type DataPathState = state.StateOf<typeof DATA_PATH_STATE>;

const MFM_SYNCS = 3;

const MFM_TRACK_RULE: SyncRule = { ...PLAIN_SYNC, otherSync: SYNC_C2 };
const FM_TRACK_RULE: SyncRule = { ...FM_ANY_MARK.rule, otherSync: FM_INDEX_MARK_CELLS };

export class DataPath {
  isFm = false;
  /**
   * Whether only the first of a mark's three A1s must lack its clock. So it is on a µPD765, by a CPC disk that is
   * protected with such marks.
   */
  takesClockedA1 = false;
  /** 0 after a good field and its own CRC. */
  crc = 0;
  /** Since `watchGap`. */
  gapCells = 0;
  /** The mechanism whose pulses come, for as long as a disk turns in it. */
  source: Mechanism | undefined = undefined;
  private mode: DataPathState["mode"] = "off";
  /** How many syncs have just come in a row. */
  private syncs = 0;
  private lastCell: 0 | 1 = 0;
  /** The chip's own, as of its last call. */
  private tick = 0;
  /** How many bytes of a field have come. It is only a hint. */
  private fieldBytes = 0;
  /** The mechanism that is selected, and so takes writes. */
  private target: Mechanism | undefined = undefined;
  private probe: Probe | undefined = undefined;
  private readonly reader: ReadChannel;
  private readonly writer: WriteChannel;
  private readonly ahead: ReadAhead;

  constructor(
    private readonly client: PathClient,
    cellSteps: number,
  ) {
    this.reader = new ReadChannel(cellSteps);
    this.reader.tellsWords = false;
    this.ahead = new ReadAhead(this.reader);
    this.writer = new WriteChannel(
      {
        beginWrite: (tick, cellTicks) => this.target?.beginWrite(tick, cellTicks),
        writeReversal: (tick) => this.target?.writeReversal(tick) ?? false,
        endWrite: (tick) => this.target?.endWrite(tick),
      },
      cellSteps,
    );
  }

  /** The gaps and zeros of the present recording. */
  get standard(): (typeof STANDARD)[Modulation] {
    return STANDARD[this.isFm ? "fm" : "mfm"];
  }

  /** Whether time changes anything. A hunt with no pulses finds nothing, however long it lasts. */
  get isRunning(): boolean {
    return this.mode !== "off" && (this.mode !== "hunt" || this.source !== undefined);
  }

  /** From this tick on, a write may lay down a whole turn, which is an event. */
  get lapTick(): number {
    return this.mode === "write" && this.target ? this.target.lapTick : Infinity;
  }

  watch(probe: Probe | undefined): void {
    this.probe = this.reader.probe = this.writer.probe = probe;
  }

  /** A write that is under way goes on in the other drive. */
  select(mechanism: Mechanism | undefined): void {
    if (mechanism === this.target) return;
    this.target?.endWrite(this.tick);
    this.target = mechanism;
    if (this.mode === "write") mechanism?.beginWrite(this.tick, this.reader.nominalSteps / TICK_STEPS);
  }

  /** `cellSteps` is that of MFM. An FM cell is twice as long. */
  setRecording(isFm: boolean, cellSteps: number): void {
    const { reader } = this;
    const nominalSteps = isFm ? 2 * cellSteps : cellSteps;
    if (isFm === this.isFm && nominalSteps === reader.nominalSteps) return;
    this.settle();
    this.isFm = isFm;
    reader.nominalSteps = nominalSteps;
    reader.relock();
    this.setDetector();
  }

  /** Looks for the next mark. */
  hunt(): void {
    this.openReadGate("hunt");
  }

  /** The same, from the end of a field. Each byte of the gap comes too, so that the sequencer can give up. */
  watchGap(): void {
    this.settle();
    this.mode = "gap";
    this.gapCells = this.syncs = 0;
    this.setDetector();
  }

  /** Gives every byte from here on, and frames them anew at each sync. */
  readRaw(): void {
    this.openReadGate("track");
  }

  /** Shuts both gates. */
  stop(): void {
    this.settle();
    if (this.mode === "write") this.writer.stop(this.tick);
    this.mode = "off";
    this.reader.enabled = false;
    this.setDetector();
  }

  /** Queues a byte. The first opens the write gate. */
  put(byte: number, count = 1): void {
    for (let i = 0; i < count; i++) {
      this.crc = crcByte(this.crc, byte);
      this.putCells(this.isFm ? fmCells(byte) : mfmCells(byte, this.lastCell));
    }
  }

  /** Queues an MFM sync. An A1 sets the CRC as if it were the third. */
  putSync(cells: number): void {
    this.crc = cells === SYNC_A1 ? crcBeforeMark(false) : crcByte(this.crc, dataOf(cells));
    this.putCells(cells);
  }

  /** Queues the zeros, and in MFM the syncs, that go before `mark`. */
  putPreamble(mark: number): void {
    this.put(0, this.standard.zeros);
    for (let i = 0; i < MFM_SYNCS && !this.isFm; i++) this.putSync(mark === INDEX_MARK ? SYNC_C2 : SYNC_A1);
  }

  putMark(mark: number): void {
    if (!this.isFm) this.put(mark);
    else {
      this.crc = crcByte(mark === INDEX_MARK ? this.crc : crcBeforeMark(true), mark);
      this.putCells(fmCells(mark, fmClocksOf(mark)));
    }
  }

  putCrc(): void {
    const { crc } = this;
    this.put(crc >> 8);
    this.put(crc & 0xff);
  }

  /** When the sequencer is next due, if that is by `limitTick`, which lies within the present slice; or else a later tick. */
  dueBy(limitTick: number): number {
    const { mode, ahead } = this;
    if (mode === "write") return this.tick + Math.max(this.writer.ticksLeft - 1, 0);
    if (ahead.wordTick === Infinity && ahead.tick < limitTick) this.readOn(limitTick);
    return ahead.wordTick;
  }

  /** Runs to `toTick`, which is no later than `dueBy` gave, and calls the sequencer if it is due. Returns the tick reached. */
  runTo(toTick: number): number {
    if (this.mode === "write") return this.writeTo(toTick);
    this.tick = toTick;
    if (toTick === this.ahead.wordTick) this.take(this.ahead.take());
    return toTick;
  }

  /** When the next byte comes, even if that is in the next slice; or Infinity if that is not certain. */
  nextByteTick(sliceEndTick: number): number {
    if (this.probe) return Infinity;
    const dueTick = this.dueBy(sliceEndTick);
    return this.mode === "write" ? dueTick : this.ahead.nextPlainWordTick(this.source);
  }

  /** Brings the channels to the chip's own tick, from ahead or from behind. */
  settle(tick = this.tick): void {
    if (this.mode === "write") this.writer.run(this.tick, tick);
    this.ahead.settle(tick, this.isRunning && this.mode !== "write", this.source);
    this.tick = tick;
  }

  registers(): Register[] {
    const note = `${this.isFm ? "FM" : "MFM"}, ${this.mode}`;
    return [{ name: "CRC", value: this.crc, bits: 16, note }, ...this.reader.registers()];
  }

  save(): DataPathState {
    const { mode, isFm, crc, syncs, gapCells, lastCell, reader } = this;
    const channels = { earlierCells: reader.shifter >> 16, reader: reader.save(), writer: this.writer.save() };
    return { mode, isFm, crc, syncs, gapCells, lastCell, ...channels };
  }

  prepare(saved: DataPathState, tick: number, target: Mechanism | undefined): () => void {
    ReadChannel.check(saved.reader);
    WriteChannel.check(saved.writer, saved.mode === "write");
    if (saved.reader.words.length > 0) throw state.badState("a word waits in its read channel");
    return () => {
      this.mode = saved.mode;
      this.isFm = saved.isFm;
      this.crc = saved.crc;
      this.syncs = saved.syncs;
      this.gapCells = saved.gapCells;
      this.lastCell = saved.lastCell;
      this.tick = tick;
      this.ahead.restart(tick);
      this.target = target;
      this.reader.restore(saved.reader);
      this.reader.shifter |= saved.earlierCells << 16;
      this.writer.restore(saved.writer);
      this.setDetector();
    };
  }

  /** The sequencer is due one tick before the queue runs dry, so that the next byte follows with no break. */
  private writeTo(toTick: number): number {
    const { writer } = this;
    this.tick = writer.run(this.tick, toTick);
    if (writer.ticksLeft <= 1) {
      const { cellCount } = writer;
      this.client.onByteWanted();
      if (this.mode === "write" && writer.cellCount === cellCount) this.stop();
    }
    return this.tick;
  }

  private readOn(toTick: number): void {
    if (!this.isRunning) return;
    // An ID ends so soon that what was read past it would be wasted.
    const takesAll = this.mode === "field" && this.fieldBytes >= ID_BYTES && !this.probe;
    this.ahead.read(this.source, toTick, !takesAll);
  }

  private openReadGate(mode: "hunt" | "track"): void {
    if (this.mode === "write") this.stop();
    this.settle();
    this.mode = mode;
    this.syncs = 0;
    // With no sync given, the channel frames bytes at once; with one, it waits for it.
    this.reader.start(mode === "hunt" ? SYNC_A1 : NO_SYNC, BYTE_CELLS);
    this.setDetector();
  }

  private setDetector(): void {
    const { mode, isFm, reader } = this;
    const isOn = mode === "hunt" || mode === "gap" || mode === "track";
    reader.sync = !isOn ? NO_SYNC : isFm ? FM_ANY_MARK.sync : SYNC_A1;
    if (mode === "track") reader.rule = isFm ? FM_TRACK_RULE : MFM_TRACK_RULE;
    else reader.rule = isFm ? FM_ANY_MARK.rule : PLAIN_SYNC;
  }

  private putCells(cells: number): void {
    if (this.mode !== "write") {
      this.stop();
      this.mode = "write";
    }
    this.lastCell = cells & 1 ? 1 : 0;
    this.writer.add(this.tick, cells, BYTE_CELLS, this.reader.nominalSteps);
  }

  private take(word: number): void {
    const byte = this.mode === "track" ? this.rawByteOf(word) : dataOf(word);
    if (this.probe) this.reader.tell(this.probe, this.tick, word, byte);
    if (byte === undefined) return;
    if (this.mode === "hunt" || this.mode === "gap") this.detectMark(word, byte);
    else {
      this.fieldBytes++;
      this.crc = crcByte(this.crc, byte);
      this.client.onByte(byte);
    }
  }

  private detectMark(word: number, byte: number): void {
    const { client, isFm } = this;
    const followsSync = this.takesClockedA1 && !isFm && this.syncs > 0 && this.syncs < MFM_SYNCS;
    const isSync = (word & SYNCED) !== 0 || (followsSync && byte === dataOf(SYNC_A1));
    const isMark = isFm ? isSync : !isSync && this.syncs === MFM_SYNCS;
    this.syncs = isSync ? Math.min(this.syncs + 1, MFM_SYNCS) : 0;
    if (this.mode === "gap") this.gapCells += this.reader.framedCells;
    if (isMark && client.onMark(byte)) {
      this.mode = "field";
      this.fieldBytes = 0;
      this.crc = crcByte(crcBeforeMark(isFm), byte);
      this.setDetector();
    } else if (this.mode === "gap") client.onByte(byte);
    else if (this.mode === "hunt" && !isSync) this.hunt();
  }

  /**
   * A sync that comes out of step sends what the data register then holds: every other cell in the old phase, and the
   * sync's last cell in the lowest bit. One that overlaps the sync before sends nothing, so a header's first A1 is lost.
   */
  private rawByteOf(word: number): number | undefined {
    const { framedCells } = this.reader;
    const followsSync = this.syncs > 0;
    this.syncs = word & SYNCED ? 1 : 0;
    if (this.isFm || framedCells === BYTE_CELLS) return dataOf(word);
    if (followsSync || framedCells < MIN_PART_BYTE_CELLS) return undefined;
    return (dataOf(word >> (framedCells & 1)) & 0xfe) | (word & 1);
  }
}
