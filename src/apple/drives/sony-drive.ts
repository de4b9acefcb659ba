/**
 * Sony's 3.5-inch drives for Apple, as their cable shows them. In: enable, CA0-CA2, LSTRB, SEL, PWM, write request
 * and write data. Out: one line, which is both status and read data. The head arrives as soon as it is told to
 * step; the time that it really takes shows on READY alone.
 */
import { BitslipError, checkRange } from "../../base/error.js";
import * as state from "../../base/state.js";
import type { Disk, Medium } from "../../disk/disk.js";
import { TURN } from "../../disk/track.js";
import type { AmplifierNoise } from "../../drive/amplifier.js";
import type { Controller } from "../../drive/controller.js";
import { MAX_RPM, type SpindleOptions } from "../../drive/spindle.js";
import { zoneRpm } from "../../encodings/mac/zones.js";
import { APPLE_DRIVE_FIELDS, AppleDrive } from "./apple-drive.js";
import { Command, LSTRB, SonyStatus, TACH_PULSES_A_TURN } from "./sony-lines.js";
import { PWM_STATE, PwmFilter } from "./sony-pwm.js";

export type SonyModel = "400k" | "800k" | "superdrive";

/** `rpm` is the speed of the outermost zone, normally 394. Every other speed keeps its proportion to it. */
export interface SonyDriveOptions extends SpindleOptions {
  /** "800k" unless given. */
  model?: SonyModel;
}

/** Apple's limits for a step. How far past cylinder 79 a SuperDrive reaches is a guess. */
const MODELS: Readonly<Record<SonyModel, { name: string; media: Medium[]; stepMs: number; maxTrack: number }>> = {
  "400k": { name: "a 400K drive", media: ["apple-3.5"], stepMs: 12, maxTrack: 79 },
  "800k": { name: "an 800K drive", media: ["apple-3.5"], stepMs: 6, maxTrack: 79 },
  superdrive: { name: "a SuperDrive", media: ["apple-3.5", "mfm"], stepMs: 6, maxTrack: 83 },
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

const SONY_DRIVE_STATE = state.record({
  model: state.oneOf<SonyModel>("400k", "800k", "superdrive"),
  ...APPLE_DRIVE_FIELDS,
  address: state.int(0, 15),
  strobe: state.bool,
  outward: state.bool,
  mfm: state.bool,
  switched: state.bool,
  stepTakenTick: state.count,
  settledTick: state.count,
  pwm: PWM_STATE,
});

type SonyDriveState = state.StateOf<typeof SONY_DRIVE_STATE>;

/**
 * A 3.5-inch Apple drive, for an `Iwm` or a `Swim`. `eject` takes the disk out at once, as with a paper clip. A disk
 * that the host ejects comes with the `eject` event.
 */
export class SonyDrive extends AppleDrive {
  readonly model: SonyModel;
  /** @internal */
  readonly shape: state.Shape<SonyDriveState> = (value, path) => {
    const saved = SONY_DRIVE_STATE(value, path);
    if (saved.model !== this.model) throw state.badState(`it has a ${saved.model} drive, not a ${this.model}`);
    return saved;
  };
  private readonly speedRatio: number;
  private readonly pwm = new PwmFilter();
  private address = 0;
  private strobe = false;
  private outward = false;
  private mfm = false;
  private switched = false;
  private stepTakenTick = 0;
  private settledTick = 0;

  constructor(options: SonyDriveOptions = {}) {
    // The fastest zone is reached within Apple's 400 ms. The 64K ROM fails if two measured speeds are the same.
    const { model = "800k", rpm = zoneRpm(0), seed, flutterPercent = 0.1, spinUpMs = 250, runDownMs = 400 } = options;
    if (!Object.hasOwn(MODELS, model)) {
      throw new BitslipError("bad-argument", `model must be "400k", "800k" or "superdrive", not ${String(model)}`);
    }
    const { name, media, maxTrack } = MODELS[model];
    const travel = { minTrack: 0, maxTrack, startTrack: 0 };
    super({ name, media, mechanism: { rpm, seed, flutterPercent, spinUpMs, runDownMs, noise: NOISE, ...travel } });
    this.model = model;
    this.speedRatio = checkRange("rpm", rpm, 1, MAX_RPM) / zoneRpm(0);
  }

  override get busy(): boolean {
    return super.busy || (this.timer.isSet && this.disk !== undefined);
  }

  /** @internal */
  override connect(controller: Controller): void {
    super.connect(controller);
    this.setSpeed(0);
  }

  /** @internal */
  get sensesHead(): boolean {
    const { mechanism } = this;
    return (this.address | 1) === SonyStatus.upperHead && !mechanism.writing && mechanism.disk !== undefined;
  }

  /** @internal The drive has one output line for both. */
  get showsData(): boolean {
    return this.sensesHead;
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
        return this.writable;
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
  override addPwm(tick: number, values: ArrayLike<number>): void {
    if (this.model !== "400k") return;
    this.pwm.add(values);
    this.setSpeed(tick);
  }

  /** @internal */
  override save(tick: number, media: boolean): SonyDriveState {
    const { model, address, strobe, outward, mfm, switched, stepTakenTick, settledTick } = this;
    const own = { model, address, strobe, outward, mfm, switched, stepTakenTick, settledTick, pwm: this.pwm.save() };
    return { ...super.save(tick, media), ...own };
  }

  /** @internal */
  override prepare(saved: SonyDriveState, tick: number): () => void {
    const restoreDrive = super.prepare(saved, tick);
    if (saved.mechanism.quarterTrack % 4 !== 0) throw state.badState("the head is not on a cylinder");
    return () => {
      this.address = saved.address;
      this.strobe = saved.strobe;
      this.outward = saved.outward;
      this.mfm = saved.mfm;
      this.switched = saved.switched;
      this.stepTakenTick = saved.stepTakenTick;
      this.settledTick = saved.settledTick;
      this.pwm.restore(saved.pwm);
      restoreDrive();
    };
  }

  /** @internal */
  protected get mayWrite(): boolean {
    return this.writable;
  }

  /** @internal A disabled drive ignores its cable, but its motor goes on. */
  protected onEnable(): void {
    if (!this.enabled) this.letGo();
  }

  /** @internal The disk comes out. */
  protected onTimer(tick: number): void {
    this.unseat(tick);
  }

  /** @internal */
  protected override seat(tick: number, disk: Disk): void {
    super.seat(tick, disk);
    this.setSpeed(tick);
  }

  /** @internal */
  protected override unseat(tick: number): void {
    this.timer.cancel();
    if (!this.disk) return;
    this.switched = true;
    this.mechanism.endWrite(tick);
    this.mechanism.setMotor(tick, false);
    super.unseat(tick);
  }

  private obey(tick: number): void {
    const { address } = this;
    if (address === Command.inward || address === Command.outward) this.outward = address === Command.outward;
    else if (address === Command.step) this.step(tick);
    else if (address === Command.motorOn) this.mechanism.setMotor(tick, this.disk !== undefined);
    else if (address === Command.motorOff) this.mechanism.setMotor(tick, false);
    else if (address === Command.clearSwitched) this.switched = false;
    else if (address === Command.eject) this.timer.set(Math.min(this.timer.dueTick, tick + this.ticksOf(EJECT_MS)));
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
    if (this.model === "400k") this.timer.cancel();
  }

  private setSpeed(tick: number): void {
    const mfmRpm = this.disk?.highDensity ? MFM_RPM.high : MFM_RPM.double;
    const rpm = this.model === "400k" ? this.pwm.rpm : this.mfm ? mfmRpm : zoneRpm(this.track);
    this.mechanism.spindle.setRpm(tick, rpm * this.speedRatio);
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
}
