/** The Sander-Wozniak Integrated Machine: an IWM and an ISM on one port, and the switch between them. */
import { checkInteger } from "../../base/error.js";
import * as state from "../../base/state.js";
import type { Probe } from "../../drive/probe.js";
import { Iwm, type IwmOptions, MAC_HZ, PHASES } from "../iwm/iwm.js";
import { Switch } from "../iwm/iwm-mode.js";
import type { Circuit } from "../iwm/read-ahead.js";
import { ISM_STATE, Ism } from "./ism.js";
import { ISM_READ, IsmRegister } from "./ism-registers.js";

/** Bit 6 of four writes in a row to the IWM's mode. */
const KEY = [0x40, 0, 0x40, 0x40];

const POLLED = ISM_READ + IsmRegister.handshake;

const SWIM_STATE = state.record({ keyCount: state.int(0, KEY.length - 1), ism: ISM_STATE });

/** Apple's disk controller from the Macintosh IIx on, which adds MFM. It starts as an IWM. */
export class Swim extends Iwm {
  /** @internal */
  protected static override readonly macClockHz = 2 * MAC_HZ;
  private readonly ism: Ism;
  private keyCount = 0;

  constructor(options: IwmOptions = {}) {
    super(options);
    this.ism = new Ism(this.port);
  }

  override write(cycle: number, register: number, value: number): void {
    if (this.ism.active) this.writeIsm(cycle, register, value);
    else {
      super.write(cycle, register, value);
      this.turnKey(register, value);
    }
  }

  override peek(cycle: number, register: number): number {
    if (!this.ism.active) return super.peek(cycle, register);
    this.advance(cycle, register);
    return this.ism.peek(this.tick, register & 7);
  }

  override reset(cycle: number): void {
    this.runTo(cycle);
    this.settle();
    this.ism.reset();
    this.keyCount = 0;
    super.reset(cycle);
  }

  override save(): state.SavedState {
    const saved = { ...super.save(), device: "swim", keyCount: this.keyCount, ism: this.ism.save() };
    return saved;
  }

  override restore(saved: state.SavedState): void {
    this.restoreAs("swim", saved, (tick) => {
      const { keyCount, ism } = SWIM_STATE(saved);
      if (ism.writer.nextHalfTick < 2 * tick) throw state.badState("the ISM's next cell is due in the past");
      return () => {
        this.keyCount = keyCount;
        this.ism.restore(ism, tick);
      };
    });
  }

  /** @internal The ISM takes address bit 3 for the direction. Here the access itself says that. */
  protected override readAfresh(cycle: number, register: number): number {
    const { ism } = this;
    if (!ism.active) {
      const value = super.readAfresh(cycle, register);
      this.keyCount = 0;
      return value;
    }
    this.advance(cycle, register);
    const { tick } = this;
    const value = ism.read(tick, register & 7);
    if (this.watcher) this.watcher.access(tick, register, value, false);
    // Polling the handshake comes next, unless that has just shown a byte.
    else if ((register !== POLLED || value < 0x80) && this.port.hearsHead)
      this.remember(POLLED, ism.handshake(tick), tick);
    return value;
  }

  /** @internal */
  protected override watch(probe: Probe | undefined): void {
    super.watch(probe);
    this.ism.reader.probe = probe;
  }

  /** @internal */
  protected override drivePort(): void {
    if (this.ism.active) this.ism.drivePort(this.tick, this.sel);
    else super.drivePort();
  }

  /** @internal */
  protected override wantedCircuit(): Circuit | undefined {
    return this.ism.active ? this.ism.circuit : super.wantedCircuit();
  }

  private turnKey(register: number, value: number): void {
    const bit = value & 0x40;
    if (register !== Switch.q7On || !this.latchesWrite(register) || this.port.enabled) this.keyCount = 0;
    else if (bit === KEY[this.keyCount]) this.keyCount++;
    // What was written may be the start of the key.
    else this.keyCount = bit ? 1 : this.keyCount === 3 ? 2 : 0;
    if (this.keyCount < KEY.length) return;
    this.keyCount = 0;
    this.settle();
    this.ism.enter(this.latches & PHASES);
    this.drivePins();
  }

  private writeIsm(cycle: number, register: number, value: number): void {
    const { ism } = this;
    checkInteger("a value", value, 0, 0xff);
    this.advance(cycle, register);
    this.watcher?.access(this.tick, register, value, true);
    if ((register & 7) <= IsmRegister.crc) {
      ism.queue(register & 7, value);
      return;
    }
    this.settle();
    // An underrun may have ended the action, which this write may begin again.
    this.drivePins();
    ism.control(register & 7, value);
    if (!ism.active) this.latches = (this.latches & ~PHASES) | ism.phaseLines;
    this.drivePins();
  }
}
