/**
 * A disk going in and out. In most drives that takes no time. A 1541 has no disk switch, and its firmware notices a
 * swap only because each disk blocks the write-protect light as it slides past, so there the sliding is modelled.
 */
import * as state from "../base/state.js";
import type { Disk } from "../disk/disk.js";
import { DISK_STATE, diskOfState, stateOfDisk } from "../disk/disk-state.js";
import { Timer } from "../time/scheduler.js";

export const SLOT_STATE = state.record({
  phase: state.oneOf("still", "leaving", "empty", "entering"),
  incoming: state.optional(DISK_STATE),
  dueTick: state.due,
});

type SlotState = state.StateOf<typeof SLOT_STATE>;

export class Slot {
  /** The disk that is on its way in. */
  incoming: Disk | undefined = undefined;
  /** How long a disk takes to pass the light, and how long the slot stays empty in a swap. */
  phaseTicks = 0;
  readonly timer = new Timer((tick) => this.moveOn(tick));
  private phase: SlotState["phase"] = "still";

  /** `seat` puts a disk that has come all the way in under the head. */
  constructor(private readonly seat: (tick: number, disk: Disk) => void) {}

  get moving(): boolean {
    return this.phase !== "still";
  }

  /** Whether the write-protect light is blocked, given the disk that is under the head. */
  blocksLight(seated: Disk | undefined): boolean {
    return this.phase === "still" ? seated?.writeProtected === true : this.phase !== "empty";
  }

  insert(tick: number, disk: Disk): void {
    if (!this.slidesAt(tick)) this.seat(tick, disk);
    else {
      this.incoming = disk;
      if (!this.moving) this.enter("entering", tick);
    }
  }

  eject(tick: number, seated: Disk | undefined): void {
    if (this.slidesAt(tick) && (seated || this.phase === "entering")) this.enter("leaving", tick);
    this.incoming = undefined;
  }

  save(media: boolean): SlotState {
    const incoming = this.incoming && stateOfDisk(this.incoming, media);
    return { phase: this.phase, incoming, dueTick: this.timer.dueTick };
  }

  /** `present` is the disk that the drive has, for a state without media. */
  prepare(saved: SlotState, tick: number, present: Disk | undefined): () => void {
    if (saved.dueTick < tick) throw state.badState("its parts disagree about the time");
    const incoming = saved.incoming && diskOfState(saved.incoming, present);
    return () => {
      this.phase = saved.phase;
      this.incoming = incoming;
      this.timer.set(saved.dueTick);
    };
  }

  /** At tick 0 a disk is there already, as if it had been put in before power-on. */
  private slidesAt(tick: number): boolean {
    return this.phaseTicks > 0 && tick > 0;
  }

  private moveOn(tick: number): void {
    const { phase, incoming } = this;
    if (phase === "leaving") this.enter("empty", tick);
    else if (phase === "empty" && incoming) this.enter("entering", tick);
    else {
      this.phase = "still";
      this.incoming = undefined;
      if (incoming) this.seat(tick, incoming);
    }
  }

  private enter(phase: SlotState["phase"], tick: number): void {
    this.phase = phase;
    this.timer.set(tick + this.phaseTicks);
  }
}
