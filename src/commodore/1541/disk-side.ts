/**
 * The half of the 1541, and of the 1571, that faces the disk: VIA 2, and all that it is wired to.
 *
 *   PA      the GCR byte          CA1  BYTE READY     CA2  SOE, which gates BYTE READY
 *   PB0-1   stepper coil          PB2  motor          CB2  low to write
 *   PB3     LED                   PB4  low while the write-protect light is blocked
 *   PB5-6   density               PB7  low during SYNC
 */
import * as state from "../../base/state.js";
import type { ForecastReader, GcrPoints } from "../../chips/gcr-points.js";
import { Via } from "../../chips/via.js";
import { FOR_GOOD, LATCH_A, ORA, ORA_NO_HANDSHAKE, ORB } from "../../chips/via-registers.js";
import { VIA_STATE } from "../../chips/via-state.js";
import { NO_PULSE } from "../../drive/amplifier.js";
import { Drive } from "../../drive/drive.js";
import { MECHANISM_STATE, type Mechanism } from "../../drive/mechanism.js";
import { SLOT_STATE } from "../../drive/slot.js";
import type { SpindleOptions } from "../../drive/spindle.js";
import { rotorTravel } from "../../drive/stepper.js";
import { type Scheduler, Timer } from "../../time/scheduler.js";
import { GCR_STATE, GcrCircuit, LONG_AGO_TICKS, TICKS_PER_CYCLE } from "./gcr-circuit.js";
import { GcrForecast } from "./gcr-forecast.js";

const COIL = 0x03;
const MOTOR = 0x04;
const LED = 0x08;
const LIGHT = 0x10;
const NO_SYNC = 0x80;

/** How long before the end of its cycle a read samples the ports, and a write reaches them. */
const SAMPLE_TICKS = 2;
const OUTPUT_TICKS = 1;
/** From the eighth bit to the moment when the CPU and the VIA can act on BYTE READY. Checked with a real protection. */
const BYTE_READY_TICKS = 10;
/** At 300 rpm. */
const TURN_SLICES = 200;
/** A guess, short enough for the quickest loaders, at how long the rotor takes to follow its coils. */
const ROTOR_TICKS = 500 * TICKS_PER_CYCLE;

/** The drive that the board works. */
export function newDrive(name: string, options: SpindleOptions): Drive {
  // Guesses: the stock ROM allows 0.9 s to spin up.
  const { spinUpMs = 200, runDownMs = 400 } = options;
  // What other emulators use; no measurement is known.
  const noise = { quietUs: [18, 20], intervalUs: [2, 25] } as const;
  const mechanism = { ...options, spinUpMs, runDownMs, noise, minTrack: 1, maxTrack: 42.5, startTrack: 18 };
  // By hand, a disk takes over 0.13 s to pass the light.
  return new Drive({ name, media: ["commodore"], mechanism, slideMs: 250 });
}

export const DISK_SIDE_STATE = state.record({
  via: VIA_STATE,
  circuit: GCR_STATE,
  mechanism: MECHANISM_STATE,
  slot: SLOT_STATE,
  rotorTick: state.due,
  port: state.u8,
  soe: state.bool,
});

type DiskSideState = state.StateOf<typeof DISK_SIDE_STATE>;

export class DiskSide implements GcrPoints {
  readonly via = new Via();
  readonly mechanism: Mechanism;
  readonly circuit: GcrCircuit;
  /** Port B and CA2 as the rest last saw them. */
  private port = 0x60;
  private soe = true;
  forecast!: GcrForecast;
  /**
   * One for each slice of a turn. A disk with no flutter brings the same cells to the same slice on its next turn, and a
   * DOS spends several turns on a track. That buys 15% of reading.
   */
  private readonly forecasts: GcrForecast[] = [];
  reader: ForecastReader | undefined = undefined;
  /**
   * While the circuit stands at this tick, it will end its slice as the forecast does. A save moves it on, so that a drive
   * which is saved and restored all the time, as for the bridge, does not run pulse by pulse. That takes a tenth off
   * the bridge's CPU time.
   */
  private untouchedTick = -1;
  private readonly drive: Drive;
  private readonly timers: Scheduler;
  private readonly rotor = new Timer((tick) => this.turnRotor(tick));
  /** The cycle that the forecast counts from, and the first of its bytes and SYNC edges still to come. */
  private baseCycle = 0;
  byteIndex = 0;
  syncIndex = 0;
  /** Set by each BYTE READY. A 1571 shows it on a port, and clears it. */
  byteReady = false;
  /** The CPU's clock, which a 1571 can change. */
  ticksPerCycle = TICKS_PER_CYCLE;
  private cycleBits = 4;
  private offsetTicks = 0;

  /** `drive` has been connected to the device whose `timers` these are. */
  constructor(drive: Drive, timers: Scheduler) {
    this.drive = drive;
    this.timers = timers;
    this.mechanism = drive.mechanism;
    this.circuit = new GcrCircuit(this.mechanism);
    timers.add(this.rotor);
    this.foresee(0);
  }

  /** The tick at which a cycle begins, at the present clock. */
  tickOf(cycle: number): number {
    return cycle * this.ticksPerCycle + this.offsetTicks;
  }

  /** The reverse, which need not be whole. */
  cyclesAt(tick: number): number {
    return (tick - this.offsetTicks) / this.ticksPerCycle;
  }

  /** From `cycle`, which begins at `tick`, the clock is another. A new forecast must follow. */
  setClock(cycle: number, tick: number, ticksPerCycle: number): void {
    this.ticksPerCycle = ticksPerCycle;
    this.cycleBits = 31 - Math.clz32(ticksPerCycle);
    this.offsetTicks = tick - cycle * ticksPerCycle;
  }

  /** When `serve` is next needed. */
  get nextEventCycle(): number {
    const { via, circuit } = this;
    const byteCycle = via.ca1IsUrgent ? this.nextOverflowCycle : Infinity;
    // A write that laps itself is followed cycle by cycle, so that its event comes on time.
    const lapTick = circuit.writing ? Math.max(this.mechanism.lapTick, circuit.tick + 1) : Infinity;
    const tick = Math.min(this.timers.dueTick, this.forecast.endTick, lapTick);
    return Math.min(via.nextEventCycle, Math.ceil(this.cyclesAt(tick)), byteCycle);
  }

  /** The next BYTE READY that SOE lets through, as far as the forecast goes. */
  get nextOverflowCycle(): number {
    const offset = this.forecast.byteOffsets[this.byteIndex];
    return this.soe && offset !== NO_PULSE
      ? this.baseCycle - ((-offset - BYTE_READY_TICKS) >> this.cycleBits)
      : Infinity;
  }

  /** Does what is due before `cycle` begins. */
  serve(cycle: number): void {
    const { circuit, forecast, timers } = this;
    const tick = this.tickOf(cycle);
    this.takeBytes(cycle);
    if (tick >= forecast.endTick) {
      const untouched = circuit.tick === (circuit.probe ? forecast.startTick : this.untouchedTick) && !circuit.writing;
      if (untouched && (!circuit.probe || this.reader?.takesSlice())) forecast.adopt();
      else circuit.runTo(tick);
      this.foresee(cycle);
    } else if (circuit.writing) circuit.runTo(tick);
    while (timers.dueTick <= tick) this.change(cycle, () => timers.fire());
    this.via.runTo(cycle);
    this.followVia(cycle, tick);
  }

  /** Gives the VIA each BYTE READY up to `cycle`. Only the last can leave a trace. */
  takeBytes(cycle: number): void {
    const { byteOffsets, bytes } = this.forecast;
    const offset = this.offsetOf(cycle) - BYTE_READY_TICKS;
    let index = this.byteIndex;
    if (byteOffsets[index] > offset) return;
    while (byteOffsets[index] <= offset) index++;
    this.byteIndex = index;
    if (!this.soe) return;
    this.byteReady = true;
    this.via.inputA = this.circuit.writing ? 0xff : bytes[index - 1];
    this.via.pulseCa1();
  }

  read(cycle: number, register: number): number {
    const { via } = this;
    this.takeBytes(cycle);
    this.sample(cycle, register, this.ticksPerCycle - SAMPLE_TICKS);
    const value = via.read(cycle, register);
    if (this.circuit.probe) this.report(cycle, register, value, false);
    if (!via.portsArePlain) this.followVia(cycle, this.tickOf(cycle + 1) - OUTPUT_TICKS);
    return value;
  }

  /** For how many cycles a register that has just been read will hold, as far as the forecast goes. */
  steadyCycles(cycle: number, register: number): number {
    if (register !== ORB) return 0;
    const edge = this.forecast.syncEdges[this.syncIndex];
    return edge === NO_PULSE
      ? FOR_GOOD
      : (((edge + SAMPLE_TICKS) >> this.cycleBits) - 1 - (cycle - this.baseCycle)) | 0;
  }

  /** Port A, unless it is latched, shows the read shifter as it moves. */
  showsShifter(register: number): boolean {
    return (register === ORA || register === ORA_NO_HANDSHAKE) && (this.via.acr & LATCH_A) === 0;
  }

  /** Whether writing this to ORB would move nothing. Running ahead past those buys 30% for a polled idle drive. */
  keepsPort(value: number): boolean {
    return value >= 0 && ((value ^ this.via.orb) & this.via.ddrb & ~(LIGHT | NO_SYNC)) === 0;
  }

  /** The register as `cycle` begins. */
  peek(cycle: number, register: number): number {
    this.takeBytes(cycle);
    this.via.runTo(cycle);
    this.sample(cycle, register, 0);
    return this.via.peek(register);
  }

  write(cycle: number, register: number, value: number): void {
    this.takeBytes(cycle);
    if (this.circuit.probe) this.report(cycle, register, value, true);
    this.via.write(cycle, register, value);
    this.followVia(cycle, this.tickOf(cycle + 1) - OUTPUT_TICKS);
  }

  reset(cycle: number): void {
    this.takeBytes(cycle);
    this.via.reset(cycle);
    this.followVia(cycle, this.tickOf(cycle));
  }

  /** Brings the circuit itself up to the start of `cycle`. */
  settle(cycle: number): void {
    this.takeBytes(cycle);
    this.circuit.runTo(this.tickOf(cycle));
  }

  /** Does something to the drive as `cycle` begins. */
  change(cycle: number, action: (tick: number) => void): void {
    this.settle(cycle);
    action(this.circuit.tick);
    this.foresee(cycle);
  }

  save(cycle: number, media: boolean): DiskSideState {
    const isUntouched = this.circuit.tick === this.untouchedTick;
    this.settle(cycle);
    if (isUntouched) this.untouchedTick = this.circuit.tick;
    return {
      via: this.via.save(cycle),
      circuit: this.circuit.save(),
      mechanism: this.mechanism.save(this.circuit.tick, media),
      slot: this.drive.slot.save(media),
      rotorTick: this.rotor.dueTick,
      port: this.port,
      soe: this.soe,
    };
  }

  prepare(saved: DiskSideState, cycle: number, tick: number): () => void {
    const { drive } = this;
    if (saved.circuit.tick !== tick || saved.via.cycle !== cycle || saved.rotorTick < tick)
      throw state.badState("its parts disagree about the time");
    const restoreSlot = drive.slot.prepare(saved.slot, tick, drive.disk);
    const restoreMechanism = drive.prepareMechanism(saved.mechanism, tick, (saved.port & LED) !== 0);
    return () => {
      this.via.restore(saved.via);
      this.circuit.restore(saved.circuit);
      this.circuit.portA = this.via.outputA;
      this.rotor.set(saved.rotorTick);
      this.port = saved.port;
      this.soe = saved.soe;
      restoreSlot();
      restoreMechanism();
      this.foresee(cycle);
    };
  }

  /** Where a cycle begins, in the forecast's ticks. With the disk at rest, that stops short of NO_PULSE. */
  private offsetOf(cycle: number): number {
    return Math.min(cycle - this.baseCycle, 2 ** 24) << this.cycleBits;
  }

  /** Puts on the VIA's pins what `register` is about to show. */
  private sample(cycle: number, register: number, ticksIn: number): void {
    const { via, circuit } = this;
    if (register === ORB) {
      const { syncEdges } = this.forecast;
      const offset = this.offsetOf(cycle) + ticksIn;
      while (syncEdges[this.syncIndex] < offset) this.syncIndex++;
      const dark = this.drive.slot.blocksLight(this.mechanism.disk);
      via.inputB = 0xff ^ (this.syncIndex & 1 ? NO_SYNC : 0) ^ (dark ? LIGHT : 0);
    } else if (this.showsShifter(register)) {
      circuit.runTo(this.tickOf(cycle) + ticksIn);
      via.inputA = circuit.writing ? 0xff : circuit.readShifter & 0xff;
    }
  }

  private report(cycle: number, register: number, value: number, isWrite: boolean): void {
    const tick = this.tickOf(cycle + 1) - SAMPLE_TICKS;
    const { circuit } = this;
    if (this.reader?.takesAccess(tick, register, value, isWrite)) return;
    circuit.runTo(tick);
    circuit.probe?.access(tick, register, value, isWrite);
    if (isWrite || circuit.writing || (register !== ORA && register !== ORA_NO_HANDSHAKE)) return;
    // Until BYTE READY has come, the latch holds the byte before.
    circuit.probe?.taken?.(tick, value, +(circuit.ticksSinceByte < LONG_AGO_TICKS && value !== circuit.lastByte));
  }

  /** Passes the VIA's outputs on, from `tick`. */
  private followVia(cycle: number, tick: number): void {
    const { via, circuit, mechanism } = this;
    const port = via.outputB & ~(LIGHT | NO_SYNC);
    const changed = port ^ this.port;
    const writing = !via.cb2;
    this.soe = via.ca2;
    if (changed === 0 && writing === circuit.writing && via.outputA === circuit.portA) return;

    circuit.runTo(tick);
    this.untouchedTick = -1;
    const density = port >> 5;
    const outdated = (changed & MOTOR) !== 0 || density !== circuit.density || writing !== circuit.writing;
    this.port = port;
    circuit.portA = via.outputA;
    circuit.control(density, writing);
    mechanism.setMotor(tick, (port & MOTOR) !== 0);
    if (changed & (COIL | MOTOR) && !this.rotor.isSet) this.rotor.set(this.tickOf(cycle) + ROTOR_TICKS);
    if (outdated) this.foresee(cycle);
    if (changed & LED) this.drive.setLed((port & LED) !== 0);
  }

  private turnRotor(tick: number): void {
    const { mechanism, port } = this;
    // The coils have power only while the motor has.
    const quarters = rotorTravel((mechanism.track - 1) * 4, port & MOTOR ? 1 << (port & COIL) : 0);
    if (quarters !== 0) mechanism.step(tick, quarters / 4);
  }

  /** Forecasts from where the circuit is. Bytes that were ready by `cycle` have been taken. */
  private foresee(cycle: number): void {
    const { circuit, mechanism } = this;
    mechanism.spindle.runTo(circuit.tick);
    const place = mechanism.spindle.slice % TURN_SLICES;
    this.forecasts[place] ??= new GcrForecast(circuit, mechanism);
    const forecast = this.forecasts[place];
    this.forecast = forecast;
    forecast.make();
    this.untouchedTick = circuit.tick === forecast.startTick || forecast.byteCount > 1 ? circuit.tick : -1;
    this.baseCycle = this.cyclesAt(forecast.startTick);
    this.byteIndex = forecast.byteOffsets[0] > this.offsetOf(cycle) - BYTE_READY_TICKS ? 0 : 1;
    this.syncIndex = 0;
  }
}
