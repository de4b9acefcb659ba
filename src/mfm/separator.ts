/**
 * A Shugart-style drive with a data separator: what lies between the disk and a Paula or a WD177x.
 *
 *   host: motor, step, head, cell time  -> |  drive  | -> INDEX, TRACK_0, WRITE_PROTECTED, READY, DISK_CHANGED
 *         words to write -> write channel -> |  heads  | -> read channel (PLL, shifter, sync) -> words read
 *
 * Not modelled: head settling and the least time between steps, write precompensation, and the erase head.
 */
import { BitslipError, checkInteger, checkRange } from "../base/error.js";
import { EventSource } from "../base/events.js";
import * as state from "../base/state.js";
import { NO_SYNC, READ_CHANNEL_STATE, ReadChannel } from "../chips/mfm/read-channel.js";
import { CLOCK_HZ, MAX_CELL_NS, MIN_CELL_NS, stepsOfNs } from "../chips/mfm/timing.js";
import { QUEUE_WORDS } from "../chips/mfm/word-queue.js";
import { WRITE_CHANNEL_STATE, WriteChannel } from "../chips/mfm/write-channel.js";
import { checkDisk, type Disk } from "../disk/disk.js";
import { TURN } from "../disk/track.js";
import type { AmplifierNoise } from "../drive/amplifier.js";
import { type DriveEvents, MECHANISM_STATE, Mechanism } from "../drive/mechanism.js";
import type { Probe } from "../drive/probe.js";
import type { SpindleOptions } from "../drive/spindle.js";
import { ClockRatio, checkCycle, checkHostHz } from "../time/clock.js";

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

const INDEX_ANGLE = TURN / 100;
/** A guess: well past the longest interval of any format, and then about as dense as data. */
const NOISE: AmplifierNoise = { quietUs: [40, 80], intervalUs: [2, 12] };

const DEVICE = "DataSeparator";
const STATE = state.record({
  hostHz: state.real(1, 1e10),
  cycle: state.count,
  diskChanged: state.bool,
  reader: READ_CHANNEL_STATE,
  writer: WRITE_CHANNEL_STATE,
  mechanism: MECHANISM_STATE,
});

/** A 3.5-inch or 5.25-inch drive for FM and MFM disks, read through a PLL. Cycles are the host's and never go back. */
export class DataSeparator extends EventSource<DriveEvents> {
  /** @internal */
  readonly clockHz = CLOCK_HZ;
  /** @internal */
  readonly mechanism: Mechanism;
  /** @internal */
  probe: Probe | undefined;
  /** @internal */
  readonly hostHz: number;
  private readonly toTicks: ClockRatio;
  private readonly toCycles: ClockRatio;
  private readonly reader: ReadChannel;
  private readonly writer: WriteChannel;
  private cycle = 0;
  private tick = 0;
  private diskChanged = true;

  constructor(options: SeparatorOptions) {
    super();
    const { hostHz, cellNs = 2000, cylinders = 84, ...spindle } = options ?? {};
    this.hostHz = checkHostHz(hostHz);
    this.toTicks = new ClockRatio(hostHz, CLOCK_HZ);
    this.toCycles = new ClockRatio(CLOCK_HZ, hostHz);
    const maxTrack = checkInteger("cylinders", cylinders, 1, 256) - 1;
    this.mechanism = new Mechanism(
      { ...spindle, clockHz: CLOCK_HZ, minTrack: 0, maxTrack, startTrack: 0, noise: NOISE },
      this,
    );
    this.reader = new ReadChannel(cellStepsOf(cellNs));
    this.writer = new WriteChannel(this.mechanism, this.reader.nominalSteps);
  }

  get disk(): Disk | undefined {
    return this.mechanism.disk;
  }

  /** The cylinder under the heads. */
  get track(): number {
    return this.mechanism.track;
  }

  /** Puts a disk in, at the latest cycle that the drive has seen. Any other comes out first. */
  insert(disk: Disk): void {
    checkDisk(disk);
    this.eject();
    this.mechanism.insert(this.tick, disk);
  }

  /** Takes the disk out, with all that has been written on it so far. */
  eject(): Disk | undefined {
    this.diskChanged = true;
    return this.mechanism.eject(this.tick);
  }

  /** The activity light follows the motor. */
  setMotor(cycle: number, on: boolean): void {
    this.runTo(cycle);
    if (Boolean(on) === this.mechanism.spindle.motorOn) return;
    this.mechanism.setMotor(this.tick, Boolean(on));
    this.emit("led", { on: Boolean(on) });
  }

  /** One pulse on the step line: 1 is inward, and -1 is toward cylinder 0. */
  step(cycle: number, direction: 1 | -1): void {
    if (direction !== 1 && direction !== -1)
      throw new BitslipError("bad-argument", `direction must be 1 or -1, not ${String(direction)}`);
    this.runTo(cycle);
    if (this.disk) this.diskChanged = false;
    this.mechanism.step(this.tick, direction);
  }

  selectHead(cycle: number, head: 0 | 1): void {
    checkInteger("head", head, 0, 1);
    this.runTo(cycle);
    this.mechanism.selectHead(this.tick, head);
  }

  /** Changes the nominal cell. A write in progress keeps its own. */
  setCellTime(cycle: number, cellNs: number): void {
    const steps = cellStepsOf(cellNs);
    this.runTo(cycle);
    if (steps === this.reader.nominalSteps) return;
    this.reader.nominalSteps = steps;
    this.reader.relock();
  }

  /** Opens the read gate, drops any waiting words, and frames new ones. A PLL that was running stays locked. */
  startRead(cycle: number, { sync, wordCells = 16 }: ReadOptions = {}): void {
    const pattern = checkSync(sync);
    checkInteger("wordCells", wordCells, 1, 16);
    this.runTo(cycle);
    this.reader.start(pattern, wordCells);
  }

  /** Changes the sync, or with none stops looking for one, as a WD177x does inside a field. The framing stays. */
  setSync(cycle: number, sync?: number): void {
    const pattern = checkSync(sync);
    this.runTo(cycle);
    this.reader.setSync(pattern);
  }

  /** Shuts both gates. Words that were read can still be taken; cells not yet written are dropped. */
  stop(cycle: number): void {
    this.runTo(cycle);
    this.reader.enabled = false;
    this.writer.stop(this.tick);
  }

  /** Takes the oldest word, with its first cell on top and SYNCED set if it matched the sync; or gives NO_WORD. */
  read(cycle: number): number {
    this.runTo(cycle);
    return this.reader.queue.count > 0 ? this.reader.queue.take() : NO_WORD;
  }

  /** What `read` would give, without taking it. */
  peek(cycle: number): number {
    this.runTo(cycle);
    return this.reader.queue.count > 0 ? this.reader.queue.next : NO_WORD;
  }

  /**
   * Queues the low `count` cells of `cells`, top one first, and opens the write gate if it is shut. Reading pauses.
   * Returns the cycle at which the queue runs dry and the gate shuts: to write on, call again before it.
   */
  write(cycle: number, cells: number, count = 16): number {
    checkInteger("cells", cells, 0, (1 << checkInteger("count", count, 1, 16)) - 1);
    this.runTo(cycle);
    if (this.writer.queue.count === QUEUE_WORDS)
      throw new BitslipError("bad-argument", `no more than ${QUEUE_WORDS} words can wait to be written`);
    this.writer.add(this.tick, cells, count, this.reader.nominalSteps);
    return this.toCycles.ceil(this.tick + this.writer.ticksLeft);
  }

  /** The drive's lines and the separator's flags, as Status bits. It changes nothing. */
  status(cycle: number): number {
    this.runTo(cycle);
    const { disk, spindle, track } = this.mechanism;
    const atIndex = spindle.angleAt(this.tick) < INDEX_ANGLE;
    return (
      (disk && spindle.spanAngle > 0 && atIndex ? Status.INDEX : 0) |
      (track === 0 ? Status.TRACK_0 : 0) |
      (disk?.writeProtected === false ? 0 : Status.WRITE_PROTECTED) |
      (disk && spindle.atSpeed ? Status.READY : 0) |
      (this.diskChanged ? Status.DISK_CHANGED : 0) |
      (this.reader.queue.count > 0 ? Status.WORD_READY : 0) |
      (this.reader.overrun ? Status.OVERRUN : 0) |
      (this.writer.cellCount > 0 ? Status.WRITING : 0)
    );
  }

  /** How many turns the spindle has finished, so that a host which seldom looks misses no index pulse. */
  turns(cycle: number): number {
    this.runTo(cycle);
    const { spindle } = this.mechanism;
    const angle = spindle.angleInTurnAt(this.tick);
    return spindle.turn + Math.floor(angle / TURN);
  }

  runTo(cycle: number): void {
    if (cycle === this.cycle) return;
    checkCycle(cycle, this.cycle);
    this.advance(this.toTicks.floor(cycle), false);
    this.cycle = cycle;
  }

  /** Runs until a word is waiting, or to `limitCycle` if none comes. Returns the cycle reached. */
  runToWord(limitCycle: number): number {
    checkCycle(limitCycle, this.cycle);
    this.advance(this.toTicks.floor(limitCycle), true);
    const cycle = this.reader.queue.count > 0 ? Math.max(this.toCycles.ceil(this.tick), this.cycle) : limitCycle;
    this.runTo(cycle);
    return cycle;
  }

  /** Shuts both gates, drops all words, stops the motor and selects head 0. The heads stay where they are. */
  reset(cycle: number): void {
    this.startRead(cycle);
    this.stop(cycle);
    this.setMotor(cycle, false);
    this.selectHead(cycle, 0);
  }

  /** The whole state, disk included, as plain data. */
  save(): state.SavedState {
    const { hostHz, cycle, diskChanged } = this;
    const parts = { reader: this.reader.save(), writer: this.writer.save(), mechanism: this.mechanism.save(this.tick) };
    const saved = { device: DEVICE, version: 1, hostHz, cycle, diskChanged, ...parts };
    return saved;
  }

  /** Takes a state that a separator with the same `hostHz` saved. If it refuses the state, nothing changes. */
  restore(saved: state.SavedState): void {
    const { hostHz, cycle, diskChanged, reader, writer, mechanism } = state.checkState(saved, DEVICE, 1, STATE);
    if (hostHz !== this.hostHz) throw state.badState(`it is of a host at ${hostHz} Hz, not ${this.hostHz}`);
    const tick = this.toTicks.floor(cycle);
    if (!Number.isSafeInteger(2 * tick)) throw state.badState("its cycle count is too large");
    this.mechanism.check(mechanism, tick);
    ReadChannel.check(reader);
    WriteChannel.check(writer, mechanism.writeHead.cellTicks > 0);
    Object.assign(this, { cycle, tick, diskChanged });
    this.mechanism.restore(mechanism);
    this.reader.restore(reader);
    this.writer.restore(writer);
  }

  private advance(toTick: number, untilWord: boolean): void {
    const { reader, writer } = this;
    if (untilWord && reader.queue.count > 0) return;
    if (writer.cellCount > 0) {
      const endTick = Math.min(this.tick + writer.ticksLeft, toTick);
      writer.run(this.tick, endTick);
      this.tick = endTick;
      if (writer.cellCount > 0) return;
      writer.stop(endTick);
      reader.relock();
    }
    reader.probe = this.probe;
    this.tick = reader.enabled ? reader.run(this.mechanism, this.tick, toTick, untilWord) : toTick;
  }
}

function cellStepsOf(cellNs: number): number {
  return stepsOfNs(checkRange("cellNs", cellNs, MIN_CELL_NS, MAX_CELL_NS));
}

function checkSync(sync: number | undefined): number {
  return sync === undefined ? NO_SYNC : checkInteger("sync", sync, 0, 0xffff);
}
