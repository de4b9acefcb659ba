import { ClockedDevice } from "../device/clocked-device.js";
import type { HostClock } from "../device/host-clock.js";
import { Scheduler } from "../time/scheduler.js";
import type { Controller } from "./controller.js";
import type { Drive } from "./drive.js";
import type { Mechanism } from "./mechanism.js";
import type { Probe } from "./probe.js";
import type { Register } from "./registers.js";

/** A device that has drives: a controller chip, a card, or a drive with its electronics. */
export abstract class DiskDevice extends ClockedDevice {
  /** @internal */
  readonly clockHz: number;
  /** @internal */
  readonly timers = new Scheduler();
  /** @internal The probe, for the device's own use. */
  protected watcher: Probe | undefined = undefined;
  /** @internal */
  readonly plugged: readonly Drive[];

  /** @internal `clockHz` is that of the drives' ticks. */
  constructor(hostClock: HostClock, clockHz: number, drives: readonly (Drive | undefined)[]) {
    super(hostClock);
    this.clockHz = clockHz;
    this.plugged = drives.flatMap((drive) => drive || []);
    for (const drive of this.plugged) drive.connect(this);
  }

  /** Whether a motor is on or a disk is moving: the times when a host may want to fast-forward. */
  get busy(): boolean {
    return this.plugged.some((drive) => drive.busy);
  }

  /** @internal That of the selected drive, or else of the first. */
  get mechanism(): Mechanism | undefined {
    return (this.selected ?? this.plugged.at(0))?.mechanism;
  }

  /** @internal */
  get mechanisms(): Mechanism[] {
    return this.plugged.map(({ mechanism }) => mechanism);
  }

  /** @internal */
  get probe(): Probe | undefined {
    return this.watcher;
  }

  /** @internal */
  set probe(probe: Probe | undefined) {
    this.change(() => this.watch(probe));
  }

  /** @internal A device with a CPU adds that. */
  get testPoints(): { readonly controller: Controller; readonly cycleHz: number } {
    return { controller: this, cycleHz: this.hostHz };
  }

  /** @internal */
  abstract registers(): Register[];

  /** @internal */
  abstract change(action: (tick: number) => void): void;

  /** @internal */
  protected abstract get selected(): Drive | undefined;

  /** @internal A subclass also hands the probe to its parts. */
  protected watch(probe: Probe | undefined): void {
    this.watcher = probe;
  }
}
