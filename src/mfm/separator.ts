/**
 * A Shugart-style drive with a data separator: what lies between the disk and a Paula or a WD177x.
 *
 *   host: motor, step, head, cell time  -> |  drive  | -> INDEX, TRACK_0, WRITE_PROTECTED, READY, DISK_CHANGED
 *         words to write -> write channel -> |  heads  | -> read channel (PLL, shifter, sync) -> words read
 *
 * Not modelled: write precompensation.
 */
import { BitslipError, checkInteger, checkRange } from "../base/error.js";
import * as state from "../base/state.js";
import { NO_SYNC, READ_CHANNEL_STATE, ReadChannel } from "../chips/mfm/read-channel.js";
import { CLOCK_HZ, MAX_CELL_NS, MIN_CELL_NS, stepsOfNs } from "../chips/mfm/timing.js";
import { QUEUE_WORDS } from "../chips/mfm/word-queue.js";
import { WRITE_CHANNEL_STATE, WriteChannel } from "../chips/mfm/write-channel.js";
import type { Parts } from "../device/clocked-device.js";
import { addClockFields, CLOCK_FIELDS, HostClock } from "../device/host-clock.js";
import type { Migration, StateFormat } from "../device/saved-state.js";
import { DriveUnit } from "../drive/drive-unit.js";
import { indexAt } from "../drive/index-hole.js";
import type { Probe } from "../drive/probe.js";
import { byteRegister, type Register } from "../drive/registers.js";
import { SHUGART_DRIVE_STATE, ShugartDrive } from "../drive/shugart-drive.js";
import type { SpindleOptions } from "../drive/spindle.js";

export interface SeparatorOptions extends SpindleOptions {
  /** The rate of the cycles that the host counts in. */
  hostHz: number;
  /** The nominal cell: 2000 (the default) for double density, 1000 for high, 4000 for FM at 125 kbit/s. */
  cellNs?: number;
  /** How many cylinders the head can reach; 84 by default. */
  cylinders?: number;
}

export interface ReadOptions {
  /** 16 cells, such as 0x4489. No word comes before the first match, and each match frames the words anew. */
  sync?: number;
  /** The cells in a word, from 1 to 16; 16 by default. */
  wordCells?: number;
}

/** The bits of `status`. Each is 1 when it holds, whatever its level on a real cable. */
export const Status = {
  /** The index hole is passing, for 1% of each turn. */
  INDEX: 0x01,
  TRACK_0: 0x02,
  /** Also with no disk. */
  WRITE_PROTECTED: 0x04,
  /** A disk is in, and up to speed. */
  READY: 0x08,
  /** From power-on, or from an ejection, until a step with a disk in. */
  DISK_CHANGED: 0x10,
  /** A word is waiting for `read`. */
  WORD_READY: 0x20,
  /** Words were dropped unread since `startRead`. */
  OVERRUN: 0x40,
  WRITING: 0x80,
} as const;

/** What `read` gives when no word is waiting. */
export const NO_WORD = -1;

/** Over two years, and within what a double counts exactly. */
const MAX_TICK = 2 ** 52;

const STATE = state.record({
  ...CLOCK_FIELDS,
  reader: READ_CHANNEL_STATE,
  writer: WRITE_CHANNEL_STATE,
  drive: SHUGART_DRIVE_STATE,
});

type SeparatorState = state.StateOf<typeof STATE>;

/** Version 1 had the drive's fields at the top. */
const fromVersion1: Migration = (old, hostHz) => ({
  ...addClockFields(old, hostHz),
  drive: { diskChanged: old.diskChanged, mechanism: old.mechanism },
});

const FORMAT: StateFormat<SeparatorState> = { device: "DataSeparator", shape: STATE, migrations: [fromVersion1] };

/**
 * A 3.5-inch or 5.25-inch drive for FM and MFM disks, read through a PLL. A reset shuts both gates, drops all words,
 * stops the motor and selects head 0; the heads stay where they are.
 */
export class DataSeparator extends DriveUnit {
  /** @internal */
  declare readonly drive: ShugartDrive;
  /** @internal */
  protected readonly format = FORMAT;
  private readonly reader: ReadChannel;
  private readonly writer: WriteChannel;
  private tick = 0;

  constructor(options: SeparatorOptions) {
    const { hostHz, cellNs = 2000, runDownMs = 0, ...spindle } = options ?? {};
    const drive = { ...spindle, runDownMs, heads: 2, doubleStep: false, slideMs: 0 } as const;
    super(new HostClock(hostHz, CLOCK_HZ, MAX_TICK), CLOCK_HZ, new ShugartDrive(drive));
    this.reader = new ReadChannel(cellStepsOf(cellNs));
    this.writer = new WriteChannel(this.mechanism, this.reader.nominalSteps);
  }

  /** The activity light follows the motor. */
  setMotor(cycle: number, on: boolean): void {
    this.advance(cycle);
    this.drive.setMotor(this.tick, Boolean(on));
    this.events.finish();
  }

  /** One pulse on the step line: 1 is inward, and -1 is toward cylinder 0. */
  step(cycle: number, direction: 1 | -1): void {
    if (direction !== 1 && direction !== -1)
      throw new BitslipError("bad-argument", `direction must be 1 or -1, not ${String(direction)}`);
    this.advance(cycle);
    this.drive.step(this.tick, direction);
    this.events.finish();
  }

  selectHead(cycle: number, head: 0 | 1): void {
    checkInteger("head", head, 0, 1);
    this.advance(cycle);
    this.drive.selectHead(this.tick, head);
    this.events.finish();
  }

  /** Changes the nominal cell. A write in progress keeps its own. */
  setCellTime(cycle: number, cellNs: number): void {
    const steps = cellStepsOf(cellNs);
    this.advance(cycle);
    if (steps !== this.reader.nominalSteps) {
      this.reader.nominalSteps = steps;
      this.reader.relock();
    }
    this.events.finish();
  }

  /** Opens the read gate, drops any waiting words, and frames new ones. A PLL that was running stays locked. */
  startRead(cycle: number, { sync, wordCells = 16 }: ReadOptions = {}): void {
    const pattern = checkSync(sync);
    checkInteger("wordCells", wordCells, 1, 16);
    this.advance(cycle);
    this.reader.start(pattern, wordCells);
    this.events.finish();
  }

  /** Changes the sync, or with none stops looking for one, as a WD177x does inside a field. The framing stays. */
  setSync(cycle: number, sync?: number): void {
    const pattern = checkSync(sync);
    this.advance(cycle);
    this.reader.setSync(pattern);
    this.events.finish();
  }

  /** Shuts both gates. Words that were read can still be taken; cells not yet written are dropped. */
  stop(cycle: number): void {
    this.advance(cycle);
    this.shutGates();
    this.events.finish();
  }

  /** Takes the oldest word, with its first cell on top and SYNCED set if it matched the sync; or gives NO_WORD. */
  read(cycle: number): number {
    // A host takes many words at one cycle.
    if (cycle !== this.hostClock.cycle) this.runTo(cycle);
    const { reader } = this;
    if (reader.queue.count === 0) return NO_WORD;
    const word = reader.queue.take();
    this.watcher?.taken?.(this.tick, reader.byteOf(word), reader.queue.count);
    return word;
  }

  /** What `read` would give, without taking it. */
  peek(cycle: number): number {
    this.runTo(cycle);
    return this.reader.queue.count > 0 ? this.reader.queue.next : NO_WORD;
  }

  /** The last 16 cells that were read, the latest in bit 0, whether or not a sync has come. */
  shifter(cycle: number): number {
    this.runTo(cycle);
    return this.reader.shifter & 0xffff;
  }

  /**
   * Queues the low `count` cells of `cells`, top one first, and opens the write gate if it is shut. Reading pauses.
   * Returns the cycle at which the queue runs dry and the gate shuts: to write on, call again before it.
   */
  write(cycle: number, cells: number, count = 16): number {
    const { writer } = this;
    checkInteger("cells", cells, 0, (1 << checkInteger("count", count, 1, 16)) - 1);
    this.advance(cycle);
    const isFull = writer.queue.count === QUEUE_WORDS;
    if (!isFull) writer.add(this.tick, cells, count, this.reader.nominalSteps);
    this.events.finish();
    if (isFull) throw new BitslipError("bad-argument", `no more than ${QUEUE_WORDS} words can wait to be written`);
    return this.hostClock.cycleOf(this.tick + writer.ticksLeft);
  }

  /** The drive's lines and the separator's flags, as Status bits. It changes nothing. */
  status(cycle: number): number {
    this.runTo(cycle);
    const { drive, reader, tick } = this;
    return (
      (indexAt(drive.mechanism, tick) ? Status.INDEX : 0) |
      (drive.track === 0 ? Status.TRACK_0 : 0) |
      (drive.writable ? 0 : Status.WRITE_PROTECTED) |
      (drive.readyAt(tick) && drive.mechanism.spindle.atSpeed ? Status.READY : 0) |
      (drive.diskChanged ? Status.DISK_CHANGED : 0) |
      (reader.queue.count > 0 ? Status.WORD_READY : 0) |
      (reader.overrun ? Status.OVERRUN : 0) |
      (this.writer.cellCount > 0 ? Status.WRITING : 0)
    );
  }

  /** How many turns the spindle has finished, so that a host which seldom looks misses no index pulse. */
  turns(cycle: number): number {
    this.runTo(cycle);
    return this.drive.turnsAt(this.tick);
  }

  /** Runs until a word is waiting, or to `limitCycle` if none comes. Returns the cycle reached. */
  runToWord(limitCycle: number): number {
    const { hostClock, reader, writer } = this;
    const limitTick = hostClock.tickAt(limitCycle);
    while (reader.queue.count === 0 && writer.cellCount > 0 && this.cycle < limitCycle)
      this.advance(Math.min(hostClock.cycleOf(this.tick + writer.ticksLeft), limitCycle));
    const wordTick = reader.queue.count > 0 || writer.cellCount > 0 ? this.tick : this.listen(limitTick, true);
    this.runTo(this.cycleOfWord(wordTick, limitTick, limitCycle));
    return this.cycle;
  }

  /**
   * What `runToWord` would return, without running: the cycle at which a word will be waiting if the host changes
   * nothing meanwhile, or `limitCycle` if none will be by then.
   */
  nextWordCycle(limitCycle: number): number {
    const { reader, writer } = this;
    const limitTick = this.hostClock.tickAt(limitCycle);
    if (reader.queue.count > 0) return this.cycle;
    const wordTick = writer.cellCount > 0 ? this.wordTickAfterWrite(limitTick) : this.wordTickAhead(limitTick);
    return this.cycleOfWord(wordTick, limitTick, limitCycle);
  }

  /** @internal */
  registers(): Register[] {
    const names = "WRITING OVERRUN WORD CHANGED READY PROTECTED TRACK0 INDEX";
    return [...this.reader.registers(), byteRegister("status", this.status(this.cycle), names)];
  }

  /** @internal */
  change(action: (tick: number) => void): void {
    action(this.tick);
  }

  /** @internal */
  protected override watch(probe: Probe | undefined): void {
    super.watch(probe);
    this.reader.probe = this.writer.probe = probe;
  }

  /** @internal */
  protected run(toTick: number): number {
    while (this.writer.cellCount > 0 && this.tick < toTick) {
      this.writeTowards(toTick);
      if (this.events.raised) return this.tick;
    }
    if (this.tick < toTick) this.listen(toTick, false);
    return this.tick;
  }

  /** @internal */
  protected pullReset(): void {
    this.reader.start(NO_SYNC, 16);
    this.shutGates();
    this.drive.setMotor(this.tick, false);
    this.mechanism.selectHead(this.tick, 0);
  }

  /** @internal */
  protected saveParts(media: boolean): Parts<SeparatorState> {
    return { reader: this.reader.save(), writer: this.writer.save(), drive: this.drive.save(this.tick, media) };
  }

  /** @internal */
  protected prepareParts(saved: SeparatorState): () => void {
    const tick = this.hostClock.tickOfSaved(saved);
    const restoreDrive = this.drive.prepare(saved.drive, tick);
    ReadChannel.check(saved.reader);
    WriteChannel.check(saved.writer, saved.drive.mechanism.writeHead.cellTicks > 0);
    return () => {
      this.tick = tick;
      this.reader.restore(saved.reader);
      this.writer.restore(saved.writer);
      restoreDrive();
    };
  }

  private shutGates(): void {
    this.reader.enabled = false;
    this.writer.stop(this.tick);
  }

  private writeTowards(toTick: number): void {
    const { writer } = this;
    this.tick = writer.run(this.tick, Math.min(this.tick + writer.ticksLeft, toTick));
    if (writer.cellCount > 0) return;
    writer.stop(this.tick);
    this.reader.relock();
  }

  /** Reads on, with the write gate shut, and returns the tick reached. */
  private listen(toTick: number, untilWord: boolean): number {
    const { reader } = this;
    this.tick = reader.enabled ? reader.run(this.mechanism, this.tick, toTick, untilWord) : toTick;
    return this.tick;
  }

  /** Reads ahead to the next word, unwatched, and then puts all back. */
  private wordTickAhead(limitTick: number): number {
    const { reader, mechanism, tick } = this;
    const before = reader.save();
    reader.probe = undefined;
    const wordTick = mechanism.foresee(() => this.listen(limitTick, true));
    reader.probe = this.watcher;
    reader.restore(before);
    this.tick = tick;
    return wordTick;
  }

  /** What is read next depends on what is being written, so a copy finishes the write on a disk of its own. */
  private wordTickAfterWrite(limitTick: number): number {
    if (!this.reader.enabled || this.tick + this.writer.ticksLeft >= limitTick) return limitTick;
    const copy = new DataSeparator({ hostHz: this.hostHz });
    copy.restore(this.save());
    copy.run(copy.tick + copy.writer.ticksLeft);
    return copy.listen(limitTick, true);
  }

  /** A `wordTick` of `limitTick` may mean that no word came. */
  private cycleOfWord(wordTick: number, limitTick: number, limitCycle: number): number {
    return wordTick < limitTick ? Math.max(this.hostClock.cycleOf(wordTick), this.cycle) : limitCycle;
  }
}

function cellStepsOf(cellNs: number): number {
  return stepsOfNs(checkRange("cellNs", cellNs, MIN_CELL_NS, MAX_CELL_NS));
}

function checkSync(sync: number | undefined): number {
  return sync === undefined ? NO_SYNC : checkInteger("sync", sync, 0, 0xffff);
}
