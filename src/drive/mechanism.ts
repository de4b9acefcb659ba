/**
 * What every drive shares: a spindle, a carriage, heads and the disk under them. A controller gets pulses from
 * it and gives reversals to it, in the ticks of the controller's own clock. Ticks never go back past the start
 * of the spindle's present slice.
 */
import * as state from "../base/state.js";
import type { Post } from "../device/event-queue.js";
import { type Disk, MAX_TRACK } from "../disk/disk.js";
import { DISK_STATE, diskOfState, stateOfDisk } from "../disk/disk-state.js";
import { overwrite, type WrittenArc } from "../disk/overwrite.js";
import { lowerBound, ringNsOf, type Track, TURN_NS } from "../disk/track.js";
import { type AmplifierNoise, type PulseWindow, ReadAmplifier } from "./amplifier.js";
import type { DriveEvents } from "./drive-events.js";
import { EvenCells } from "./even-cells.js";
import type { MechanismProbe } from "./probe.js";
import { SPINDLE_STATE, Spindle, type SpindleOptions } from "./spindle.js";
import { WRITE_HEAD_STATE, WriteHead } from "./write-head.js";

export interface MechanismOptions extends SpindleOptions {
  clockHz: number;
  /** The ends of the head's travel, and where it is at power-on. */
  minTrack: number;
  maxTrack: number;
  startTrack: number;
  noise: AmplifierNoise;
  /** Whether the head is wide enough to write on the quarter tracks beside it. */
  wideHead?: boolean;
}

export const MECHANISM_STATE = state.record({
  quarterTrack: state.int(0, MAX_TRACK * 4),
  head: state.oneOf(0, 1),
  spindle: SPINDLE_STATE,
  writeHead: WRITE_HEAD_STATE,
  disk: state.optional(DISK_STATE),
});

export type MechanismState = state.StateOf<typeof MECHANISM_STATE>;

/** A writer whose cells are further than this from a ring's own is not writing in that ring's code. */
const SAME_CODE = 0.3;

export class Mechanism {
  readonly spindle: Spindle;
  readonly writeHead: WriteHead;
  disk: Disk | undefined;
  track: number;
  head: 0 | 1 = 0;
  probe: MechanismProbe | undefined;
  /** While this is set, a save leaves the disk out and a restore keeps it. It is for a twin that has a copy already. */
  keepsDisk = false;
  private readonly options: MechanismOptions;
  private readonly post: Post<DriveEvents>;
  private readonly amplifier: ReadAmplifier;
  private readonly cells = new EvenCells();
  /** The disk's revision when the amplifier was given its track; -1 once the head has moved. */
  private heardRevision = -1;
  /** Where `nextPulse` left off in the window. */
  private cursor = 0;

  constructor(options: MechanismOptions, post: Post<DriveEvents>) {
    this.options = options;
    this.post = post;
    this.track = options.startTrack;
    this.spindle = new Spindle(options.clockHz, options);
    this.amplifier = new ReadAmplifier(options.clockHz, options.noise);
    this.writeHead = new WriteHead(this.spindle, (arc) => this.lay(arc));
  }

  get writing(): boolean {
    return this.writeHead.cellTicks > 0;
  }

  /** The write under way may have gone all the way round, and so be laid down, from this tick on. */
  get lapTick(): number {
    return this.writeHead.lapsInSlice ? this.spindle.startTick : Infinity;
  }

  /** It takes the place of any disk that is there. */
  insert(tick: number, disk: Disk): void {
    this.leaveTrack(tick);
    this.disk = disk;
    this.pace(tick);
    this.post("insert", { disk });
  }

  eject(tick: number): Disk | undefined {
    const { disk } = this;
    this.leaveTrack(tick);
    this.disk = undefined;
    this.pace(tick);
    if (disk) this.post("eject", { disk });
    return disk;
  }

  setMotor(tick: number, on: boolean): void {
    if (on === this.spindle.motorOn) return;
    this.pace(tick);
    this.spindle.setMotor(tick, on);
    this.probe?.motor(tick, on);
    this.post("motor", { on });
  }

  /** Moves the head at once by `tracks`, inward if positive, as far as the end stops allow. */
  step(tick: number, tracks: number): void {
    const wanted = this.track + tracks;
    const track = Math.min(Math.max(wanted, this.options.minTrack), this.options.maxTrack);
    if (track !== this.track) {
      this.leaveTrack(tick);
      this.track = track;
      this.pace(tick);
      this.probe?.step(tick);
      this.post("step", { track });
    }
    if (track !== wanted) this.post("endStop", { track });
  }

  selectHead(tick: number, head: 0 | 1): void {
    if (head === this.head) return;
    this.leaveTrack(tick);
    this.head = head;
    this.pace(tick);
    this.probe?.step(tick);
  }

  /** The pulses of the slice that holds `tick`. A step, a write, or a change of head or disk outdates them. */
  window(tick: number): PulseWindow {
    const { amplifier } = this;
    if (tick >= amplifier.endTick || this.heardRevision !== (this.disk?.revision ?? 0)) this.listen(tick);
    return amplifier;
  }

  /** The same slice as cells, if it can be had so. It holds for as long as a window would. */
  evenCells(tick: number): EvenCells | undefined {
    this.spindle.runTo(tick);
    return this.cells.take(this.disk?.track(this.track, this.head), this.spindle) ? this.cells : undefined;
  }

  /** The first pulse at or after `fromTick` and before `limitTick`; `limitTick` if there is none. */
  nextPulse(fromTick: number, limitTick: number): number {
    for (let tick = fromTick; tick < limitTick && !this.spindle.atRest; ) {
      const { startTick, endTick, offsets, count } = this.window(tick);
      const offset = (tick - startTick) | 0;
      let { cursor } = this;
      if (cursor > 0 && offsets[cursor - 1] >= offset) cursor = lowerBound(offsets, offset, count);
      while (offsets[cursor] < offset) cursor++;
      this.cursor = cursor;
      if (cursor < count) return Math.min(startTick + offsets[cursor], limitTick);
      tick = endTick;
    }
    return limitTick;
  }

  /** Opens the write gate, which erases what passes; or, if it is open, changes the cell time. */
  beginWrite(tick: number, cellTicks: number): void {
    if (!this.writing) this.probe?.writeGate(tick, true);
    this.writeHead.open(tick, cellTicks);
    this.pace(tick);
  }

  /** Returns true if the write had gone all the way round, so that a turn of it was laid down. */
  writeReversal(tick: number): boolean {
    this.probe?.reversal(tick);
    return this.writeHead.reverse(tick);
  }

  /** Lays down what has been written so far. The write goes on. */
  flush(tick: number): void {
    this.writeHead.flush(tick);
  }

  endWrite(tick: number): void {
    if (this.writing) this.probe?.writeGate(tick, false);
    this.writeHead.close(tick);
    this.pace(tick);
  }

  /** Lets `look` listen as far ahead as it likes, and then turns the disk back. */
  foresee<T>(look: () => T): T {
    const before = this.spindle.save();
    const seen = look();
    if (this.spindle.slice !== before.slice) this.amplifier.endTick = -Infinity;
    this.spindle.restore(before);
    return seen;
  }

  save(tick: number, media: boolean): MechanismState {
    // With the spindle at the present, the state does not depend on how the run was cut.
    this.spindle.runTo(tick);
    return {
      quarterTrack: this.track * 4,
      head: this.head,
      spindle: this.spindle.save(),
      writeHead: this.writeHead.save(),
      disk: this.keepsDisk ? undefined : this.disk && stateOfDisk(this.disk, media),
    };
  }

  /** `present` is the disk that the drive has, for a state without media. */
  prepare(saved: MechanismState, tick: number, present: Disk | undefined): () => void {
    // Catching up a spindle that was saved at another time could take for ever.
    if (saved.spindle.slice !== Math.floor(tick / this.spindle.sliceTicks))
      throw state.badState("the spindle's time is not the drive's");
    const disk = this.keepsDisk ? this.disk : saved.disk && diskOfState(saved.disk, present);
    return () => {
      this.track = saved.quarterTrack / 4;
      this.head = saved.head;
      this.disk = disk;
      this.spindle.restore(saved.spindle);
      this.writeHead.restore(saved.writeHead);
      this.spindle.ringsPerTurn = this.ringsPerTurn();
      this.heardRevision = -1;
    };
  }

  private leaveTrack(tick: number): void {
    this.writeHead.flush(tick);
    this.heardRevision = -1;
  }

  /** Call it whenever another ring may have come under the head, or the write gate has moved. */
  private pace(tick: number): void {
    const ringsPerTurn = this.ringsPerTurn();
    if (ringsPerTurn === this.spindle.ringsPerTurn) return;
    this.spindle.setRingsPerTurn(tick, ringsPerTurn);
    this.heardRevision = -1;
  }

  private ringsPerTurn(): number {
    // Other disks' tracks are not looked at, so that a seek across them decodes none.
    const track = this.disk?.medium === "apple-5.25" ? this.disk.track(this.track, this.head) : undefined;
    const ringsPerTurn = TURN_NS / (ringNsOf(track) ?? TURN_NS);
    if (!track?.cellNs || !this.writing) return ringsPerTurn;
    // A file with one cell time cannot hold the writer's. Unless each new cell takes the place of one old cell, a sector
    // would grow or shrink each time that it was written and saved.
    const ratio = (track.cellNs * this.options.clockHz) / (this.writeHead.cellTicks * 1e9);
    return Math.abs(ratio - 1) < SAME_CODE ? ringsPerTurn * ratio : ringsPerTurn;
  }

  private listen(tick: number): void {
    const revision = this.disk?.revision ?? 0;
    if (revision !== this.heardRevision) {
      this.pace(tick);
      this.amplifier.setTrack(this.disk?.track(this.track, this.head));
    }
    this.heardRevision = revision;
    this.spindle.runTo(tick);
    this.amplifier.fill(this.spindle);
    this.cursor = 0;
  }

  private lay(arc: WrittenArc): void {
    const { disk, track, head } = this;
    if (!disk || disk.writeProtected) return;
    const under = disk.track(track, head);
    const written: Track = overwrite(under, arc);
    disk.write(track, head, written);
    for (const beside of this.options.wideHead ? [track - 0.25, track + 0.25] : []) {
      if (beside < this.options.minTrack || beside > this.options.maxTrack) continue;
      const old = disk.track(beside, head) ?? under;
      disk.write(beside, head, old === under ? written : overwrite(old, arc));
    }
    this.post("trackWritten", { track, head });
  }
}
