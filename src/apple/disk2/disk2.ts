/**
 * The Disk II controller card. Sixteen addresses work eight switches: four stepper phases, motor, drive 2, Q6
 * and Q7. Every even address reads the data register. The sequencer steps twice to a CPU cycle, and once between
 * an access's switch and its read. The boot ROM is the host's to map.
 */
import { BitslipError, checkInteger } from "../../base/error.js";
import * as state from "../../base/state.js";
import type { Mechanism } from "../../drive/mechanism.js";
import type { Probe } from "../../drive/probe.js";
import { ClockRatio, checkCycle, checkHostHz } from "../../time/clock.js";
import { DISK2_DRIVE_STATE, Disk2Drive } from "../drives/disk2-drive.js";
import { CIRCUIT_BITS, Mode, readSteps, readStride, STRIDE_STEPS, step, WRITE_LEVEL } from "./sequencer.js";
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

/** The address that programs poll. */
const Q6_OFF = 0xc;
const PHASES = 0x0f;
const MOTOR = 0x10;
const DRIVE_2 = 0x20;
const MODE_SHIFT = 6;
const Q7 = 0x80;
const CELL_TICKS = 8;
/** 35 years, and well within what a double counts exactly. */
const MAX_TICK = 2 ** 51;
const MOTOR_OFF_SECONDS = 1;
/** The card leaves the bus alone at odd addresses. */
const OPEN_BUS = 0xff;

const DEVICE = "disk2";
const STATE = state.record({
  cycle: state.count,
  tick: state.int(0, MAX_TICK + 1),
  switches: state.u8,
  circuit: state.int(0, (1 << CIRCUIT_BITS) - 1),
  bus: state.u8,
  motorOffTick: state.due,
  drives: state.list(DISK2_DRIVE_STATE, 1, 2),
});

export class Disk2 {
  readonly drives: readonly Disk2Drive[];
  /** @internal */
  readonly hostHz: number;
  /** @internal The sequencer's. */
  readonly clockHz: number;
  /** @internal */
  probe: Probe | undefined = undefined;
  /** @internal What the reports to a probe depend on. A debugger rewinds it with the card. */
  readonly probeMemory = new SequencerWatch();
  /** Undefined where a host cycle is two ticks. */
  private readonly ratio: ClockRatio | undefined;
  private cycle = 0;
  /** The sequencer's next step. */
  private tick = 0;
  private switches = 0;
  private circuit = 0;
  /** The last value written, which a load takes even if the host's timing is a cycle off. */
  private bus = 0;
  private motorOffTick = Infinity;
  /** A bit for each tick from `pulsesFromTick`. Up to `pulsesToTick`, nothing happens but the reading of these. */
  private readonly pulses: Uint8Array;
  private readonly pulseView: DataView;
  private pulsesFromTick = 0;
  private pulsesToTick = 0;

  constructor({ hostHz = APPLE_II_HZ, drives = [new Disk2Drive(), new Disk2Drive()] }: Disk2Options = {}) {
    const isCpuClock = Math.abs(checkHostHz(hostHz) / APPLE_II_HZ - 1) <= 0.03;
    if (!Array.isArray(drives) || ![1, 2].includes(drives.length) || !drives.every((one) => one instanceof Disk2Drive))
      throw new BitslipError("bad-argument", "a Disk II card takes a list of one or two Disk2Drives");
    this.hostHz = hostHz;
    this.clockHz = 2 * (isCpuClock ? hostHz : APPLE_II_HZ);
    this.ratio = isCpuClock ? undefined : new ClockRatio(hostHz, this.clockHz);
    this.drives = [...drives];
    for (const drive of drives) {
      drive.connect(this.clockHz, () => {
        this.pulsesToTick = 0;
        return this.tick;
      });
    }
    this.pulses = new Uint8Array((drives[0].mechanism.spindle.sliceTicks >> 3) + 4);
    this.pulseView = new DataView(this.pulses.buffer);
  }

  /** @internal That of the selected drive, or of the only one. */
  get mechanism(): Mechanism {
    return (this.selected ?? this.drives[0]).mechanism;
  }

  /** @internal */
  get mechanisms(): Mechanism[] {
    return this.drives.map(({ mechanism }) => mechanism);
  }

  /** A read of $C080 + 16 x slot + `register`, which is 0 to 15. */
  read(cycle: number, register: number): number {
    if (register !== Q6_OFF) checkRegister(register);
    const tick = this.tickAt(cycle);
    const steps = (tick + 1 - this.tick) | 0;
    const isPoll =
      register === Q6_OFF && tick + 1 < this.pulsesToTick && steps <= STRIDE_STEPS && this.probe === undefined;
    if (!isPoll) return this.switchAndRead(tick, register);
    const circuit = readStride(this.circuit, this.pulseView, (this.tick - this.pulsesFromTick) | 0, steps);
    this.circuit = circuit;
    this.tick = tick + 1;
    return circuit & 0xff;
  }

  write(cycle: number, register: number, value: number): void {
    checkRegister(register);
    checkInteger("a value", value, 0, 0xff);
    const tick = this.tickAt(cycle);
    this.setSwitches(tick, switched(this.switches, register));
    this.bus = value;
    this.probe?.access(tick, register, value, true);
  }

  /** Runs to `cycle`, and gives what `register` then shows. No switch moves. */
  peek(cycle: number, register: number): number {
    checkRegister(register);
    this.runTo(cycle);
    return this.show(register);
  }

  /** Call it now and then, such as once a frame, so that events come on time. */
  runTo(cycle: number): void {
    this.runToTick(this.tickAt(cycle));
  }

  /** The RESET line: clears every switch, and stops the motor at once. */
  reset(cycle: number): void {
    this.setSwitches(this.tickAt(cycle), 0);
    this.motorOffTick = Infinity;
    this.driveCable();
  }

  /** The card, its drives and their disks. */
  save(): state.SavedState {
    const { cycle, tick, switches, circuit, bus, motorOffTick } = this;
    const drives = this.drives.map((drive) => drive.save(tick));
    const saved: state.StateOf<typeof STATE> = { cycle, tick, switches, circuit, bus, motorOffTick, drives };
    return { device: DEVICE, version: 1, ...saved };
  }

  /** Takes a state from a card with the same `hostHz` and as many drives. The drives then hold new Disk objects. */
  restore(saved: state.SavedState): void {
    const { drives, ...card } = state.checkState(saved, DEVICE, 1, STATE);
    if (drives.length !== this.drives.length) throw state.badState(`it is of a card with ${drives.length} drives`);
    if (![0, 1].includes(card.tick - this.ticksOf(card.cycle))) throw state.badState("it was saved at another hostHz");
    if (card.motorOffTick < card.tick) throw state.badState("the motor's timer is in the past");
    if (drives[card.switches & DRIVE_2 ? 0 : 1]?.enabled) throw state.badState("the wrong drive is enabled");
    for (const [i, drive] of this.drives.entries()) drive.check(drives[i], card.tick);
    for (const [i, drive] of this.drives.entries()) drive.restore(drives[i]);
    Object.assign(this, card);
    this.pulsesToTick = 0;
  }

  private get selected(): Disk2Drive | undefined {
    return this.drives[this.switches & DRIVE_2 ? 1 : 0];
  }

  /** The sequencer has power only while a drive is enabled. */
  private get enabled(): boolean {
    return (this.switches & MOTOR) !== 0 || this.motorOffTick !== Infinity;
  }

  private show(register: number): number {
    return register & 1 ? OPEN_BUS : this.circuit & 0xff;
  }

  private ticksOf(cycle: number): number {
    return this.ratio === undefined ? cycle * 2 : this.ratio.floor(cycle);
  }

  private tickAt(cycle: number): number {
    checkCycle(cycle, this.cycle);
    const tick = this.ticksOf(cycle);
    if (tick > MAX_TICK) throw tooFar(cycle);
    this.cycle = cycle;
    return tick;
  }

  private switchAndRead(tick: number, register: number): number {
    const switches = switched(this.switches, register);
    if (switches !== this.switches) this.setSwitches(tick, switches);
    this.runToTick(tick + 1);
    const value = this.show(register);
    this.probe?.access(tick, register, value, false);
    return value;
  }

  private setSwitches(tick: number, switches: number): void {
    this.runToTick(tick);
    if (switches & MOTOR) this.motorOffTick = Infinity;
    else if (this.switches & MOTOR) this.motorOffTick = this.tick + Math.round(MOTOR_OFF_SECONDS * this.clockHz);
    this.switches = switches;
    this.driveCable();
  }

  private driveCable(): void {
    const { tick, switches, selected, enabled } = this;
    this.pulsesToTick = 0;
    for (const drive of this.drives) {
      drive.setPhases(tick, switches & PHASES);
      drive.requestWrite(tick, switches & Q7 ? CELL_TICKS : 0);
      drive.setEnabled(tick, enabled && drive === selected);
    }
  }

  private runToTick(toTick: number): void {
    if (toTick < this.pulsesToTick && toTick > this.tick && this.probe === undefined) this.readTo(toTick);
    else this.runThroughEvents(toTick);
  }

  private readTo(toTick: number): void {
    const { tick, pulsesFromTick } = this;
    this.circuit = readSteps(this.circuit, this.pulseView, (tick - pulsesFromTick) | 0, (toTick - pulsesFromTick) | 0);
    this.tick = toTick;
  }

  private runThroughEvents(toTick: number): void {
    for (;;) {
      const drive = this.selected;
      const headTick = drive?.dueTick ?? Infinity;
      if (headTick <= this.tick) {
        this.pulsesToTick = 0;
        drive?.moveHead();
      } else if (this.motorOffTick <= this.tick) {
        this.motorOffTick = Infinity;
        this.driveCable();
      } else if (this.tick >= toTick) return;
      else this.sequence(drive, toTick, Math.min(headTick, this.motorOffTick));
    }
  }

  /** Goes some way towards `toTick`, and not past `eventTick`. */
  private sequence(drive: Disk2Drive | undefined, toTick: number, eventTick: number): void {
    const endTick = Math.min(toTick, eventTick);
    const mode = this.switches >> MODE_SHIFT;
    if (!this.enabled) this.tick = endTick;
    else if (mode !== Mode.read || this.probe) this.stepTo(drive, mode, endTick);
    else {
      if (this.tick >= this.pulsesToTick) this.listen(drive, eventTick);
      this.readTo(Math.min(endTick, this.pulsesToTick));
    }
  }

  private listen(drive: Disk2Drive | undefined, eventTick: number): void {
    const { pulses, tick } = this;
    const window = drive?.mechanism.window(tick);
    pulses.fill(0);
    this.pulsesFromTick = window?.startTick ?? tick;
    this.pulsesToTick = Math.min(window?.endTick ?? tick + (pulses.length - 4) * 8, eventTick);
    if (!window) return;
    const { offsets, count } = window;
    for (let i = 0; i < count; i++) pulses[offsets[i] >> 3] |= 1 << (offsets[i] & 7);
  }

  /** A step at a time. With no drive there, the write-protect line floats high. */
  private stepTo(drive: Disk2Drive | undefined, mode: number, endTick: number): void {
    const { probe } = this;
    const isWriting = mode >= Mode.write;
    const input = isWriting ? this.bus : Number(drive?.sense ?? true);
    this.pulsesToTick = 0;
    for (let { tick } = this; tick < endTick; tick++) {
      const before = this.circuit;
      const pulse = probe && !isWriting && drive?.mechanism.nextPulse(tick, tick + 1) === tick ? 1 : 0;
      this.circuit = step(before, mode, pulse, input);
      if (isWriting && (before ^ this.circuit) & (WRITE_LEVEL << 8)) drive?.mechanism.writeReversal(tick);
      if (probe) this.probeMemory.step(probe, tick, mode, pulse, before, this.circuit);
      else if (this.circuit === before) break;
    }
    this.tick = endTick;
  }
}

function tooFar(cycle: number): BitslipError {
  return new BitslipError("bad-argument", `cycle ${cycle} is too far on to count exactly`);
}

function checkRegister(register: number): void {
  if ((register & 15) !== register) checkInteger("a register", register, 0, 15);
}

/** Address bits 3-1 pick the switch, and bit 0 is its new position. */
function switched(switches: number, register: number): number {
  const index = register >> 1;
  return (switches & ~(1 << index)) | ((register & 1) << index);
}
