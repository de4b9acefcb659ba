/** A host's control of a Sony drive's motor and heads, by its status and command lines alone. */
import { BitslipError } from "../../base/error.js";
import { zoneRpm } from "../../encodings/mac/zones.js";
import { Command, LSTRB, SonyStatus, TACH_PULSES_A_TURN } from "../drives/sony-lines.js";
import { LINES_A_FRAME, PWM_WIDTHS, STEPS_A_LINE } from "../drives/sony-pwm.js";
import type { MacBus } from "./mac-bus.js";

/** The lines, as the IWM's registers or the ISM's reach them. */
export interface SonyLines {
  setPhases(phases: number): void;
  sense(): boolean;
}

const MAX_CYLINDERS = 90;
const PATIENCE_MS = 3000;
const POLL_MS = 0.05;
/** A 400K drive has no READY, so its host waits out Apple's limits. */
const STEP_MS = 12;
const SETTLE_MS = 30;
const SPEED_CHANGE_MS = 400;
/** About what one step of the PWM's width is worth. The tachometer corrects the rest. */
const RPM_A_STEP = 10;
const SPEED_TOLERANCE = 0.003;
const SPEED_TRIES = 8;

export class SonyControl {
  private readonly bus: MacBus;
  private readonly lines: SonyLines;
  /** Undefined until the head has been to cylinder 0. */
  private cylinder: number | undefined;
  /** For a 400K drive: the speed that was last set, and the mean pulse width that gave it. */
  private rpm = 0;
  private width = STEPS_A_LINE / 4;

  constructor(bus: MacBus, lines: SonyLines) {
    this.bus = bus;
    this.lines = lines;
  }

  status(address: number): boolean {
    this.address(address);
    return this.lines.sense();
  }

  command(address: number): void {
    this.address(address);
    this.lines.setPhases((address >> 1) | LSTRB);
    this.lines.setPhases(address >> 1);
  }

  /** Starts the motor. Where the head is must be found out afresh. */
  start(mfm: boolean): void {
    if (this.status(SonyStatus.notInstalled)) throw new BitslipError("bad-argument", "there is no 3.5-inch drive");
    if (this.status(SonyStatus.notInserted)) throw new BitslipError("bad-argument", "there is no disk in the drive");
    if (this.status(SonyStatus.superDrive)) this.command(mfm ? Command.mfm : Command.gcr);
    this.command(Command.motorOn);
    this.cylinder = undefined;
    this.rpm = 0;
  }

  /** Returns once that head's data is on the line, at the right speed. */
  seek(cylinder: number, head: number): void {
    if (cylinder !== this.cylinder) {
      const is400k = !this.status(SonyStatus.twoSided);
      const from = this.cylinder ?? this.recalibrate(is400k);
      this.command(cylinder < from ? Command.outward : Command.inward);
      for (let steps = Math.abs(cylinder - from); steps > 0; steps--) this.step(is400k);
      this.cylinder = cylinder;
      if (is400k) this.setSpeed(zoneRpm(cylinder));
      else this.waitFor(SonyStatus.notReady, false);
    }
    this.address(SonyStatus.lowerHead + head);
  }

  checkWritable(): void {
    if (!this.status(SonyStatus.notLocked)) throw new BitslipError("bad-argument", "the disk is write-protected");
  }

  /** Returns just after the line's next rise. */
  waitForRise(address: number): void {
    this.waitFor(address, false);
    this.waitFor(address, true);
  }

  private address(address: number): void {
    this.lines.setPhases(address >> 1);
    this.bus.setSel((address & 1) === 1);
  }

  private waitFor(address: number, level: boolean): void {
    const { bus } = this;
    const deadlineCycle = bus.after(PATIENCE_MS);
    this.address(address);
    while (this.lines.sense() !== level) {
      if (bus.cycle > deadlineCycle) throw new BitslipError("timeout", "the 3.5-inch drive does not answer");
      // The tachometer is timed, so it is watched closely.
      if (address !== SonyStatus.tachometer) bus.wait(POLL_MS);
    }
  }

  private step(is400k: boolean): void {
    this.command(Command.step);
    this.waitFor(SonyStatus.notStepping, true);
    if (is400k) this.bus.wait(STEP_MS);
  }

  private recalibrate(is400k: boolean): number {
    this.command(Command.outward);
    for (let steps = 0; steps < MAX_CYLINDERS && this.status(SonyStatus.notTrack0); steps++) this.step(is400k);
    return 0;
  }

  private setSpeed(rpm: number): void {
    this.bus.wait(SETTLE_MS);
    if (rpm === this.rpm) return;
    for (let tries = 0, measured = this.rpm || rpm; tries < SPEED_TRIES; tries++) {
      this.width = Math.min(Math.max(this.width + (rpm - measured) / RPM_A_STEP, 1), STEPS_A_LINE - 1);
      this.bus.chip.addPwm(this.bus.cycle, pwmFrame(this.width));
      this.bus.wait(SPEED_CHANGE_MS);
      measured = this.measureRpm();
      if (Math.abs(measured / rpm - 1) < SPEED_TOLERANCE) break;
    }
    this.rpm = rpm;
  }

  private measureRpm(): number {
    const { bus } = this;
    this.waitForRise(SonyStatus.tachometer);
    const startCycle = bus.cycle;
    for (let pulse = 0; pulse < TACH_PULSES_A_TURN; pulse++) this.waitForRise(SonyStatus.tachometer);
    return (60 * bus.chip.hostHz) / (bus.cycle - startCycle);
  }
}

/** Two neighbouring widths, mixed to make `width` their mean. */
function pwmFrame(width: number): Uint8Array {
  const valueOfLine = (line: number): number =>
    PWM_WIDTHS.indexOf(Math.floor((line + 1) * width) - Math.floor(line * width));
  return Uint8Array.from({ length: LINES_A_FRAME }, (_, line) => valueOfLine(line));
}
