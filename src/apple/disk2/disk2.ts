/**
 * The Disk II controller card. Sixteen addresses work eight switches: four stepper phases, motor, drive 2, Q6
 * and Q7. Every even address reads the data register. The sequencer steps twice to a CPU cycle, and once between
 * an access's switch and its read. The boot ROM is the host's to map.
 */
import { BitslipError, checkInteger } from "../../base/error.js";
import * as state from "../../base/state.js";
import type { Parts } from "../../device/clocked-device.js";
import { addClockFields, CLOCK_FIELDS, HostClock } from "../../device/host-clock.js";
import type { StateFormat } from "../../device/saved-state.js";
import { DiskDevice } from "../../drive/disk-device.js";
import { byteRegister, type Register } from "../../drive/registers.js";
import { checkHostHz } from "../../time/clock.js";
import { Timer } from "../../time/scheduler.js";
import { DISK2_DRIVE_STATE, Disk2Drive } from "../drives/disk2-drive.js";
import { checkRegister, DRIVE_2, ENABLE, PHASES, Q7, switched, switchesRegister } from "../drives/switches.js";
import { Switch } from "../iwm/iwm-mode.js";
import { ReadStretch } from "./read-stretch.js";
import { CIRCUIT_BITS, countingSteps, Mode, step, WRITE_LEVEL } from "./sequencer.js";
import { SequencerWatch } from "./sequencer-watch.js";

export interface Disk2Options {
  /**
   * The rate of the cycles that accesses carry. Within 3% of the default it is taken for an Apple II's CPU
   * clock, from which the card's own comes. With any other, the card keeps an NTSC Apple II's speed.
   */
  hostHz?: number;
  /** One or two. By default there are two new ones. */
  drives?: readonly Disk2Drive[];
}

/** An NTSC Apple II's mean CPU clock: 65 cycles to 912 of the 14.31818 MHz crystal. */
export const APPLE_II_HZ = 1_020_484;

const MODE_SHIFT = 6;
const CELL_TICKS = 8;
/** 35 years, and well within what a double counts exactly. */
const MAX_TICK = 2 ** 51;
const MOTOR_OFF_SECONDS = 1;
/** The card leaves the bus alone at odd addresses. */
const OPEN_BUS = 0xff;

const STATE = state.record({
  ...CLOCK_FIELDS,
  tick: state.int(0, MAX_TICK + 1),
  switches: state.u8,
  circuit: state.int(0, (1 << CIRCUIT_BITS) - 1),
  bus: state.u8,
  motorOffTick: state.due,
  drives: state.list(DISK2_DRIVE_STATE, 1, 2),
});

type Disk2State = state.StateOf<typeof STATE>;

const FORMAT: StateFormat<Disk2State> = { device: "disk2", shape: STATE, migrations: [addClockFields] };

/** The Apple II's disk controller card. A reset clears every switch, and stops the motor at once. */
export class Disk2 extends DiskDevice {
  readonly drives: readonly Disk2Drive[];
  /** @internal A debugger rewinds it with the card. */
  readonly probeMemory = new SequencerWatch();
  /** @internal */
  protected readonly format = FORMAT;
  private switches = 0;
  /** The last value written, which a load takes even if the host's timing is a cycle off. */
  private bus = 0;
  private readonly motorOff = new Timer(() => this.driveCable());
  /** It holds the sequencer's state, register and tick in every mode. */
  private readonly stretch: ReadStretch;
  /** Whether the sequencer steps just twice in each of the host's cycles, so that a poll needs no division. */
  private readonly isCpuClock: boolean;
  /** Before this cycle a poll needs only the stretch. It is 0 while that is not known. */
  private pollToCycle = 0;
  /** The offset in the stretch that cycle 0 would have, modulo 2^32. */
  private cycle0Offset = 0;

  constructor({ hostHz = APPLE_II_HZ, drives = [new Disk2Drive(), new Disk2Drive()] }: Disk2Options = {}) {
    const isCpuClock = Math.abs(checkHostHz(hostHz) / APPLE_II_HZ - 1) <= 0.03;
    if (!Array.isArray(drives) || ![1, 2].includes(drives.length) || !drives.every((one) => one instanceof Disk2Drive))
      throw new BitslipError("bad-argument", "a Disk II card takes a list of one or two Disk2Drives");
    const sequencerHz = 2 * (isCpuClock ? hostHz : APPLE_II_HZ);
    super(new HostClock(hostHz, sequencerHz, MAX_TICK), sequencerHz, drives);
    this.drives = [...drives];
    this.timers.add(this.motorOff);
    this.stretch = new ReadStretch(drives[0].mechanism.spindle.sliceTicks);
    this.isCpuClock = isCpuClock;
  }

  /** A read of $C080 + 16 x slot + `register`, which is 0 to 15. */
  read(cycle: number, register: number): number {
    if (register !== Switch.q6Off || !this.isPoll(cycle)) return this.switchAndRead(cycle, register);
    return this.stretch.readTo((this.arriveInStretch(cycle) + 1) | 0);
  }

  write(cycle: number, register: number, value: number): void {
    checkRegister(register);
    checkInteger("a value", value, 0, 0xff);
    this.advance(cycle);
    this.setSwitches(switched(this.switches, register));
    this.bus = value;
    this.watcher?.access(this.hostClock.tick, register, value, true);
    this.events.finish();
  }

  /** Runs to `cycle`, and gives what `register` then shows. No switch moves. */
  peek(cycle: number, register: number): number {
    checkRegister(register);
    this.runTo(cycle);
    return this.show(register);
  }

  override runTo(cycle: number): void {
    if (this.isPoll(cycle)) this.stretch.readTo(this.arriveInStretch(cycle));
    else {
      this.advance(cycle);
      this.allowPolls();
    }
    this.events.finish();
  }

  /** @internal */
  registers(): Register[] {
    const { circuit } = this.stretch;
    const sequencer = { name: "sequencer", value: circuit >> 8, bits: 4 };
    return [byteRegister("data", circuit & 0xff), switchesRegister(this.switches), sequencer];
  }

  /** @internal */
  change(action: (tick: number) => void): void {
    this.endStretch();
    action(this.tick);
  }

  /** @internal */
  protected get selected(): Disk2Drive | undefined {
    return this.drives[this.switches & DRIVE_2 ? 1 : 0];
  }

  /** @internal */
  protected run(toTick: number): number {
    this.pollToCycle = 0;
    if (toTick < this.stretch.endTick && toTick > this.tick && this.watcher === undefined)
      this.stretch.readToTick(toTick);
    else this.runThroughTimers(toTick);
    return this.tick;
  }

  /** @internal */
  protected pullReset(): void {
    this.switches = 0;
    this.motorOff.cancel();
    this.driveCable();
  }

  /** @internal */
  protected saveParts(media: boolean): Parts<Disk2State> {
    const { switches, bus } = this;
    const { tick, circuit } = this.stretch;
    const drives = this.drives.map((drive) => drive.save(tick, media));
    return { tick, switches, circuit, bus, motorOffTick: this.motorOff.dueTick, drives };
  }

  /** @internal */
  protected prepareParts(saved: Disk2State): () => void {
    const { tick, drives } = saved;
    if (drives.length !== this.drives.length) throw state.badState(`it is of a card with ${drives.length} drives`);
    if (![0, 1].includes(tick - this.hostClock.tickOfSaved(saved)))
      throw state.badState("it was saved at another hostHz");
    if (saved.motorOffTick < tick) throw state.badState("the motor's timer is in the past");
    if (drives[saved.switches & DRIVE_2 ? 0 : 1]?.enabled) throw state.badState("the wrong drive is enabled");
    const restorers = this.drives.map((drive, i) => drive.prepare(drives[i], tick));
    return () => {
      for (const restore of restorers) restore();
      this.endStretch();
      this.stretch.moveTo(tick);
      this.switches = saved.switches;
      this.stretch.circuit = saved.circuit;
      this.bus = saved.bus;
      this.motorOff.set(saved.motorOffTick);
    };
  }

  /** The sequencer's next step. */
  private get tick(): number {
    return this.stretch.tick;
  }

  /** The sequencer has power only while a drive is enabled. */
  private get enabled(): boolean {
    return (this.switches & ENABLE) !== 0 || this.motorOff.isSet;
  }

  private show(register: number): number {
    return register & 1 ? OPEN_BUS : this.stretch.register;
  }

  private isPoll(cycle: number): boolean {
    return cycle < this.pollToCycle && cycle >= this.hostClock.cycle && Number.isInteger(cycle);
  }

  /** Gives the offset of a poll's cycle. */
  private arriveInStretch(cycle: number): number {
    this.hostClock.cycle = cycle;
    if (this.isCpuClock === true) return ((cycle << 1) + this.cycle0Offset) | 0;
    return (this.hostClock.tickOf(cycle) - this.stretch.startTick) | 0;
  }

  /** Lets polls go straight to the stretch, for as long as their steps lie within it. */
  private allowPolls(): void {
    const { stretch, hostClock } = this;
    if (stretch.endTick === 0) return;
    const { tick, cycle } = hostClock;
    this.cycle0Offset = (tick - stretch.startTick - (cycle << 1)) | 0;
    this.pollToCycle = Math.min(hostClock.cycleOf(Math.min(stretch.endTick, MAX_TICK) - 1), Number.MAX_SAFE_INTEGER);
  }

  private endStretch(): void {
    this.stretch.endTick = 0;
    this.pollToCycle = 0;
  }

  private switchAndRead(cycle: number, register: number): number {
    checkRegister(register);
    this.advance(cycle);
    const { tick } = this.hostClock;
    const switches = switched(this.switches, register);
    if (switches !== this.switches) this.setSwitches(switches);
    this.runPastEvents(tick + 1);
    const value = this.show(register);
    const probe = this.watcher;
    probe?.access(tick, register, value, false);
    if (probe && (register & 1) === 0) this.probeMemory.shown(probe, tick, value);
    this.allowPolls();
    this.events.finish();
    return value;
  }

  private setSwitches(switches: number): void {
    const { motorOff } = this;
    if (switches & ENABLE && motorOff.isSet) motorOff.cancel();
    if (this.switches & ~switches & ENABLE) motorOff.set(this.tick + Math.round(MOTOR_OFF_SECONDS * this.clockHz));
    this.switches = switches;
    this.driveCable();
  }

  private driveCable(): void {
    const { tick, switches, selected, enabled } = this;
    this.endStretch();
    for (const drive of this.drives) {
      drive.setLines(tick, switches & PHASES);
      drive.requestWrite(tick, switches & Q7 ? CELL_TICKS : 0);
      drive.setEnabled(tick, enabled && drive === selected);
    }
  }

  private runThroughTimers(toTick: number): void {
    const { timers, events } = this;
    do {
      if (timers.dueTick <= this.tick) this.change(() => timers.fire());
      else if (this.tick >= toTick) return;
      else this.sequence(this.selected, toTick, timers.dueTick);
    } while (!events.raised);
  }

  /** Goes some way towards `toTick`, and not past `eventTick`. */
  private sequence(drive: Disk2Drive | undefined, toTick: number, eventTick: number): void {
    const { stretch } = this;
    const endTick = Math.min(toTick, eventTick);
    const mode = this.switches >> MODE_SHIFT;
    if (!this.enabled) stretch.moveTo(endTick);
    else if (mode !== Mode.read || this.watcher) this.stepTo(drive, mode, endTick);
    else {
      if (stretch.tick >= stretch.endTick) stretch.listen(drive, eventTick);
      stretch.readToTick(Math.min(endTick, stretch.endTick));
    }
  }

  /** A step at a time. With no drive there, the write-protect line floats high. */
  private stepTo(drive: Disk2Drive | undefined, mode: number, toTick: number): void {
    const { stretch, watcher: probe } = this;
    let endTick = toTick;
    const isWriting = mode >= Mode.write;
    const input = isWriting ? this.bus : Number(drive?.senseAt() ?? true);
    let { circuit } = stretch;
    for (let { tick } = this; tick < endTick; tick++) {
      if (isWriting && probe === undefined) {
        // Taking these at once makes formatting a fifth faster.
        const steps = Math.min(countingSteps(circuit >> 8), (endTick - tick - 1) | 0);
        circuit += steps << 8;
        tick += steps;
      }
      const before = circuit;
      const pulse = probe && !isWriting && drive?.mechanism.nextPulse(tick, tick + 1) === tick ? 1 : 0;
      circuit = step(before, mode, pulse, input);
      if (probe) stretch.circuit = circuit;
      const reverses = isWriting && ((before ^ circuit) & (WRITE_LEVEL << 8)) !== 0;
      if (reverses && drive?.mechanism.writeReversal(tick)) endTick = tick + 1;
      if (probe) this.probeMemory.step(probe, tick, mode, pulse, before, circuit);
      else if (circuit === before) break;
    }
    stretch.circuit = circuit;
    stretch.moveTo(endTick);
  }
}
