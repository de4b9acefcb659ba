import * as state from "../../base/state.js";
import type { Disk } from "../../disk/disk.js";
import type { Controller } from "../../drive/controller.js";
import { Drive } from "../../drive/drive.js";
import { MECHANISM_STATE } from "../../drive/mechanism.js";
import { Timer } from "../../time/scheduler.js";

/** @internal What the state of each kind of drive has. */
export const APPLE_DRIVE_FIELDS = {
  enabled: state.bool,
  writeCellTicks: state.real(0, 1e6),
  dueTick: state.due,
  mechanism: MECHANISM_STATE,
};

/** @internal */
export type AppleDriveState = state.RecordOf<typeof APPLE_DRIVE_FIELDS>;

/**
 * A drive on Apple's disk port. In: enable, four phases, SEL, PWM, write request and write data. Out: sense and read
 * data. A 5.25-inch and a 3.5-inch drive give these lines different meanings.
 */
export abstract class AppleDrive extends Drive {
  /** @internal The declared shape of what `save` gives. */
  abstract readonly shape: state.Shape<AppleDriveState>;
  /** @internal */
  protected enabled = false;
  /** @internal For the one thing that a drive does by itself: to move its head, or to eject. */
  protected readonly timer = new Timer((tick) => this.onTimer(tick));
  private writeCellTicks = 0;

  /** @internal Whether the sense line carries a head's pulses. */
  abstract get sensesHead(): boolean;

  /** @internal Whether the read line does. */
  abstract get showsData(): boolean;

  /** @internal */
  abstract senseAt(tick: number): boolean;

  /** @internal Phase n is bit n. */
  abstract setLines(tick: number, phases: number, sel: boolean): void;

  /** @internal A frame of a Mac's disk-speed bytes, which most drives ignore. */
  addPwm(_tick: number, _values: ArrayLike<number>): void {}

  /** @internal */
  override connect(controller: Controller): void {
    super.connect(controller);
    controller.timers.add(this.timer);
  }

  /** @internal */
  setEnabled(tick: number, on: boolean): void {
    if (on === this.enabled) return;
    this.enabled = on;
    this.gateWrite(tick);
    this.onEnable(tick);
    this.setLed(on);
  }

  /** @internal The write request, with the writer's cell time; 0 ends it. */
  requestWrite(tick: number, cellTicks: number): void {
    this.writeCellTicks = cellTicks;
    this.gateWrite(tick);
  }

  /** @internal */
  save(tick: number, media: boolean): AppleDriveState {
    const { enabled, writeCellTicks, timer, mechanism } = this;
    return { enabled, writeCellTicks, dueTick: timer.dueTick, mechanism: mechanism.save(tick, media) };
  }

  /** @internal `saved` has been through `shape`. */
  prepare(saved: AppleDriveState, tick: number): () => void {
    const restoreMechanism = this.prepareMechanism(saved.mechanism, tick, saved.enabled);
    if (saved.dueTick < tick) throw state.badState("a drive's timer is due in the past");
    if (saved.mechanism.quarterTrack > 4 * this.design.mechanism.maxTrack)
      throw state.badState("the head is past its stop");
    return () => {
      this.enabled = saved.enabled;
      this.writeCellTicks = saved.writeCellTicks;
      this.timer.set(saved.dueTick);
      restoreMechanism();
    };
  }

  /** @internal Whether nothing in the drive blocks the write gate. */
  protected abstract get mayWrite(): boolean;

  /** @internal `enabled` has changed. */
  protected abstract onEnable(tick: number): void;

  /** @internal */
  protected abstract onTimer(tick: number): void;

  /** @internal */
  protected override seat(tick: number, disk: Disk): void {
    super.seat(tick, disk);
    this.gateWrite(tick);
  }

  /** @internal */
  protected gateWrite(tick: number): void {
    const open = this.enabled && this.writeCellTicks > 0 && this.mayWrite;
    if (open === this.mechanism.writing) return;
    if (open) this.mechanism.beginWrite(tick, this.writeCellTicks);
    else this.mechanism.endWrite(tick);
  }
}
