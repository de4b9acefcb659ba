/**
 * Sony's 3.5-inch drives for Apple, as their cable shows them. In: enable, CA0-CA2, LSTRB, SEL, PWM, write request
 * and write data. Out: one line, which is both status and read data. The head arrives as soon as it is told to
 * step; the time that it really takes shows on READY alone.
 */
import { BitslipError, checkRange } from "../../base/error.js";
import { EventSource } from "../../base/events.js";
import * as state from "../../base/state.js";
import { checkDisk, type Disk } from "../../disk/disk.js";
import { TURN } from "../../disk/track.js";
import type { AmplifierNoise } from "../../drive/amplifier.js";
import { type DriveEvents, MECHANISM_STATE, Mechanism } from "../../drive/mechanism.js";
import { MAX_RPM, type SpindleOptions } from "../../drive/spindle.js";
import { zoneRpm } from "../../encodings/mac/zones.js";
import { Command, LSTRB, SonyStatus, TACH_PULSES_A_TURN } from "./sony-lines.js";
import { PWM_STATE, PwmFilter } from "./sony-pwm.js";

export type SonyModel = "400k" | "800k" | "superdrive";

/** `rpm` is the speed of the outermost zone, normally 394. Every other speed keeps its proportion to it. */
export interface SonyDriveOptions extends SpindleOptions {
  /** "800k" unless given. */
  model?: SonyModel;
}

/** Apple's limits for a step. How far past cylinder 79 a SuperDrive reaches is a guess. */
const MODELS: Readonly<Record<SonyModel, { stepMs: number; maxTrack: number }>> = {
  "400k": { stepMs: 12, maxTrack: 79 },
  "800k": { stepMs: 6, maxTrack: 79 },
  superdrive: { stepMs: 6, maxTrack: 83 },
};
const STEP_TAKEN_MS = 0.072;
const SETTLE_MS = 30;
const EJECT_MS = 500;
const INDEX_MS = 2;
const READ_PULSE_MS = 0.0005;
/** A SuperDrive turns a 720K disk twice as fast, so that both densities come at 500 kbit/s. */
const MFM_RPM = { high: 300, double: 600 };
/** A guess: well past the longest interval of any encoding. */
const NOISE: AmplifierNoise = { quietUs: [16, 24], intervalUs: [2, 8] };

/** @internal */
export const SONY_DRIVE_STATE = state.record({
  model: state.oneOf<SonyModel>("400k", "800k", "superdrive"),
  enabled: state.bool,
  address: state.int(0, 15),
  strobe: state.bool,
  writeCellTicks: state.real(0, 1e6),
  outward: state.bool,
  mfm: state.bool,
  switched: state.bool,
  stepTakenTick: state.count,
  settledTick: state.count,
  dueTick: state.due,
  pwm: PWM_STATE,
  mechanism: MECHANISM_STATE,
});

/** @internal */
export type SonyDriveState = state.StateOf<typeof SONY_DRIVE_STATE>;

/** A 3.5-inch Apple drive, for an `Iwm` or a `Swim`. */
export class SonyDrive extends EventSource<DriveEvents> {
  readonly model: SonyModel;
  /** @internal Gives the pulses, and takes the reversals of a write. `connect` replaces it. */
  mechanism: Mechanism;
  /** @internal When the disk comes out. The controller runs up to this tick, and then calls `finishEject`. */
  dueTick = Infinity;
  private readonly options: SonyDriveOptions;
  private readonly speedRatio: number;
  private readonly pwm = new PwmFilter();
  private ticksPerMs = 1000;
  private presentTick: (() => number) | undefined;
  private enabled = false;
  private address = 0;
  private strobe = false;
  private writeCellTicks = 0;
  private outward = false;
  private mfm = false;
  private switched = false;
  private stepTakenTick = 0;
  private settledTick = 0;

  constructor(options: SonyDriveOptions = {}) {
    super();
    const { model = "800k", rpm = zoneRpm(0) } = options;
    if (!Object.hasOwn(MODELS, model)) {
      throw new BitslipError("bad-argument", `model must be "400k", "800k" or "superdrive", not ${String(model)}`);
    }
    this.model = model;
    this.options = { ...options };
    this.speedRatio = checkRange("rpm", rpm, 1, MAX_RPM) / zoneRpm(0);
    // Until a controller gives the clock, any will do.
    this.mechanism = this.mechanismAt(1e6);
  }

  get disk(): Disk | undefined {
    return this.mechanism.disk;
  }

  /** The cylinder that the heads are on. */
  get track(): number {
    return this.mechanism.track;
  }

  /** Puts a disk in, at the cycle that the controller has reached. Any disk that is there comes out. */
  insert(disk: Disk): void {
    checkDisk(disk);
    this.eject();
    const tick = this.presentTick?.() ?? 0;
    this.mechanism.insert(tick, disk);
    this.gateWrite(tick);
    this.setSpeed(tick);
  }

  /** Takes the disk out at once, as with a paper clip. A disk that the host ejects comes with the `eject` event. */
  eject(): Disk | undefined {
    return this.release(this.presentTick?.() ?? 0);
  }

  /** @internal Plugs the drive into a controller. `presentTick` is asked just before a disk goes in or out. */
  connect(clockHz: number, presentTick: () => number): void {
    if (this.presentTick) throw new BitslipError("bad-argument", "this drive is already on a controller");
    const { disk } = this;
    this.presentTick = presentTick;
    this.ticksPerMs = clockHz / 1000;
    this.mechanism = this.mechanismAt(clockHz);
    this.mechanism.disk = disk;
    this.setSpeed(0);
  }

  /** @internal Whether the output line is a head's. */
  get showsData(): boolean {
    return (this.address | 1) === SonyStatus.upperHead && !this.mechanism.writing && this.disk !== undefined;
  }

  /** @internal The output line. */
  senseAt(tick: number): boolean {
    const { disk, mechanism, model } = this;
    switch (this.address) {
      case SonyStatus.outward:
        return this.outward;
      case SonyStatus.notInserted:
        return !disk;
      case SonyStatus.notStepping:
        return tick >= this.stepTakenTick;
      case SonyStatus.notLocked:
        return disk?.writeProtected === false;
      case SonyStatus.notMotorOn:
        return !mechanism.spindle.motorOn;
      case SonyStatus.notTrack0:
        return mechanism.track > 0;
      case SonyStatus.switched:
        return this.switched && model !== "400k";
      case SonyStatus.tachometer:
        if (this.mfm) return this.indexAt(tick);
        return (((mechanism.spindle.angleAt(tick) * 2 * TACH_PULSES_A_TURN) / TURN) & 1) === 1;
      case SonyStatus.superDrive:
        return model === "superdrive";
      case SonyStatus.mfm:
        return this.mfm;
      case SonyStatus.twoSided:
        return model !== "400k";
      case SonyStatus.notReady:
        mechanism.spindle.runTo(tick);
        return model !== "400k" && !(mechanism.spindle.atSpeed && tick >= this.settledTick);
      case SonyStatus.notInstalled:
        return false;
      case SonyStatus.doubleDensity:
        return model === "800k" || (model === "superdrive" && disk?.highDensity === false);
      default:
        return this.showsData ? !this.pulseAt(tick) : this.mfm && mechanism.writing ? this.indexAt(tick) : true;
    }
  }

  /** @internal A disabled drive ignores its cable, but its motor goes on. */
  setEnabled(tick: number, on: boolean): void {
    if (on === this.enabled) return;
    this.enabled = on;
    if (!on) this.letGo();
    this.gateWrite(tick);
    this.emit("led", { on });
  }

  /** @internal CA0, CA1, CA2 and LSTRB are bits 0 to 3 of `phases`. */
  setLines(tick: number, phases: number, sel: boolean): void {
    const strobed = !this.strobe && (phases & LSTRB) !== 0;
    this.strobe = (phases & LSTRB) !== 0;
    this.address = ((phases & 7) << 1) | Number(sel);
    this.mechanism.selectHead(tick, sel && this.model !== "400k" ? 1 : 0);
    if (!this.strobe) this.letGo();
    if (strobed && this.enabled) this.obey(tick);
  }

  /** @internal */
  addPwm(tick: number, values: ArrayLike<number>): void {
    if (this.model !== "400k") return;
    this.pwm.add(values);
    this.setSpeed(tick);
  }

  /** @internal The write request, with the writer's cell time; 0 ends it. */
  requestWrite(tick: number, cellTicks: number): void {
    this.writeCellTicks = cellTicks;
    this.gateWrite(tick);
  }

  /** @internal */
  finishEject(): void {
    this.release(this.dueTick);
  }

  /** @internal */
  save(tick: number): SonyDriveState {
    return SONY_DRIVE_STATE({ ...this, mechanism: this.mechanism.save(tick) });
  }

  /** @internal */
  check(saved: SonyDriveState, tick: number): void {
    if (saved.model !== this.model) throw state.badState(`it has a ${saved.model} drive, not a ${this.model}`);
    this.mechanism.check(saved.mechanism, tick);
    if (saved.dueTick < tick) throw state.badState("the eject is due in the past");
    const { quarterTrack } = saved.mechanism;
    if (quarterTrack % 4 !== 0 || quarterTrack / 4 > MODELS[this.model].maxTrack) {
      throw state.badState("the head is not on a cylinder");
    }
  }

  /** @internal */
  restore({ mechanism, pwm, ...rest }: SonyDriveState): void {
    Object.assign(this, rest);
    Object.assign(this.pwm, pwm);
    this.mechanism.restore(mechanism);
  }

  private obey(tick: number): void {
    const { address } = this;
    if (address === Command.inward || address === Command.outward) this.outward = address === Command.outward;
    else if (address === Command.step) this.step(tick);
    else if (address === Command.motorOn) this.mechanism.setMotor(tick, this.disk !== undefined);
    else if (address === Command.motorOff) this.mechanism.setMotor(tick, false);
    else if (address === Command.clearSwitched) this.switched = false;
    else if (address === Command.eject) this.dueTick = Math.min(this.dueTick, tick + this.ticksOf(EJECT_MS));
    else if (address === Command.mfm || address === Command.gcr) {
      this.mfm = address === Command.mfm && this.model === "superdrive";
      this.setSpeed(tick);
    }
  }

  private step(tick: number): void {
    const settleTicks = this.ticksOf(SETTLE_MS);
    // Steps that come faster than the carriage moves wait their turn.
    const startTick = Math.max(tick, this.settledTick - settleTicks);
    this.settledTick = startTick + this.ticksOf(MODELS[this.model].stepMs) + settleTicks;
    this.stepTakenTick = tick + this.ticksOf(STEP_TAKEN_MS);
    this.mechanism.step(tick, this.outward ? -1 : 1);
    this.setSpeed(tick);
  }

  /** A 400K drive ejects only while the strobe is held. The ROMs for the later drives give it a mere pulse. */
  private letGo(): void {
    if (this.model === "400k") this.dueTick = Infinity;
  }

  private release(tick: number): Disk | undefined {
    this.dueTick = Infinity;
    if (!this.disk) return undefined;
    this.switched = true;
    this.mechanism.endWrite(tick);
    this.mechanism.setMotor(tick, false);
    return this.mechanism.eject(tick);
  }

  private setSpeed(tick: number): void {
    const mfmRpm = this.disk?.highDensity ? MFM_RPM.high : MFM_RPM.double;
    const rpm = this.model === "400k" ? this.pwm.rpm : this.mfm ? mfmRpm : zoneRpm(this.track);
    this.mechanism.spindle.setRpm(tick, rpm * this.speedRatio);
  }

  private gateWrite(tick: number): void {
    const open = this.enabled && this.writeCellTicks > 0 && this.disk?.writeProtected === false;
    if (open === this.mechanism.writing) return;
    if (open) this.mechanism.beginWrite(tick, this.writeCellTicks);
    else this.mechanism.endWrite(tick);
  }

  private indexAt(tick: number): boolean {
    const { spindle } = this.mechanism;
    return spindle.angleAt(tick) < (TURN * spindle.rpm * INDEX_MS) / 60_000;
  }

  private pulseAt(tick: number): boolean {
    const { mechanism } = this;
    mechanism.spindle.runTo(tick);
    const fromTick = Math.max(tick - this.ticksOf(READ_PULSE_MS), mechanism.spindle.startTick);
    return mechanism.nextPulse(fromTick, tick) < tick;
  }

  private ticksOf(ms: number): number {
    return Math.floor(ms * this.ticksPerMs);
  }

  private mechanismAt(clockHz: number): Mechanism {
    // The fastest zone is reached within Apple's 400 ms. The 64K ROM fails if two measured speeds are the same.
    const { rpm = zoneRpm(0), seed, flutterPercent = 0.1, spinUpMs = 250, runDownMs = 400 } = this.options;
    const travel = { minTrack: 0, maxTrack: MODELS[this.model].maxTrack, startTrack: 0 };
    return new Mechanism({ clockHz, rpm, seed, flutterPercent, spinUpMs, runDownMs, noise: NOISE, ...travel }, this);
  }
}
