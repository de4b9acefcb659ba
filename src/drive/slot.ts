/**
 * A disk going in and out of a 1541. The drive has no disk switch: firmware notices a swap only because each disk
 * blocks the write-protect light as it slides past.
 */
import * as state from "../base/state.js";
import { TICKS_PER_CYCLE } from "../commodore/1541/gcr-circuit.js";
import { checkDisk, type Disk } from "../disk/disk.js";
import { DISK_STATE, diskOfState, stateOfDisk } from "../disk/disk-state.js";
import type { Mechanism } from "./mechanism.js";

/** By hand, each pass takes over 0.13 s. */
const PHASE_CYCLES = 250_000;

export const SLOT_STATE = state.record({
  phase: state.oneOf("still", "leaving", "empty", "entering"),
  incoming: state.optional(DISK_STATE),
});

type SlotState = state.StateOf<typeof SLOT_STATE>;

export class DiskSlot {
  private phase: SlotState["phase"] = "still";
  private incoming: Disk | undefined;
  private readonly mechanism: Mechanism;
  private readonly callAt: (cycle: number) => void;

  /** `callAt` asks for a call of `moveOn`, in place of any earlier one. */
  constructor(mechanism: Mechanism, callAt: (cycle: number) => void) {
    this.mechanism = mechanism;
    this.callAt = callAt;
  }

  /** The disk that is in, or on its way in. */
  get disk(): Disk | undefined {
    return this.incoming ?? this.mechanism.disk;
  }

  get moving(): boolean {
    return this.phase !== "still";
  }

  get blocksLight(): boolean {
    return this.phase === "still" ? this.mechanism.disk?.writeProtected === true : this.phase !== "empty";
  }

  /** At cycle 0 the disk is there already, as if it were put in before power-on. */
  insert(cycle: number, disk: Disk): void {
    checkDisk(disk);
    this.eject(cycle);
    if (cycle === 0) this.mechanism.insert(0, disk);
    else this.incoming = disk;
    if (this.incoming && !this.moving) this.enter("entering", cycle);
  }

  eject(cycle: number): Disk | undefined {
    const { disk } = this;
    if (cycle > 0 && (this.mechanism.disk || this.phase === "entering")) this.enter("leaving", cycle);
    this.incoming = undefined;
    this.mechanism.eject(cycle * TICKS_PER_CYCLE);
    return disk;
  }

  moveOn(cycle: number): void {
    const { phase, incoming } = this;
    if (phase === "leaving") this.enter("empty", cycle);
    else if (phase === "empty" && incoming) this.enter("entering", cycle);
    else {
      this.phase = "still";
      this.incoming = undefined;
      if (incoming) this.mechanism.insert(cycle * TICKS_PER_CYCLE, incoming);
    }
  }

  save(): SlotState {
    return { phase: this.phase, incoming: this.incoming && stateOfDisk(this.incoming) };
  }

  restore({ phase, incoming }: SlotState): void {
    this.phase = phase;
    this.incoming = incoming && diskOfState(incoming);
  }

  private enter(phase: SlotState["phase"], cycle: number): void {
    this.phase = phase;
    this.callAt(cycle + PHASE_CYCLES);
  }
}
