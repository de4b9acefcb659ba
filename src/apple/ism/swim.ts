/** The Sander-Wozniak Integrated Machine: an IWM and an ISM on one port, and the switch between them. */
import * as state from "../../base/state.js";
import type { Parts } from "../../device/clocked-device.js";
import type { StateFormat } from "../../device/saved-state.js";
import type { Probe } from "../../drive/probe.js";
import { PHASES } from "../drives/switches.js";
import type { RegisterSet } from "../iwm/circuit-runner.js";
import { Iwm, type IwmOptions, MAC_HZ } from "../iwm/iwm.js";
import { Switch } from "../iwm/iwm-mode.js";
import { type IwmState, iwmFormat } from "../iwm/state-format.js";
import type { FifoWatch } from "./fifo-watch.js";
import { ISM_STATE, Ism } from "./ism.js";
import { ISM_READ, IsmRegister } from "./ism-registers.js";

/** Bit 6 of four writes in a row to the IWM's mode. */
const KEY = [0x40, 0, 0x40, 0x40];

const POLLED = ISM_READ + IsmRegister.handshake;

/** What a SWIM stores besides an IWM's state. The two have the same versions. */
const OWN_STATE = state.record({ keyCount: state.int(0, KEY.length - 1), ism: ISM_STATE });

type SwimState = IwmState & state.StateOf<typeof OWN_STATE>;

/** Apple's disk controller from the Macintosh IIx on, which adds MFM. It starts as an IWM. */
export class Swim extends Iwm {
  /** @internal */
  protected static override readonly macClockHz = 2 * MAC_HZ;
  /** @internal */
  protected override readonly format: StateFormat<SwimState>;
  /** @internal A debugger rewinds it with the chip. */
  readonly probeMemory: FifoWatch;
  private readonly ism: Ism;
  private keyCount = 0;

  constructor(options: IwmOptions = {}) {
    super(options);
    const { shape, migrations } = iwmFormat(this.port, this.clockHz);
    this.format = { device: "swim", shape: (value) => ({ ...shape(value), ...OWN_STATE(value) }), migrations };
    this.ism = new Ism(this.port);
    this.probeMemory = this.ism.reader.fifoWatch;
  }

  /** @internal */
  override clearTicksOf(register: number): number | undefined {
    if (!this.ism.active) return super.clearTicksOf(register);
    return (register & 7) > IsmRegister.parameter ? 0 : undefined;
  }

  /** @internal */
  protected override get inCharge(): RegisterSet {
    return this.ism.active ? this.ism : this.iwm;
  }

  /** @internal */
  protected override watch(probe: Probe | undefined): void {
    super.watch(probe);
    this.ism.reader.probe = this.ism.writer.probe = probe;
  }

  /** @internal */
  protected override readNow(register: number): number {
    const { ism } = this;
    if (!ism.active) {
      this.keyCount = 0;
      return super.readNow(register);
    }
    const { tick, dueTick } = this.runner;
    if (this.watcher) return this.readWatched(this.watcher, tick, register);
    const value = ism.read(tick, register & 7);
    // Polling the handshake comes next, unless that has just shown a byte.
    if ((register !== POLLED || value < 0x80) && this.port.hearsHead)
      this.known.remember(POLLED, ism.handshake(tick), tick, dueTick);
    return value;
  }

  /** @internal */
  protected override writeNow(register: number, value: number): void {
    if (this.ism.active) this.writeIsm(register, value);
    else {
      super.writeNow(register, value);
      this.turnKey(register, value);
    }
  }

  /** @internal */
  protected override pullReset(): void {
    this.settle();
    this.ism.reset();
    this.keyCount = 0;
    super.pullReset();
  }

  /** @internal */
  protected override saveParts(media: boolean): Parts<SwimState> {
    return { ...super.saveParts(media), keyCount: this.keyCount, ism: this.ism.save() };
  }

  /** @internal */
  protected override prepareParts(saved: SwimState): () => void {
    const restoreIwm = super.prepareParts(saved);
    const restoreIsm = this.ism.prepare(saved.ism, this.hostClock.tickOfSaved(saved));
    return () => {
      this.keyCount = saved.keyCount;
      // First, since it says which registers are in charge.
      restoreIsm();
      restoreIwm();
    };
  }

  private readWatched(probe: Probe, tick: number, register: number): number {
    const isData = this.ism.givesData(register & 7);
    const value = this.ism.read(tick, register & 7);
    probe.access(tick, register, value, false);
    if (isData) this.probeMemory.taken(probe, tick, value);
    return value;
  }

  private turnKey(register: number, value: number): void {
    const { iwm, runner } = this;
    const bit = value & 0x40;
    if (register !== Switch.q7On || !iwm.takesWrite(register) || this.port.enabled) this.keyCount = 0;
    else if (bit === KEY[this.keyCount]) this.keyCount++;
    // What was written may be the start of the key.
    else this.keyCount = bit ? 1 : this.keyCount === 3 ? 2 : 0;
    if (this.keyCount < KEY.length) return;
    this.keyCount = 0;
    runner.settle();
    this.ism.enter(iwm.latches & PHASES);
    runner.drivePins();
  }

  private writeIsm(register: number, value: number): void {
    const { ism, iwm, runner } = this;
    this.watcher?.access(runner.tick, register, value, true);
    if ((register & 7) <= IsmRegister.crc) {
      ism.queue(register & 7, value);
      return;
    }
    runner.settle();
    // An underrun may have ended the action, which this write may begin again.
    runner.drivePins();
    ism.control(register & 7, value);
    if (!ism.active) iwm.latches = (iwm.latches & ~PHASES) | ism.phaseLines;
    runner.drivePins();
  }
}
