/**
 * What the µPD765 and the WD177x share: a data path to the selected drive, its index pulses, and timers. This class
 * runs from each of those to the next, and a subclass says what its chip then does.
 */
import * as state from "../../base/state.js";
import { nearsIndex, nextIndexTick } from "../../drive/index-hole.js";
import type { Probe } from "../../drive/probe.js";
import type { Register } from "../../drive/registers.js";
import type { ShugartDrive } from "../../drive/shugart-drive.js";
import type { Scheduler, Timer } from "../../time/scheduler.js";
import { CLOCK_HZ, MAX_CELL_NS, MIN_CELL_NS, stepsOfNs } from "../mfm/timing.js";
import { DATA_PATH_STATE, DataPath, type PathClient } from "./data-path.js";

/** The MFM cell of a WD177x at 8 MHz, and of a µPD765 at 4 MHz. Each chip's times are given for that clock. */
export const USUAL_CELL_NS = 2000;
export const CELL_NS_RANGE = [MIN_CELL_NS, MAX_CELL_NS / 2] as const;

/** The chip's two outputs to its host, as bits. */
export const Request = { interrupt: 1, drq: 2 } as const;

export const SEQUENCER_FIELDS = {
  cellNs: state.int(...CELL_NS_RANGE),
  deadlineTick: state.due,
  path: DATA_PATH_STATE,
};

export type SequencerState = state.RecordOf<typeof SEQUENCER_FIELDS>;

/** What a chip needs of a drive. A board may keep the motor and the stepper to itself. */
export type ChipDrive = Pick<ShugartDrive, "mechanism" | "track" | "writable" | "step" | "setMotor">;

/** What the chip is wired to. */
export interface Board<Drive extends ChipDrive = ShugartDrive> {
  /** The rate of its drives' ticks. */
  readonly clockHz: number;
  /** By unit. One drive may answer to several. */
  readonly drives: readonly (Drive | undefined)[];
  readonly timers: Scheduler;
  readonly events: { readonly raised: boolean };
}

export abstract class Sequencer<State extends SequencerState = SequencerState, Drive extends ChipDrive = ShugartDrive>
  implements PathClient
{
  tick = 0;
  /** Nothing happens before this, unless the host does something. */
  dueTick = Infinity;
  /** Counts what the host has done, so that a forecast knows when it is out of date. */
  changeCount = 0;
  drive: Drive | undefined = undefined;
  probe: Probe | undefined = undefined;
  readonly path: DataPath;
  readonly drives: Board<Drive>["drives"];
  protected readonly timers: Scheduler;
  /** By when the host must have moved a byte. It is no Timer, since setting one for each byte costs a tenth of the speed. */
  protected deadlineTick = Infinity;
  private readonly events: Board["events"];
  private readonly clockHz: number;
  private cellNs = USUAL_CELL_NS;
  /** A run that ends before this has nothing to do. */
  private quietTick = 0;
  private pathDueTick = Infinity;
  private indexTick = Infinity;
  private sliceEndTick = Infinity;
  /** The earlier of those two. */
  private wakeTick = Infinity;

  constructor({ clockHz, drives, timers, events }: Board<Drive>) {
    this.clockHz = clockHz;
    this.path = new DataPath(this, this.cellSteps);
    this.drives = drives;
    this.timers = timers;
    this.events = events;
  }

  /** The Request bits that are up. */
  abstract get requests(): number;
  /** Those that the next byte from or to the disk will raise, where that is certain. */
  protected abstract get nextByteRequests(): number;
  protected abstract get countsIndexPulses(): boolean;
  /** Whether the status stays as it is until the sequencer is due, however often it is read. */
  protected abstract get isStatusSteady(): boolean;

  abstract read(register: number): number;
  abstract peek(register: number): number;
  abstract write(register: number, value: number): void;
  abstract reset(): void;
  abstract registers(): Register[];
  abstract save(): State;
  /** Refuses a state whose parts do not fit together, or returns the function that restores them. */
  abstract prepare(saved: State, tick: number): () => void;
  abstract onMark(mark: number): boolean;
  abstract onByte(byte: number): void;
  abstract onByteWanted(): void;
  protected abstract onIndex(): void;

  /** Until this tick, a read of the status gives what it now would, and does nothing. It is 0 if that is not known. */
  get statusHoldsTick(): number {
    return this.isStatusSteady ? this.quietTick : 0;
  }

  /** For a board that follows the chip closely: when it next does something, or may lay down a turn of a write. */
  get nextEventTick(): number {
    return Math.min(this.dueTick, this.path.lapTick);
  }

  /** Returns the tick reached, which is earlier once an event is raised. */
  run(toTick: number): number {
    if (toTick >= this.quietTick) return this.work(toTick);
    this.tick = toTick;
    return toTick;
  }

  /** Runs until one of the `wanted` requests is up. Returns that tick, or Infinity if `limitTick` comes first. */
  runToRequest(wanted: number, limitTick: number): number {
    while ((this.requests & wanted) === 0) {
      if (this.dueTick > limitTick) return Infinity;
      this.run(Math.max(this.dueTick, this.tick));
    }
    return this.tick;
  }

  /** When one of the `wanted` requests rises, if the very next byte raises it; and else Infinity. */
  byteRequestTick(wanted: number): number {
    if ((this.nextByteRequests & wanted) === 0 || (this.drive && nearsIndex(this.drive.mechanism, this.tick)))
      return Infinity;
    const byteTick = this.path.nextByteTick(this.sliceEndTick);
    return byteTick < this.alarmTick ? byteTick : Infinity;
  }

  /** Does something that may change what the head reads, or what the sequencer waits for. */
  change(action: (tick: number) => void): void {
    this.path.settle(this.tick);
    action(this.tick);
    this.changeCount++;
    this.onDrivesChanged();
    this.replan();
  }

  /** Looks at the chip and its drives as they are at `tick`, and changes nothing. */
  look<T>(view: () => T): T {
    this.path.settle(this.tick);
    const seen = view();
    this.replan();
    return seen;
  }

  watch(probe: Probe | undefined): void {
    this.probe = probe;
    this.path.watch(probe);
  }

  /** Changes the chip's clock, and so its data rate and all its times. */
  setCellTime(cellNs: number): void {
    this.cellNs = cellNs;
    this.setFm(this.path.isFm);
  }

  setFm(isFm: boolean): void {
    this.path.setRecording(isFm, this.cellSteps);
  }

  select(drive: Drive | undefined): void {
    this.drive = drive;
    this.path.select(drive?.mechanism);
  }

  /** A time of the data sheet's, at the chip's present clock. */
  ticksOf(us: number): number {
    return Math.round(us * this.cellNs * (this.clockHz / 1e6 / USUAL_CELL_NS));
  }

  protected onDeadline(): void {}

  /** A disk, a motor or a select line may have changed. */
  protected onDrivesChanged(): void {}

  /** For an access that changes only the chip's registers or its timers. */
  protected touch(): void {
    this.changeCount++;
    this.retime();
  }

  protected saveShared(): SequencerState {
    return { cellNs: this.cellNs, deadlineTick: this.deadlineTick, path: this.path.save() };
  }

  protected prepareShared(saved: SequencerState, tick: number, drive: Drive | undefined): () => void {
    if (saved.deadlineTick < tick) throw state.badState("its parts disagree about the time");
    const restorePath = this.path.prepare(saved.path, tick, drive?.mechanism);
    return () => {
      this.tick = tick;
      this.cellNs = saved.cellNs;
      this.deadlineTick = saved.deadlineTick;
      this.drive = drive;
      this.changeCount++;
      restorePath();
    };
  }

  private work(toTick: number): number {
    const { path } = this;
    do {
      const limitTick = Math.min(toTick, this.alarmTick, this.wakeTick);
      this.tick = Math.min(limitTick, this.probe ? path.dueBy(limitTick) : this.pathDueTick);
      // A write that lays down a turn stops short, and then it calls nobody.
      const tick = path.runTo(this.tick);
      this.tick = tick;
      if (tick >= this.alarmTick || tick >= this.wakeTick || this.sliceEndTick === Infinity) this.wake(tick);
      this.planRun();
      if (this.events.raised) return tick;
    } while (toTick >= this.quietTick && this.tick < toTick);
    this.tick = toTick;
    return toTick;
  }

  private get cellSteps(): number {
    return stepsOfNs(this.cellNs * (this.clockHz / CLOCK_HZ));
  }

  private get alarmTick(): number {
    return Math.min(this.timers.dueTick, this.deadlineTick);
  }

  private wake(tick: number): void {
    const { timers } = this;
    if (tick >= this.indexTick || tick >= this.alarmTick) {
      this.path.settle(tick);
      if (tick >= this.indexTick) this.onIndex();
      if (tick >= this.deadlineTick) {
        this.deadlineTick = Infinity;
        this.onDeadline();
      }
      while (tick >= timers.dueTick) timers.fire();
      this.onDrivesChanged();
    }
    this.planSlice();
  }

  private replan(): void {
    this.planSlice();
    this.planRun();
  }

  /** The disk's speed is known for one slice at a time, so the sequencer wakes at the end of each while it listens. */
  private planSlice(): void {
    const { drive, path, tick } = this;
    const mechanism = drive?.mechanism;
    const indexTick = mechanism ? nextIndexTick(mechanism, tick) : Infinity;
    const sliceTicks = this.clockHz / 1000;
    path.source = mechanism?.disk && !mechanism.spindle.atRest ? mechanism : undefined;
    const listens = path.isRunning || (path.source !== undefined && this.countsIndexPulses);
    this.indexTick = listens ? indexTick : Infinity;
    this.sliceEndTick = listens ? (Math.floor(tick / sliceTicks) + 1) * sliceTicks : Infinity;
    this.wakeTick = Math.min(this.indexTick, this.sliceEndTick);
  }

  private planRun(): void {
    this.pathDueTick = this.probe ? this.wakeTick : Math.min(this.path.dueBy(this.sliceEndTick), this.wakeTick);
    this.retime();
  }

  private retime(): void {
    this.dueTick = Math.min(this.pathDueTick, this.alarmTick);
    this.quietTick = this.probe ? 0 : this.nextEventTick;
  }
}

/** Refuses a timer that would have fired already, or returns the function that sets each. */
export function prepareTimers(timers: readonly Timer[], dueTicks: readonly number[], tick: number): () => void {
  if (dueTicks.some((dueTick) => dueTick < tick)) throw state.badState("its parts disagree about the time");
  return () => {
    for (const [i, timer] of timers.entries()) timer.set(dueTicks[i]);
  };
}
