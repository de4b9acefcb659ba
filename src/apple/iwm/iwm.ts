/**
 * The Integrated Woz Machine. Sixteen addresses set and clear eight latches: four phases, enable, drive select, Q6
 * and Q7. Any access switches its latch first, and Q7 and Q6 then pick the register:
 *
 *   0 0 data     0 1 status     1 0 write handshake     1 1 mode, or write data if a drive is enabled
 *
 * A tick is one FCLK. Not modelled: the test and reset bits of the mode, and the floating bus at odd addresses.
 */
import { BitslipError, checkInteger, checkRange } from "../../base/error.js";
import * as state from "../../base/state.js";
import type { Mechanism } from "../../drive/mechanism.js";
import type { Probe } from "../../drive/probe.js";
import { ClockRatio, checkCycle, checkHostHz } from "../../time/clock.js";
import { Disk2Drive } from "../drives/disk2-drive.js";
import { SonyDrive } from "../drives/sony-drive.js";
import { checkDrives, DrivePort } from "./drive-port.js";
import { IwmTiming, MODE_BITS, Mode, StatusBit } from "./iwm-mode.js";
import { IWM_READER_STATE, IwmReader } from "./iwm-reader.js";
import { IWM_WRITER_STATE, IwmWriter } from "./iwm-writer.js";
import type { Circuit } from "./read-ahead.js";

export interface IwmOptions {
  /** The rate of the cycles that the host counts. FCLK unless given. */
  hostHz?: number;
  /**
   * FCLK. Unless given: 7,833,600 for an IWM and 15,667,200 for a SWIM; but with a `Disk2Drive` an Apple
   * II's 7.16 MHz, which is exactly 7 times a `hostHz` near 1 MHz.
   */
  clockHz?: number;
  /** Drive 1 and drive 2. Either may be missing. */
  drives?: readonly (SonyDrive | Disk2Drive | undefined)[];
}

/** @internal */
export const MAC_HZ = 7_833_600;
const APPLE2_FCLK_HZ = 7_159_090;
/** Leaves room to count half ticks exactly. It is 4 years of the fastest clock. */
const MAX_TICK = 2 ** 51;

/** @internal */
export const PHASES = 0x0f;
const ENABLE = 0x10;
const DRIVE_2 = 0x20;
const Q6 = 0x40;
const Q7 = 0x80;

const IWM_STATE = state.record({
  cycle: state.count,
  latches: state.u8,
  mode: state.int(0, MODE_BITS),
  sel: state.bool,
  reader: IWM_READER_STATE,
  writer: IWM_WRITER_STATE,
  port: (value) => value,
});

/** Apple's disk controller of the Macintosh up to the SE, the IIc and the IIgs. */
export class Iwm {
  /** @internal */
  protected static readonly macClockHz: number = MAC_HZ;
  /** @internal */
  readonly clockHz: number;
  readonly drives: readonly (SonyDrive | Disk2Drive | undefined)[];
  readonly hostHz: number;
  /** @internal */
  protected readonly port: DrivePort;
  /** @internal The latest tick that the host has reached. */
  protected tick = 0;
  /** @internal Latch n is bit n. */
  protected latches = 0;
  /** @internal */
  protected sel = false;
  /** @internal */
  protected circuit: Circuit | undefined = undefined;
  /** @internal */
  get mechanisms(): Mechanism[] {
    return this.drives.flatMap((drive) => drive?.mechanism ?? []);
  }

  /** @internal */
  protected watcher: Probe | undefined = undefined;
  private cycle = 0;
  /** Nothing that a CPU can see happens before this. */
  private dueTick = 0;
  /** A read whose value is known for a span of cycles. While there is one, `tick` may lag `cycle`. */
  private polledRegister = 0;
  private polledValue = 0;
  private pollStartCycle = 0;
  private pollEndCycle = 0;
  private mode = 0;
  private readonly toTicks: ClockRatio | undefined;
  private readonly toCycles: ClockRatio | undefined;
  private readonly timing = new IwmTiming();
  private readonly reader: IwmReader;
  private readonly writer: IwmWriter;

  constructor(options: IwmOptions = {}) {
    const drives = checkDrives(options.drives ?? []);
    const isApple2 = drives.some((drive) => drive instanceof Disk2Drive);
    const { clockHz = isApple2 ? apple2ClockHz(options.hostHz) : new.target.macClockHz, hostHz = clockHz } = options;
    this.drives = drives;
    this.clockHz = checkRange("clockHz", clockHz, 1e6, 32e6);
    this.hostHz = checkHostHz(hostHz);
    this.toTicks = hostHz === clockHz ? undefined : new ClockRatio(hostHz, clockHz);
    this.toCycles = hostHz === clockHz ? undefined : new ClockRatio(clockHz, hostHz);
    this.port = new DrivePort(drives, clockHz, () => this.settle());
    this.reader = new IwmReader(this.port, this.timing);
    this.writer = new IwmWriter(this.port, this.timing);
  }

  /** Reads address 0 to 15, which also switches its latch. */
  read(cycle: number, register: number): number {
    const isKnown = register === this.polledRegister && cycle < this.pollEndCycle && cycle >= this.pollStartCycle;
    if (isKnown && cycle >= this.cycle && Number.isInteger(cycle)) {
      this.cycle = cycle;
      return this.polledValue;
    }
    return this.readAfresh(cycle, register);
  }

  write(cycle: number, register: number, value: number): void {
    checkInteger("a value", value, 0, 0xff);
    this.access(cycle, register);
    this.watcher?.access(this.tick, register, value, true);
    if (!this.latchesWrite(register)) return;
    if (this.port.enabled) this.writer.load(value);
    else this.setMode(value & MODE_BITS);
  }

  /** Runs to `cycle`, and gives the register that a read would pick. No latch switches, and no byte is cleared. */
  peek(cycle: number, register: number): number {
    this.advance(cycle, register);
    return this.show(switched(this.latches, register));
  }

  /** Sets the SEL line of 3.5-inch drives, which comes from a Mac's VIA, or from bit 7 of $C031 on a IIgs. */
  setSel(cycle: number, high: boolean): void {
    this.runTo(cycle);
    if (Boolean(high) === this.sel) return;
    this.settle();
    this.sel = !this.sel;
    this.drivePins();
  }

  /** Gives 400K drives the disk-speed bytes of the next scan lines. A frame has 370, which may come in one call. */
  addPwm(cycle: number, values: ArrayLike<number>): void {
    if (!Number.isInteger(values?.length)) throw new BitslipError("bad-argument", "addPwm takes a list of bytes");
    this.runTo(cycle);
    this.settle();
    for (const drive of this.drives) if (drive instanceof SonyDrive) drive.addPwm(this.tick, values);
  }

  runTo(cycle: number): void {
    this.advance(cycle, 0);
  }

  /** The reset pin: clears the latches and the mode. Drives keep their disks, their heads and their motors. */
  reset(cycle: number): void {
    this.runTo(cycle);
    this.settle();
    this.latches = 0;
    this.port.setEnable(this.tick, 0, false, false);
    this.drivePins();
    this.setMode(0);
  }

  /** The whole state, with the drives and their disks. */
  save(): state.SavedState {
    const tick = this.settle();
    const { cycle, latches, mode, sel } = this;
    const parts = { reader: this.reader.save(), writer: this.writer.save(), port: this.port.save(tick) };
    const saved = { device: "iwm", version: 1, cycle, latches, mode, sel, ...parts };
    return saved;
  }

  /** The controller must have the same clocks and kinds of drive as the one that was saved. */
  restore(saved: state.SavedState): void {
    this.restoreAs("iwm", saved, () => () => {});
  }

  /** @internal */
  get probe(): Probe | undefined {
    return this.watcher;
  }

  /** @internal */
  set probe(probe: Probe | undefined) {
    this.settle();
    this.watch(probe);
  }

  /** @internal That of the enabled drive, or else of the first. */
  get mechanism(): Mechanism | undefined {
    return (this.port.drive ?? this.drives[0] ?? this.drives[1])?.mechanism;
  }

  /** @internal */
  protected watch(probe: Probe | undefined): void {
    this.watcher = probe;
    this.reader.probe = probe;
  }

  /** @internal */
  protected readAfresh(cycle: number, register: number): number {
    this.access(cycle, register);
    const { tick, latches, reader } = this;
    const readsData = latches < Q6 && this.port.enabled;
    const value = readsData ? reader.read(tick) : this.show(latches);
    if (this.watcher) this.watcher.access(tick, register, value, false);
    else if (readsData && this.timing.asynchronous) this.remember(register, 0, reader.clearTick);
    return value;
  }

  /** @internal Says that reading `register` gives `value`, and does nothing, from `startTick` to the next event. */
  protected remember(register: number, value: number, startTick: number): void {
    const endTick = Math.min(this.dueTick, MAX_TICK);
    this.polledRegister = register;
    this.polledValue = value;
    this.pollStartCycle = this.toCycles ? this.toCycles.ceil(startTick) : startTick;
    this.pollEndCycle = this.toCycles ? this.toCycles.ceil(endTick) : endTick;
  }

  /** @internal `checkMore` checks a subclass's part of the state, and returns the function that restores it. */
  protected restoreAs(device: string, value: state.SavedState, checkMore: (tick: number) => () => void): void {
    const { reader, writer, port, mode, ...rest } = state.checkState(value, device, 1, IWM_STATE);
    const tick = this.tickOf(rest.cycle);
    if (tick > MAX_TICK || writer.nextTick < tick) throw state.badState("its times do not fit together");
    const restorePort = this.port.check(port, tick);
    const restoreMore = checkMore(tick);
    this.settle();
    restorePort();
    restoreMore();
    Object.assign(this, rest, { tick, dueTick: tick });
    Object.assign(this.writer, writer);
    this.reader.restore(reader, tick);
    this.setMode(mode);
    this.circuit = this.wantedCircuit();
  }

  /** @internal Whether a write to `register`, whose latch has switched, reaches the mode or the data. */
  protected latchesWrite(register: number): boolean {
    return this.latches >= (Q6 | Q7) && (register & 1) === 1;
  }

  private tickOf(cycle: number): number {
    return this.toTicks ? this.toTicks.floor(cycle) : cycle;
  }

  /** @internal Does all that a CPU could see by `cycle`. */
  protected advance(cycle: number, register: number): void {
    checkCycle(cycle, this.cycle);
    const tick = this.tickOf(cycle);
    if ((register & 15) !== register || tick > MAX_TICK) throw accessError(cycle, register);
    this.cycle = cycle;
    this.tick = tick;
    this.pollEndCycle = 0;
    if (tick >= this.dueTick) this.catchUp(tick);
  }

  /** @internal Brings everything to the present tick, which it returns. Call it before any change. */
  protected settle(): number {
    if (this.pollEndCycle > 0) this.advance(this.cycle, 0);
    const { tick } = this;
    this.dueTick = tick;
    this.circuit?.settle(tick);
    return tick;
  }

  /** @internal Makes the port and the circuits follow the registers. */
  protected drivePins(): void {
    this.drivePort();
    const circuit = this.wantedCircuit();
    if (circuit === this.circuit) return;
    this.circuit?.stop(this.tick);
    this.circuit = circuit;
    circuit?.start(this.tick);
  }

  /** @internal */
  protected drivePort(): void {
    const { port, latches, tick } = this;
    port.setLines(tick, latches & PHASES, this.sel);
    port.setEnable(tick, latches & DRIVE_2 ? 1 : 0, (latches & ENABLE) !== 0, (this.mode & Mode.noTimer) === 0);
  }

  /** @internal */
  protected wantedCircuit(): Circuit | undefined {
    if (!this.port.enabled) return undefined;
    return this.latches & Q7 ? this.writer : this.latches & Q6 ? undefined : this.reader;
  }

  private access(cycle: number, register: number): void {
    this.advance(cycle, register);
    const latches = switched(this.latches, register);
    if (latches === this.latches) return;
    this.settle();
    this.latches = latches;
    this.drivePins();
  }

  private show(latches: number): number {
    const { port, tick } = this;
    if (latches & Q7) return latches & Q6 ? 0xff : this.writer.handshake;
    if (latches & Q6)
      return (port.senseAt(tick) ? StatusBit.sense : 0) | (port.enabled ? StatusBit.enabled : 0) | this.mode;
    return port.enabled ? this.reader.peek(tick) : 0xff;
  }

  private setMode(mode: number): void {
    this.mode = mode;
    this.timing.set(mode);
  }

  private catchUp(tick: number): void {
    const { port } = this;
    while (port.dueTick <= tick) {
      this.tick = port.dueTick;
      this.settle();
      port.fire();
      this.drivePins();
    }
    this.tick = tick;
    this.dueTick = Math.min(port.dueTick, this.circuit ? this.circuit.advance(tick) : Infinity);
  }
}

function switched(latches: number, register: number): number {
  const latch = register >> 1;
  return (latches & ~(1 << latch)) | ((register & 1) << latch);
}

/** An Apple II times its writes by its CPU, so FCLK must keep step with that. */
function apple2ClockHz(hostHz = APPLE2_FCLK_HZ): number {
  return Math.abs((7 * hostHz) / APPLE2_FCLK_HZ - 1) < 0.05 ? 7 * hostHz : APPLE2_FCLK_HZ;
}

function accessError(cycle: number, register: number): BitslipError {
  const problem =
    (register & 15) === register
      ? `cycle ${cycle} is too far on to count exactly`
      : `a register must be a whole number from 0 to 15, not ${String(register)}`;
  return new BitslipError("bad-argument", problem);
}
