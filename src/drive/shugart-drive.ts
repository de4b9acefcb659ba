/**
 * The drive of the PC, the Amiga, the Atari ST and their kin, as its Shugart cable shows it.
 *
 *   in:   MOTOR ON, STEP, DIRECTION, SIDE, WRITE GATE, WRITE DATA
 *   out:  INDEX, TRACK 0, WRITE PROTECT, READY, DISK CHANGE, READ DATA
 *
 * Not modelled: head settling and the least time between steps, and the erase head.
 */
import { checkInteger, checkRange } from "../base/error.js";
import * as state from "../base/state.js";
import type { Disk } from "../disk/disk.js";
import { copyDisk } from "../disk/disk-state.js";
import { TURN } from "../disk/track.js";
import type { AmplifierNoise } from "./amplifier.js";
import { Drive } from "./drive.js";
import { MECHANISM_STATE } from "./mechanism.js";
import type { SpindleOptions } from "./spindle.js";

export interface ShugartDriveOptions extends SpindleOptions {
  /** How many cylinders the head can reach; 84 by default. */
  cylinders?: number;
  /** 2 by default. A drive with 1 ignores the side select line, as a CPC's does. */
  heads?: 1 | 2;
  /** The 40/80 switch: each step moves two cylinders, for a 40-track disk that was captured in an 80-track drive. */
  doubleStep?: boolean;
  /** How long a disk takes to go in or to come out; 150 by default. The drive stays empty as long again in a swap. */
  slideMs?: number;
}

/** @internal */
export const USUAL_CYLINDERS = 84;
/** Guesses. An Atari ST notices a swap only if it finds the drive empty, and it looks about three times a second. */
const SLIDE_MS = 150;
const RUN_DOWN_MS = 2000;
/** A guess: a disk that has coasted for a moment is still ready when the motor returns, as some CPC loaders need. */
const READY_SPEED = 0.98;
/**
 * Guesses. Noise starts well past the longest interval of any format, and is then about as dense as data. Reversals
 * blur at under half the shortest interval, which is the 1 µs of a 2880K disk.
 */
const NOISE: AmplifierNoise = { quietUs: [40, 80], intervalUs: [2, 12], blurUs: 0.4 };

/** @internal */
export const SHUGART_DRIVE_STATE = state.record({ diskChanged: state.bool, mechanism: MECHANISM_STATE });

type ShugartDriveState = state.StateOf<typeof SHUGART_DRIVE_STATE>;

/** A 3-inch, 3.5-inch, 5.25-inch or 8-inch drive for FM and MFM disks, to plug into a `Upd765` or a `Wd177x`. */
export class ShugartDrive extends Drive {
  /** @internal From power-on, or from an ejection, until a step with a disk in. */
  diskChanged = true;
  /** @internal */
  readonly options: ShugartDriveOptions;
  /** @internal */
  readonly heads: number;
  /** @internal How many cylinders each step pulse moves the head. */
  readonly stride: number;
  private copied = "";

  constructor(options: ShugartDriveOptions = {}) {
    const { cylinders = USUAL_CYLINDERS, heads = 2, doubleStep, slideMs = SLIDE_MS, ...spindle } = options;
    const { runDownMs = RUN_DOWN_MS } = spindle;
    const maxTrack = checkInteger("cylinders", cylinders, 1, 256) - 1;
    const mechanism = { ...spindle, runDownMs, minTrack: 0, maxTrack, startTrack: 0, noise: NOISE };
    super({ name: "an MFM drive", media: ["mfm"], mechanism, slideMs: checkRange("slideMs", slideMs, 0, 10_000) });
    this.options = { ...options };
    this.heads = checkInteger("heads", heads, 1, 2);
    this.stride = doubleStep ? 2 : 1;
  }

  /** @internal A disk is in, and the motor has it up to speed. */
  readyAt(tick: number): boolean {
    const { spindle, disk } = this.mechanism;
    spindle.runTo(tick);
    return disk !== undefined && spindle.motorOn && spindle.rpm >= READY_SPEED * spindle.targetRpm;
  }

  /** @internal How many turns the spindle has finished. */
  turnsAt(tick: number): number {
    const { spindle } = this.mechanism;
    const angle = spindle.angleInTurnAt(tick);
    return spindle.turn + Math.floor(angle / TURN);
  }

  /** @internal The activity light follows the motor, on a drive that is selected. */
  setMotor(tick: number, on: boolean, isSelected = true): void {
    this.mechanism.setMotor(tick, on);
    this.setLed(on && isSelected);
  }

  /** @internal One pulse on the step line: 1 is inward, and -1 is toward cylinder 0. */
  step(tick: number, direction: 1 | -1): void {
    if (this.mechanism.disk) this.diskChanged = false;
    this.mechanism.step(tick, direction * this.stride);
  }

  /** @internal */
  selectHead(tick: number, head: 0 | 1): void {
    if (head < this.heads) this.mechanism.selectHead(tick, head);
  }

  /** @internal */
  save(tick: number, media: boolean): ShugartDriveState {
    return { diskChanged: this.diskChanged, mechanism: this.mechanism.save(tick, media) };
  }

  /** @internal */
  prepare(saved: ShugartDriveState, tick: number, led = saved.mechanism.spindle.motorOn): () => void {
    const restoreMechanism = this.prepareMechanism(saved.mechanism, tick, led);
    return () => {
      this.diskChanged = saved.diskChanged;
      restoreMechanism();
    };
  }

  /** @internal Becomes what another drive is at `tick`, on a copy of its disk. The copy is kept while neither changes. */
  follow(leader: ShugartDrive, tick: number): void {
    const { track, head, spindle, writeHead, disk } = leader.mechanism;
    const copyOf = (own: Disk | undefined): string => String([disk?.revision, disk?.writeProtected, own?.revision]);
    const own = copyOf(this.mechanism.disk) === this.copied ? this.mechanism.disk : disk && copyDisk(disk);
    spindle.runTo(tick);
    const parts = { spindle: spindle.save(), writeHead: writeHead.save() };
    this.mechanism.prepare({ quarterTrack: 4 * track, head, ...parts, disk: undefined }, tick, undefined)();
    this.mechanism.disk = own;
    this.copied = copyOf(own);
    this.slot.prepare(leader.slot.save(true), tick, undefined)();
  }

  /** @internal */
  protected override unseat(tick: number): void {
    this.diskChanged = true;
    super.unseat(tick);
  }
}
