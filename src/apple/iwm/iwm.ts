import { BitslipError, checkInteger, checkRange } from "../../base/error.js";
import { badState } from "../../base/state.js";
import type { Parts } from "../../device/clocked-device.js";
import { HostClock } from "../../device/host-clock.js";
import { KnownRead } from "../../device/known-read.js";
import type { StateFormat } from "../../device/saved-state.js";
import { DiskDevice } from "../../drive/disk-device.js";
import type { Drive } from "../../drive/drive.js";
import type { Probe } from "../../drive/probe.js";
import type { Register } from "../../drive/registers.js";
import type { Disk2Drive } from "../drives/disk2-drive.js";
import type { SonyDrive } from "../drives/sony-drive.js";
import { checkRegister, switched } from "../drives/switches.js";
import { CircuitRunner, type RegisterSet } from "./circuit-runner.js";
import { checkDrives, DrivePort } from "./drive-port.js";
import { CLEAR_TICKS } from "./iwm-reader.js";
import { IwmRegisters } from "./iwm-registers.js";
import { type IwmState, iwmFormat } from "./state-format.js";

export interface IwmOptions {
  /** The rate of the cycles that the host counts. FCLK unless given. */
  hostHz?: number;
  /**
   * FCLK. Unless given: 7,833,600 for an IWM and 15,667,200 for a SWIM; but with a `Disk2Drive` or `drives35` an Apple
   * II's 7.16 MHz, which is exactly 7 times a `hostHz` near 1 MHz.
   */
  clockHz?: number;
  /** Drive 1 and drive 2. Either may be missing. */
  drives?: readonly (SonyDrive | Disk2Drive | undefined)[];
  /** A IIgs's two 3.5-inch drives, which `setEnable35` puts in the place of `drives`. */
  drives35?: readonly (SonyDrive | undefined)[];
}

/** @internal */
export const MAC_HZ = 7_833_600;
const APPLE2_FCLK_HZ = 7_159_090;
/** Leaves room to count half ticks exactly. It is 4 years of the fastest clock. */
const MAX_TICK = 2 ** 51;

/**
 * Apple's disk controller of the Macintosh up to the II, the IIc and the IIgs. A reset clears the latches and the mode;
 * the drives keep their disks, their heads and their motors. A state needs the same clocks and kinds of drive.
 */
export class Iwm extends DiskDevice {
  /** @internal */
  protected static readonly macClockHz: number = MAC_HZ;
  readonly drives: readonly (SonyDrive | Disk2Drive | undefined)[];
  readonly drives35: readonly (SonyDrive | undefined)[];
  /** @internal */
  protected readonly format: StateFormat<IwmState>;
  /** @internal */
  protected readonly port: DrivePort;
  /** @internal */
  protected readonly iwm: IwmRegisters;
  /** @internal While a read is known, this may lag the host. */
  protected readonly runner: CircuitRunner;
  /** @internal */
  protected readonly known: KnownRead;

  constructor(options: IwmOptions = {}) {
    const drives = checkDrives("drives", options.drives ?? []);
    const drives35 = checkDrives("drives35", options.drives35 ?? []);
    const all = [...drives, ...drives35];
    const isApple2 = drives35.some(Boolean) || drives.some((drive) => drive?.design.media.includes("apple-5.25"));
    const { clockHz = isApple2 ? apple2ClockHz(options.hostHz) : new.target.macClockHz, hostHz = clockHz } = options;
    super(new HostClock(hostHz, checkRange("clockHz", clockHz, 1e6, 32e6), MAX_TICK), clockHz, all);
    this.drives = drives;
    this.drives35 = drives35;
    this.port = new DrivePort(all, this.timers);
    this.iwm = new IwmRegisters(this.port);
    this.runner = new CircuitRunner(this.timers, this.events, () => this.inCharge);
    this.known = new KnownRead(this.hostClock, MAX_TICK);
    this.format = iwmFormat(this.port, clockHz);
  }

  /** Reads address 0 to 15, which also switches its latch. */
  read(cycle: number, register: number): number {
    const { known, hostClock } = this;
    const isKnown = register === known.register && cycle < known.toCycle && cycle >= known.fromCycle;
    if (isKnown && cycle >= hostClock.cycle && Number.isInteger(cycle)) {
      hostClock.cycle = cycle;
      return known.value;
    }
    return register === known.register && known.isData ? this.readNextByte(cycle) : this.readAfresh(cycle, register);
  }

  write(cycle: number, register: number, value: number): void {
    checkInteger("a value", value, 0, 0xff);
    checkRegister(register);
    this.advance(cycle);
    this.writeNow(register, value);
    this.events.finish();
  }

  /** Runs to `cycle`, and gives the register that a read would pick. No latch switches, and no byte is cleared. */
  peek(cycle: number, register: number): number {
    checkRegister(register);
    this.runTo(cycle);
    return this.inCharge.peek(this.runner.tick, register);
  }

  /** Sets the SEL line of 3.5-inch drives, which comes from a Mac's VIA, or from bit 7 of $C031 on a IIgs. */
  setSel(cycle: number, high: boolean): void {
    const { runner } = this;
    this.advance(cycle);
    if (Boolean(high) !== runner.sel) {
      runner.settle();
      runner.sel = !runner.sel;
      runner.drivePins();
    }
    this.events.finish();
  }

  /** Gives the enables to `drives35` or back to `drives`, as bit 6 of $C031 does on a IIgs. A reset leaves it alone. */
  setEnable35(cycle: number, on: boolean): void {
    this.advance(cycle);
    this.port.setEnable35(this.settle(), Boolean(on));
    this.runner.drivePins();
    this.events.finish();
  }

  /** Gives 400K drives the disk-speed bytes of the next scan lines. A frame has 370, which may come in one call. */
  addPwm(cycle: number, values: ArrayLike<number>): void {
    if (!Number.isInteger(values?.length)) throw new BitslipError("bad-argument", "addPwm takes a list of bytes");
    this.advance(cycle);
    const tick = this.settle();
    for (const drive of this.drives) drive?.addPwm(tick, values);
    this.events.finish();
  }

  /** @internal After a read: the cycle before which the next would give the same, or 0 if that is unknown. */
  get steadyUntilCycle(): number {
    const { known } = this;
    return this.cycle >= known.fromCycle ? known.toCycle : 0;
  }

  /**
   * @internal After a read of `register`: how many ticks after it is read again a byte there is cleared. It is 0 if
   * reading changes nothing, and undefined if reading has some other effect.
   */
  clearTicksOf(_register: number): number | undefined {
    return this.iwm.showsData && this.iwm.timing.asynchronous ? CLEAR_TICKS : 0;
  }

  /** @internal */
  registers(): Register[] {
    this.settle();
    return this.inCharge.registers();
  }

  /** @internal */
  change(action: (tick: number) => void): void {
    action(this.settle());
  }

  /** @internal */
  protected get inCharge(): RegisterSet {
    return this.iwm;
  }

  /** @internal */
  protected get selected(): Drive | undefined {
    return this.port.drive;
  }

  /** @internal */
  protected override watch(probe: Probe | undefined): void {
    super.watch(probe);
    this.iwm.reader.probe = this.iwm.writer.probe = probe;
  }

  /** @internal */
  protected run(tick: number): number {
    this.known.forget();
    return this.runner.run(tick);
  }

  /** @internal A read at the latest cycle. */
  protected readNow(register: number): number {
    const { iwm, runner } = this;
    const { tick } = runner;
    this.switchLatch(register);
    const { showsData, reader } = iwm;
    const value = showsData ? reader.read(tick) : iwm.peek(tick, register);
    if (this.watcher) {
      this.watcher.access(tick, register, value, false);
      if (showsData && value >= 0x80) this.watcher.taken?.(tick, value, 0);
    } else if (showsData && iwm.timing.asynchronous)
      this.known.rememberNoData(register, reader.clearTick, runner.dueTick);
    return value;
  }

  /** @internal A write at the latest cycle. */
  protected writeNow(register: number, value: number): void {
    this.switchLatch(register);
    this.watcher?.access(this.runner.tick, register, value, true);
    this.iwm.write(register, value);
  }

  /** @internal */
  protected pullReset(): void {
    this.iwm.latches = 0;
    this.port.setEnable(this.settle(), 0, false, false);
    this.runner.drivePins();
    this.iwm.setMode(0);
  }

  /** @internal */
  protected saveParts(media: boolean): Parts<IwmState> {
    const tick = this.settle();
    return { clockHz: this.clockHz, sel: this.runner.sel, ...this.iwm.save(), port: this.port.save(tick, media) };
  }

  /** @internal */
  protected prepareParts(saved: IwmState): () => void {
    if (saved.clockHz !== this.clockHz)
      throw badState(`its clockHz is ${saved.clockHz}, and this controller's is ${this.clockHz}`);
    const tick = this.hostClock.tickOfSaved(saved);
    const restorers = [this.iwm.prepare(saved, tick), this.port.prepare(saved.port, tick)];
    return () => {
      for (const restore of restorers) restore();
      this.known.forget();
      this.runner.resume(tick, saved.sel);
    };
  }

  /** @internal Brings everything to the latest cycle, and returns its tick. Call it before any change. */
  protected settle(): number {
    const { runner } = this;
    if (this.known.toCycle > 0) this.run(this.hostClock.tick);
    runner.settle();
    return runner.tick;
  }

  /** The poll that may find a byte, where only the reader has anything to do. It makes polling a fifth faster. */
  private readNextByte(cycle: number): number {
    const { known, hostClock, runner } = this;
    const { reader } = this.iwm;
    const tick = hostClock.tickAt(cycle);
    if (tick >= this.timers.dueTick) return this.readAfresh(cycle, known.register);
    hostClock.cycle = cycle;
    runner.runReader(reader, tick);
    const value = reader.read(tick);
    known.setSpan(reader.clearTick, runner.dueTick);
    return value;
  }

  private readAfresh(cycle: number, register: number): number {
    checkRegister(register);
    this.advance(cycle);
    const value = this.readNow(register);
    this.events.finish();
    return value;
  }

  private switchLatch(register: number): void {
    const latches = switched(this.iwm.latches, register);
    if (latches === this.iwm.latches) return;
    this.runner.settle();
    this.iwm.latches = latches;
    this.runner.drivePins();
  }
}

/** An Apple II times its writes by its CPU, so FCLK must keep step with that. */
function apple2ClockHz(hostHz = APPLE2_FCLK_HZ): number {
  return Math.abs((7 * hostHz) / APPLE2_FCLK_HZ - 1) < 0.05 ? 7 * hostHz : APPLE2_FCLK_HZ;
}
