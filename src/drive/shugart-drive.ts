/**
 * The drive of the PC, the Amiga, the Atari ST and their kin, as its Shugart cable shows it.
 *
 *   in:   MOTOR ON, STEP, DIRECTION, SIDE, WRITE GATE, WRITE DATA
 *   out:  INDEX, TRACK 0, WRITE PROTECT, READY, DISK CHANGE, READ DATA
 *
 * Not modelled: head settling and the least time between steps, and the erase head.
 */
import { checkInteger } from "../base/error.js";
import * as state from "../base/state.js";
import { TURN } from "../disk/track.js";
import type { AmplifierNoise } from "./amplifier.js";
import { Drive } from "./drive.js";
import { MECHANISM_STATE } from "./mechanism.js";
import type { SpindleOptions } from "./spindle.js";

export interface ShugartDriveOptions extends SpindleOptions {
  /** How many cylinders the head can reach. */
  cylinders?: number;
}

export const USUAL_CYLINDERS = 84;
const INDEX_ANGLE = TURN / 100;
/** A guess: well past the longest interval of any format, and then about as dense as data. */
const NOISE: AmplifierNoise = { quietUs: [40, 80], intervalUs: [2, 12] };

export const SHUGART_DRIVE_STATE = state.record({ diskChanged: state.bool, mechanism: MECHANISM_STATE });

type ShugartDriveState = state.StateOf<typeof SHUGART_DRIVE_STATE>;

export class ShugartDrive extends Drive {
  /** From power-on, or from an ejection, until a step with a disk in. */
  diskChanged = true;

  constructor({ cylinders = USUAL_CYLINDERS, ...spindle }: ShugartDriveOptions = {}) {
    const maxTrack = checkInteger("cylinders", cylinders, 1, 256) - 1;
    const mechanism = { ...spindle, minTrack: 0, maxTrack, startTrack: 0, noise: NOISE };
    super({ name: "an MFM drive", media: ["mfm"], mechanism });
  }

  /** The index hole passes for 1% of each turn. */
  indexAt(tick: number): boolean {
    const { spindle, disk } = this.mechanism;
    return spindle.angleAt(tick) < INDEX_ANGLE && disk !== undefined && spindle.spanAngle > 0;
  }

  /** A disk is in, and up to speed. */
  readyAt(tick: number): boolean {
    const { spindle, disk } = this.mechanism;
    spindle.runTo(tick);
    return disk !== undefined && spindle.atSpeed;
  }

  /** How many turns the spindle has finished. */
  turnsAt(tick: number): number {
    const { spindle } = this.mechanism;
    const angle = spindle.angleInTurnAt(tick);
    return spindle.turn + Math.floor(angle / TURN);
  }

  /** The activity light follows the motor. */
  setMotor(tick: number, on: boolean): void {
    this.mechanism.setMotor(tick, on);
    this.setLed(on);
  }

  /** One pulse on the step line: 1 is inward, and -1 is toward cylinder 0. */
  step(tick: number, direction: 1 | -1): void {
    if (this.disk) this.diskChanged = false;
    this.mechanism.step(tick, direction);
  }

  save(tick: number, media: boolean): ShugartDriveState {
    return { diskChanged: this.diskChanged, mechanism: this.mechanism.save(tick, media) };
  }

  prepare(saved: ShugartDriveState, tick: number): () => void {
    const restoreMechanism = this.prepareMechanism(saved.mechanism, tick, saved.mechanism.spindle.motorOn);
    return () => {
      this.diskChanged = saved.diskChanged;
      restoreMechanism();
    };
  }

  protected override unseat(tick: number): void {
    this.diskChanged = true;
    super.unseat(tick);
  }
}
