/** What every drive is: a mechanism, a slot, a light and their events. A subclass adds what its cable carries. */
import { BitslipError } from "../base/error.js";
import { EventSource } from "../base/events.js";
import { EventQueue, type Post } from "../device/event-queue.js";
import { checkDisk, type Disk, MEDIUM_NAMES, type Medium } from "../disk/disk.js";
import type { Controller } from "./controller.js";
import type { DriveEvents } from "./drive-events.js";
import { Mechanism, type MechanismOptions, type MechanismState } from "./mechanism.js";
import { Slot } from "./slot.js";

/** @internal What sets one model of drive apart. */
export interface DriveDesign {
  /** With its article, as in "a 1541". */
  readonly name: string;
  /** The disks that it can read. */
  readonly media: readonly Medium[];
  readonly mechanism: Omit<MechanismOptions, "clockHz">;
  /** How long a disk takes to slide past the write-protect light, where that is modelled. */
  readonly slideMs?: number;
}

/** Until a controller gives the clock, any will do. */
const UNPLUGGED_HZ = 1e6;

/** A floppy drive. It keeps the time of the controller that it is plugged into. */
export class Drive extends EventSource<DriveEvents> {
  /** @internal Gives the pulses, and takes the reversals of a write. `connect` replaces it. */
  mechanism: Mechanism;
  /** @internal */
  readonly slot = new Slot((tick, disk) => this.seat(tick, disk));
  /** @internal */
  controller: Controller | undefined = undefined;
  /** @internal */
  readonly design: DriveDesign;
  private events = new EventQueue({ cycle: 0 });
  private lit = false;
  /** @internal */
  readonly post: Post<DriveEvents> = (name, details) => this.events.post(this, name, details);

  /** @internal */
  constructor(design: DriveDesign) {
    super();
    this.design = design;
    this.mechanism = new Mechanism({ ...design.mechanism, clockHz: UNPLUGGED_HZ }, this.post);
  }

  /** The disk that is in the drive, or sliding into it. */
  get disk(): Disk | undefined {
    return this.slot.incoming ?? this.mechanism.disk;
  }

  /** Where the head is, as that drive's users count. */
  get track(): number {
    return this.mechanism.track;
  }

  /** Whether the motor has power. */
  get motor(): boolean {
    return this.mechanism.spindle.motorOn;
  }

  /** Whether the activity light is on. */
  get led(): boolean {
    return this.lit;
  }

  /** Whether the motor is on or a disk is moving: the times when a host may want to fast-forward. */
  get busy(): boolean {
    return this.motor || this.slot.moving;
  }

  /** Puts a disk in, at the latest cycle. Any disk that is there comes out first. */
  insert(disk: Disk): void {
    checkDisk(disk);
    this.takeOut();
    this.change((tick) => this.slot.insert(tick, disk));
    if (!this.reads(disk)) this.warnOf(disk);
    this.events.finish();
  }

  /** Takes the disk out, with all that has been written on it so far. */
  eject(): Disk | undefined {
    const disk = this.takeOut();
    this.events.finish();
    return disk;
  }

  /** @internal Plugs the drive into a controller, before either has run. */
  connect(controller: Controller): void {
    if (this.controller) throw new BitslipError("bad-argument", "this drive is already on a controller");
    const { clockHz, events, timers } = controller;
    const { disk } = this;
    this.controller = controller;
    this.events = events;
    this.mechanism = new Mechanism({ ...this.design.mechanism, clockHz }, this.post);
    this.mechanism.disk = disk;
    this.slot.phaseTicks = this.ticksOf(this.design.slideMs ?? 0);
    timers.add(this.slot.timer);
  }

  /** @internal The disk, with any write in progress laid down. That write goes on. */
  currentDisk(): Disk | undefined {
    if (this.mechanism.writing) this.change((tick) => this.mechanism.flush(tick));
    return this.disk;
  }

  /** @internal */
  reads(disk: Disk): boolean {
    return this.design.media.includes(disk.medium);
  }

  /** @internal Whether a disk is in, and its notch or tab lets it be written. */
  get writable(): boolean {
    return this.mechanism.disk?.writeProtected === false;
  }

  /** @internal */
  setLed(on: boolean): void {
    if (on === this.lit) return;
    this.lit = on;
    this.post("led", { on });
  }

  /** @internal Checks the part of a state that every drive has. Restore it last, since that tells of the new disk. */
  prepareMechanism(saved: MechanismState, tick: number, led: boolean): () => void {
    const restore = this.mechanism.prepare(saved, tick, this.disk);
    return () => {
      restore();
      this.lit = led;
      this.post("restore", { disk: this.disk });
    };
  }

  /** @internal */
  protected ticksOf(ms: number): number {
    return Math.floor(ms * ((this.controller?.clockHz ?? UNPLUGGED_HZ) / 1000));
  }

  /** @internal A disk comes under the head. */
  protected seat(tick: number, disk: Disk): void {
    this.mechanism.insert(tick, disk);
  }

  /** @internal Any disk leaves the drive. */
  protected unseat(tick: number): void {
    this.slot.eject(tick, this.mechanism.disk);
    this.mechanism.eject(tick);
  }

  private change(action: (tick: number) => void): void {
    if (this.controller) this.controller.change(action);
    else action(0);
  }

  /** Handlers hear of each step as it is done: of a last write while the disk is in, and of the ejection while none is. */
  private takeOut(): Disk | undefined {
    const { events } = this;
    const disk = this.currentDisk();
    if (events.raised) events.deliverNow();
    // That handler may have ejected the disk itself.
    if (this.disk === disk) this.change((tick) => this.unseat(tick));
    if (events.raised) events.deliverNow();
    return disk;
  }

  private warnOf(disk: Disk): void {
    const message = `${this.design.name} cannot read ${MEDIUM_NAMES[disk.medium]}`;
    if (!disk.warnings.includes(message)) disk.warnings.push(message);
    this.post("warning", { message });
  }
}
