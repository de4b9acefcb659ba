/**
 * The Disk II drive, as its cable shows it. In: enable, four stepper phases, write request and write data.
 * Out: read pulses and write-protect sense. A Disk II card or an IWM works it, in the ticks of its own clock.
 * The head has a response time but no momentum, so it never overshoots.
 */
import { BitslipError, checkRange } from "../../base/error.js";
import { EventSource } from "../../base/events.js";
import * as state from "../../base/state.js";
import { checkDisk, type Disk } from "../../disk/disk.js";
import type { AmplifierNoise } from "../../drive/amplifier.js";
import { type DriveEvents, MECHANISM_STATE, Mechanism } from "../../drive/mechanism.js";
import type { SpindleOptions } from "../../drive/spindle.js";
import { rotorTravel } from "../../drive/stepper.js";

export interface Disk2DriveOptions extends SpindleOptions {
  /** The share of cells that read as 1 where the surface has no flux, from 0 to 1. */
  noiseRate?: number;
  /** How long a magnet must pull to move the head a quarter track. */
  stepMs?: number;
}

const MAX_TRACK = 39.75;
const CELL_US = 4;
/** Three zeros in a row still read true; soon after that the amplifier's gain has risen to the noise. */
const QUIET_US = 17;
/** The analog card wires this phase into the write-protect switch. */
const PHASE_1 = 2;

/** @internal */
export const DISK2_DRIVE_STATE = state.record({
  enabled: state.bool,
  phases: state.int(0, 15),
  writeCellTicks: state.real(0, 1e6),
  direction: state.oneOf(-1, 0, 1),
  dueTick: state.due,
  mechanism: MECHANISM_STATE,
});

/** @internal */
export type Disk2DriveState = state.StateOf<typeof DISK2_DRIVE_STATE>;

/** A 5.25-inch Apple drive, for a `Disk2` card or an `Iwm`. */
export class Disk2Drive extends EventSource<DriveEvents> {
  /** @internal Gives the pulses, and takes the reversals of a write. `connect` replaces it. */
  mechanism: Mechanism;
  /** @internal When the head next moves. The controller runs up to this tick, and then calls `moveHead`. */
  dueTick = Infinity;
  private readonly options: Disk2DriveOptions;
  private readonly stepMs: number;
  private stepTicks = 1;
  private presentTick: (() => number) | undefined;
  private enabled = false;
  private phases = 0;
  private writeCellTicks = 0;
  /** Which way the magnets pull: 1 is inward. */
  private direction: -1 | 0 | 1 = 0;

  constructor(options: Disk2DriveOptions = {}) {
    super();
    this.options = { ...options };
    this.stepMs = checkRange("stepMs", options.stepMs ?? 0.5, 0.001, 100);
    // Until a controller gives the clock, any will do.
    this.mechanism = this.mechanismAt(1e6);
  }

  get disk(): Disk | undefined {
    return this.mechanism.disk;
  }

  /** Where the head is, from 0 to 39.75. */
  get track(): number {
    return this.mechanism.track;
  }

  /** Puts a disk in, at the cycle that the controller has reached. Any disk that is there comes out. */
  insert(disk: Disk): void {
    checkDisk(disk);
    const tick = this.presentTick?.() ?? 0;
    this.mechanism.insert(tick, disk);
    this.gateWrite(tick);
  }

  eject(): Disk | undefined {
    return this.mechanism.eject(this.presentTick?.() ?? 0);
  }

  /** @internal Plugs the drive into a controller. `presentTick` is asked just before a disk goes in or out. */
  connect(clockHz: number, presentTick: () => number): void {
    if (this.presentTick) throw new BitslipError("bad-argument", "this drive is already on a controller");
    const { disk } = this;
    this.presentTick = presentTick;
    this.stepTicks = Math.ceil((this.stepMs * clockHz) / 1000);
    this.mechanism = this.mechanismAt(clockHz);
    this.mechanism.disk = disk;
  }

  /** @internal The write-protect line. */
  get sense(): boolean {
    return (this.phases & PHASE_1) !== 0 || (this.disk?.writeProtected ?? false);
  }

  /** @internal Powers the motor, the light, the magnets and the write head. */
  setEnabled(tick: number, on: boolean): void {
    if (on === this.enabled) return;
    this.enabled = on;
    this.gateWrite(tick);
    this.pull(tick);
    this.mechanism.setMotor(tick, on);
    this.emit("led", { on });
  }

  /** @internal Phase n is bit n. */
  setPhases(tick: number, phases: number): void {
    this.phases = phases;
    this.gateWrite(tick);
    this.pull(tick);
  }

  /** @internal The write request, with the writer's cell time; 0 ends it. */
  requestWrite(tick: number, cellTicks: number): void {
    this.writeCellTicks = cellTicks;
    this.gateWrite(tick);
  }

  /** @internal Moves the head a quarter track, at `dueTick`. */
  moveHead(): void {
    const { dueTick, direction, track } = this;
    this.dueTick = Infinity;
    this.mechanism.step(dueTick, direction / 4);
    // Against a stop, the head stays until the pull changes.
    if (this.track === track) return;
    this.direction = 0;
    this.pull(dueTick);
  }

  /** @internal Lays down a write in progress, which then goes on. */
  flush(): void {
    const tick = this.presentTick?.() ?? 0;
    if (this.mechanism.writing) this.mechanism.beginWrite(tick, this.writeCellTicks);
  }

  /** @internal */
  save(tick: number): Disk2DriveState {
    const { enabled, phases, writeCellTicks, direction, dueTick } = this;
    return { enabled, phases, writeCellTicks, direction, dueTick, mechanism: this.mechanism.save(tick) };
  }

  /** @internal */
  check(saved: Disk2DriveState, tick: number): void {
    this.mechanism.check(saved.mechanism, tick);
    if (saved.dueTick < (saved.enabled ? tick : Infinity)) throw state.badState("the head cannot move when it says");
    if (saved.mechanism.quarterTrack > MAX_TRACK * 4) throw state.badState("the head is past its stop");
  }

  /** @internal */
  restore({ mechanism, ...rest }: Disk2DriveState): void {
    Object.assign(this, rest);
    this.mechanism.restore(mechanism);
  }

  private mechanismAt(clockHz: number): Mechanism {
    const { rpm, seed, flutterPercent = 0.05, spinUpMs = 100, runDownMs = 200, noiseRate = 0.3 } = this.options;
    const travel = { minTrack: 0, maxTrack: MAX_TRACK, startTrack: 0, wideHead: true };
    const noise = amplifierNoise(checkRange("noiseRate", noiseRate, 0, 1));
    return new Mechanism({ clockHz, rpm, seed, flutterPercent, spinUpMs, runDownMs, noise, ...travel }, this);
  }

  /** A pull that keeps its direction keeps its progress. */
  private pull(tick: number): void {
    const travel = this.enabled ? rotorTravel(this.track * 4, this.phases) : 0;
    const direction = travel > 0 ? 1 : travel < 0 ? -1 : 0;
    if (direction === this.direction) return;
    this.direction = direction;
    this.dueTick = direction === 0 ? Infinity : tick + this.stepTicks;
  }

  private gateWrite(tick: number): void {
    const open = this.enabled && this.writeCellTicks > 0 && !this.sense;
    if (open === this.mechanism.writing) return;
    if (open) this.mechanism.beginWrite(tick, this.writeCellTicks);
    else this.mechanism.endWrite(tick);
  }
}

function amplifierNoise(rate: number): AmplifierNoise {
  const spreadUs = 2 * (CELL_US / rate - CELL_US);
  if (rate === 0) return { quietUs: [Infinity, Infinity], intervalUs: [Infinity, Infinity] };
  return { quietUs: [QUIET_US, QUIET_US + spreadUs], intervalUs: [CELL_US, CELL_US + spreadUs] };
}
