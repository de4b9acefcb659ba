/**
 * The Disk II drive, as its cable shows it. In: enable, four stepper phases, write request and write data.
 * Out: read pulses and write-protect sense. A Disk II card or an IWM works it, in the ticks of its own clock.
 * The head has a response time but no momentum, so it never overshoots.
 */
import { checkRange } from "../../base/error.js";
import * as state from "../../base/state.js";
import type { AmplifierNoise } from "../../drive/amplifier.js";
import type { Controller } from "../../drive/controller.js";
import type { SpindleOptions } from "../../drive/spindle.js";
import { rotorTravel } from "../../drive/stepper.js";
import { APPLE_DRIVE_FIELDS, AppleDrive } from "./apple-drive.js";

export interface Disk2DriveOptions extends SpindleOptions {
  /** The share of cells that read as 1 where the surface has no flux, from 0 to 1. */
  noiseRate?: number;
  /** How long a magnet must pull to move the head a quarter track. */
  stepMs?: number;
}

const MAX_TRACK = 39.75;
const CELL_US = 4;
/**
 * Three zeros in a row still read true, and each further one may read as a 1, as the WOZ reference has the MC3470 do.
 * This is late enough to follow the reversal that ends three zeros, and early enough to fall in the fourth cell.
 */
const QUIET_US = 16.7;
/** The analog card wires this phase into the write-protect switch. */
const PHASE_1 = 2;

/** @internal */
export const DISK2_DRIVE_STATE = state.record({
  ...APPLE_DRIVE_FIELDS,
  phases: state.int(0, 15),
  direction: state.oneOf(-1, 0, 1),
});

type Disk2DriveState = state.StateOf<typeof DISK2_DRIVE_STATE>;

/** A 5.25-inch Apple drive, for a `Disk2` card or an `Iwm`. Its tracks run from 0 to 39.75. */
export class Disk2Drive extends AppleDrive {
  /** @internal */
  readonly shape = DISK2_DRIVE_STATE;
  private readonly stepMs: number;
  private stepTicks = 1;
  private phases = 0;
  /** Which way the magnets pull: 1 is inward. */
  private direction: -1 | 0 | 1 = 0;

  constructor(options: Disk2DriveOptions = {}) {
    const { rpm, seed, flutterPercent = 0.05, spinUpMs = 100, runDownMs = 200, noiseRate = 0.3 } = options;
    const travel = { minTrack: 0, maxTrack: MAX_TRACK, startTrack: 0, wideHead: true };
    const noise = amplifierNoise(checkRange("noiseRate", noiseRate, 0, 1));
    const mechanism = { rpm, seed, flutterPercent, spinUpMs, runDownMs, noise, ...travel };
    super({ name: "a Disk II drive", media: ["apple-5.25"], mechanism });
    this.stepMs = checkRange("stepMs", options.stepMs ?? 0.5, 0.001, 100);
  }

  /** @internal */
  override connect(controller: Controller): void {
    super.connect(controller);
    this.stepTicks = Math.ceil((this.stepMs * controller.clockHz) / 1000);
  }

  /** @internal */
  get sensesHead(): boolean {
    return false;
  }

  /** @internal */
  get showsData(): boolean {
    return true;
  }

  /** @internal The write-protect line. */
  senseAt(): boolean {
    return (this.phases & PHASE_1) !== 0 || (this.disk?.writeProtected ?? false);
  }

  /** @internal */
  setLines(tick: number, phases: number): void {
    this.phases = phases;
    this.gateWrite(tick);
    this.pull(tick);
  }

  /** @internal */
  override save(tick: number, media: boolean): Disk2DriveState {
    return { ...super.save(tick, media), phases: this.phases, direction: this.direction };
  }

  /** @internal */
  override prepare(saved: Disk2DriveState, tick: number): () => void {
    const restoreDrive = super.prepare(saved, tick);
    if (!saved.enabled && saved.dueTick !== Infinity) throw state.badState("the head cannot move when it says");
    return () => {
      this.phases = saved.phases;
      this.direction = saved.direction;
      restoreDrive();
    };
  }

  /** @internal */
  protected get mayWrite(): boolean {
    return !this.senseAt();
  }

  /** @internal The enable powers the magnets and the motor. */
  protected onEnable(tick: number): void {
    this.pull(tick);
    this.mechanism.setMotor(tick, this.enabled);
  }

  /** @internal Moves the head a quarter track. */
  protected onTimer(tick: number): void {
    const { direction, track } = this;
    this.mechanism.step(tick, direction / 4);
    // Against a stop, the head stays until the pull changes.
    if (this.track === track) return;
    this.direction = 0;
    this.pull(tick);
  }

  /** A pull that keeps its direction keeps its progress. */
  private pull(tick: number): void {
    const travel = this.enabled ? rotorTravel(this.track * 4, this.phases) : 0;
    const direction = travel > 0 ? 1 : travel < 0 ? -1 : 0;
    if (direction === this.direction) return;
    this.direction = direction;
    this.timer.set(direction === 0 ? Infinity : tick + this.stepTicks);
  }
}

function amplifierNoise(chance: number): AmplifierNoise {
  return { quietUs: [QUIET_US, QUIET_US], intervalUs: [CELL_US, CELL_US], chance };
}
