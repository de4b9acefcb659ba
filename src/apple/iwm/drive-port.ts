/** The disk port of an IWM or a SWIM: the lines that its two drives share, their enables, and the motor-off timer. */
import { BitslipError } from "../../base/error.js";
import * as state from "../../base/state.js";
import type { Mechanism } from "../../drive/mechanism.js";
import { DISK2_DRIVE_STATE, Disk2Drive, type Disk2DriveState } from "../drives/disk2-drive.js";
import { SONY_DRIVE_STATE, SonyDrive, type SonyDriveState } from "../drives/sony-drive.js";

export type AppleDrive = SonyDrive | Disk2Drive;

/** In place of a drive's number. */
export const NO_DRIVE = -1;
const MOTOR_OFF_TICKS = 2 ** 23;

const LINES_STATE = state.record({
  phases: state.int(0, 15),
  sel: state.bool,
  selected: state.int(NO_DRIVE, 1),
  enabled: state.bool,
  offTick: state.due,
  writeCellTicks: state.real(0, 1e6),
});

export interface PortState {
  readonly lines: state.StateOf<typeof LINES_STATE>;
  readonly drives: readonly (SonyDriveState | Disk2DriveState | undefined)[];
}

export function checkDrives(drives: readonly (AppleDrive | undefined)[]): (AppleDrive | undefined)[] {
  const fits = (drive: unknown): boolean => !drive || drive instanceof SonyDrive || drive instanceof Disk2Drive;
  if (Array.isArray(drives) && drives.length <= 2 && drives.every(fits)) return [drives[0], drives[1]];
  throw new BitslipError("bad-argument", "drives must be a list of at most two, each a SonyDrive or a Disk2Drive");
}

export class DrivePort {
  readonly drives: readonly (AppleDrive | undefined)[];
  phases = 0;
  /** Whether an enable is on, or the timer still holds it. */
  enabled = false;
  /** The drive that is enabled, if it is there. */
  drive: AppleDrive | undefined = undefined;
  /** The next timer of the port or a drive. The controller runs up to it, and then calls `fire`. */
  dueTick = Infinity;
  /** `drive` again, if it is a 3.5-inch one: `instanceof` is too slow for every byte. */
  private sony: SonyDrive | undefined = undefined;
  private sel = false;
  private selected = 0;
  private offTick = Infinity;
  private writeCellTicks = 0;

  constructor(drives: readonly (AppleDrive | undefined)[], clockHz: number, presentTick: () => number) {
    this.drives = drives;
    for (const drive of drives) drive?.connect(clockHz, presentTick);
  }

  /** The mechanism whose pulses are on the read line, if any are. */
  get source(): Mechanism | undefined {
    const { drive } = this;
    if (!drive || drive.mechanism.spindle.atRest) return undefined;
    return this.sony?.showsData === false ? undefined : drive.mechanism;
  }

  /** Whether SENSE is a 3.5-inch head's pulses. */
  get hearsHead(): boolean {
    return this.sony?.showsData === true;
  }

  /** The SENSE line, which is pulled high where no drive answers. */
  senseAt(tick: number): boolean {
    const { drive } = this;
    return drive instanceof SonyDrive ? drive.senseAt(tick) : (drive?.sense ?? true);
  }

  setLines(tick: number, phases: number, sel: boolean): void {
    if (phases === this.phases && sel === this.sel) return;
    this.phases = phases;
    this.sel = sel;
    for (const drive of this.drives) {
      if (drive instanceof SonyDrive) drive.setLines(tick, phases, sel);
      else drive?.setPhases(tick, phases);
    }
    this.schedule();
  }

  /** If `lingers`, an enable that goes off is held for 2^23 FCLK more. */
  setEnable(tick: number, selected: number, on: boolean, lingers: boolean): void {
    if (selected === this.selected && on === this.enabled && this.offTick === Infinity) return;
    this.selected = selected;
    if (on || !lingers) {
      this.enabled = on;
      this.offTick = Infinity;
    } else if (this.enabled) this.offTick = Math.min(this.offTick, tick + MOTOR_OFF_TICKS);
    this.route(tick);
  }

  /** The write request, with the writer's cell time; 0 ends it. */
  requestWrite(tick: number, cellTicks: number): void {
    this.writeCellTicks = cellTicks;
    this.drive?.requestWrite(tick, cellTicks);
  }

  fire(): void {
    const tick = this.dueTick;
    for (const drive of this.drives) {
      if (drive?.dueTick !== tick) continue;
      if (drive instanceof SonyDrive) drive.finishEject();
      else drive.moveHead();
    }
    if (this.offTick === tick) this.setEnable(tick, this.selected, false, false);
    this.schedule();
  }

  save(tick: number): PortState {
    return { lines: LINES_STATE(this), drives: this.drives.map((drive) => drive?.save(tick)) };
  }

  /** Checks a user's state, and returns the function that restores it. */
  check(value: unknown, tick: number): () => void {
    const saved = state.record({ lines: LINES_STATE, drives: state.list((each) => each, 2, 2) })(value, "port");
    if (saved.lines.offTick < tick) throw state.badState("the motor-off timer is due in the past");
    const restorers = this.drives.map((drive, i) => {
      const [each, path] = [saved.drives[i], `port.drives[${i}]`];
      if (drive instanceof SonyDrive) return restorerOf(drive, SONY_DRIVE_STATE(each, path), tick);
      if (drive) return restorerOf(drive, DISK2_DRIVE_STATE(each, path), tick);
      if (each !== undefined) throw state.badState(`it has a drive ${i + 1}, and this controller has none`);
      return undefined;
    });
    return () => {
      Object.assign(this, saved.lines);
      for (const restore of restorers) restore?.();
      this.findDrive();
      this.schedule();
    };
  }

  private findDrive(): void {
    this.drive = this.enabled && this.selected !== NO_DRIVE ? this.drives[this.selected] : undefined;
    this.sony = this.drive instanceof SonyDrive ? this.drive : undefined;
  }

  private route(tick: number): void {
    const old = this.drive;
    this.findDrive();
    if (this.drive !== old) {
      old?.setEnabled(tick, false);
      this.drive?.requestWrite(tick, this.writeCellTicks);
      this.drive?.setEnabled(tick, true);
    }
    this.schedule();
  }

  private schedule(): void {
    this.dueTick = Math.min(this.offTick, this.drives[0]?.dueTick ?? Infinity, this.drives[1]?.dueTick ?? Infinity);
  }
}

function restorerOf<Saved>(
  drive: { check(saved: Saved, tick: number): void; restore(saved: Saved): void },
  saved: Saved,
  tick: number,
): () => void {
  drive.check(saved, tick);
  return () => drive.restore(saved);
}
