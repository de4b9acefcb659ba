/** The disk port of an IWM or a SWIM: the lines that its drives share, their enables, and the motor-off timer. */
import { BitslipError } from "../../base/error.js";
import * as state from "../../base/state.js";
import type { Mechanism } from "../../drive/mechanism.js";
import { type Scheduler, Timer } from "../../time/scheduler.js";
import { AppleDrive, type AppleDriveState } from "../drives/apple-drive.js";

/** In place of a drive's number. */
export const NO_DRIVE = -1;
const MOTOR_OFF_TICKS = 2 ** 23;

const LINES_STATE = state.record({
  phases: state.int(0, 15),
  sel: state.bool,
  enable35: state.bool,
  selected: state.int(NO_DRIVE, 1),
  enabled: state.bool,
  offTick: state.due,
  writeCellTicks: state.real(0, 1e6),
});

export interface PortState {
  readonly lines: state.StateOf<typeof LINES_STATE>;
  readonly drives: readonly (AppleDriveState | undefined)[];
}

/** Gives a list of just two. */
export function checkDrives<Kind extends AppleDrive>(
  name: string,
  drives: readonly (Kind | undefined)[],
): (Kind | undefined)[] {
  const fits = (drive: unknown): boolean => !drive || drive instanceof AppleDrive;
  if (Array.isArray(drives) && drives.length <= 2 && drives.every(fits)) return [drives[0], drives[1]];
  throw new BitslipError("bad-argument", `${name} must be a list of at most two, each a SonyDrive or a Disk2Drive`);
}

export class DrivePort {
  /** Drives 1 and 2, and then the two that have the enables while `enable35` is on. */
  readonly drives: readonly (AppleDrive | undefined)[];
  phases = 0;
  /** Whether an enable is on, or the timer still holds it. */
  enabled = false;
  /** The drive that is enabled, if it is there. */
  drive: AppleDrive | undefined = undefined;
  /** The host's own SEL line, or the chip's head-select pin. */
  private sel = false;
  private enable35 = false;
  private selected = 0;
  private writeCellTicks = 0;
  private readonly off = new Timer((tick) => this.setEnable(tick, this.selected, false, false));

  /** The drives have been connected to the device whose `timers` these are. */
  constructor(drives: readonly (AppleDrive | undefined)[], timers: Scheduler) {
    this.drives = drives;
    timers.add(this.off);
  }

  /** The declared shape of what `save` gives, which depends on the drives that are there. */
  readonly shape: state.Shape<PortState> = (value, path) => {
    const saved = state.record({ lines: LINES_STATE, drives: state.list((each) => each, 4, 4) })(value, path);
    const drives = this.drives.map((drive, i) => {
      if (drive) return drive.shape(saved.drives[i], `${path}.drives[${i}]`);
      if (saved.drives[i] === undefined) return undefined;
      throw state.badState(`it has a drive ${i + 1}, and this controller has none`);
    });
    return { lines: saved.lines, drives };
  };

  /** The mechanism whose pulses are on the read line, if any are. */
  get source(): Mechanism | undefined {
    const { drive } = this;
    return drive?.showsData && !drive.mechanism.spindle.atRest ? drive.mechanism : undefined;
  }

  /** Whether SENSE is a 3.5-inch head's pulses. */
  get hearsHead(): boolean {
    return this.drive?.sensesHead === true;
  }

  /** The SENSE line, which is pulled high where no drive answers. */
  senseAt(tick: number): boolean {
    return this.drive?.senseAt(tick) ?? true;
  }

  setLines(tick: number, phases: number, sel: boolean): void {
    if (phases === this.phases && sel === this.sel) return;
    this.phases = phases;
    this.sel = sel;
    for (const drive of this.drives) drive?.setLines(tick, phases, sel);
  }

  setEnable35(tick: number, on: boolean): void {
    this.enable35 = on;
    this.route(tick);
  }

  /** If `lingers`, an enable that goes off is held for 2^23 FCLK more. */
  setEnable(tick: number, selected: number, on: boolean, lingers: boolean): void {
    const { off } = this;
    if (selected === this.selected && on === this.enabled && !off.isSet) return;
    this.selected = selected;
    if (on || !lingers) {
      this.enabled = on;
      off.cancel();
    } else if (this.enabled && !off.isSet) off.set(tick + MOTOR_OFF_TICKS);
    this.route(tick);
  }

  /** The write request, with the writer's cell time; 0 ends it. */
  requestWrite(tick: number, cellTicks: number): void {
    this.writeCellTicks = cellTicks;
    this.drive?.requestWrite(tick, cellTicks);
  }

  save(tick: number, media: boolean): PortState {
    const { phases, sel, enable35, selected, enabled, writeCellTicks } = this;
    const lines = { phases, sel, enable35, selected, enabled, offTick: this.off.dueTick, writeCellTicks };
    return { lines, drives: this.drives.map((drive) => drive?.save(tick, media)) };
  }

  prepare({ lines, drives }: PortState, tick: number): () => void {
    if (lines.offTick < tick) throw state.badState("the motor-off timer is due in the past");
    const restorers = drives.map((saved, i) => saved && this.drives[i]?.prepare(saved, tick));
    return () => {
      this.phases = lines.phases;
      this.sel = lines.sel;
      this.enable35 = lines.enable35;
      this.selected = lines.selected;
      this.enabled = lines.enabled;
      this.writeCellTicks = lines.writeCellTicks;
      this.off.set(lines.offTick);
      for (const restore of restorers) restore?.();
      this.findDrive();
    };
  }

  private findDrive(): void {
    const { enabled, selected, enable35 } = this;
    this.drive = enabled && selected !== NO_DRIVE ? this.drives[selected + (enable35 ? 2 : 0)] : undefined;
  }

  private route(tick: number): void {
    const old = this.drive;
    this.findDrive();
    if (this.drive === old) return;
    old?.setEnabled(tick, false);
    this.drive?.requestWrite(tick, this.writeCellTicks);
    this.drive?.setEnabled(tick, true);
  }
}
