/**
 * The 1541's read and write circuit, on its 16 MHz clock.
 *
 *   pulse -> 2.5 us filter -> reloads UE7, clears UF4
 *   UE7 carries every 16 - density ticks -> UF4 counts
 *   UF4 = xx10 -> shift a bit: 1 if UF4 = 0010, else 0
 *   ten ones -> SYNC, which holds the bit counter;  eight bits -> BYTE READY, and the write shifter loads
 *
 * That is all the clock recovery there is: a fourth empty cell wraps UF4 and reads as a 1.
 * This file goes a bit at a time; gcr-forecast.ts gets the same results faster.
 */
import * as state from "../../base/state.js";
import type { Mechanism } from "../../drive/mechanism.js";
import type { Probe } from "../../drive/probe.js";

/** At 1 MHz. */
export const TICKS_PER_CYCLE = 16;
/** A pulse this soon after the last one is ignored. */
export const FILTER_TICKS = 40;
export const SYNC_BITS = 0x3ff;
/** Long enough ago for BYTE READY to have come and gone. */
export const LONG_AGO_TICKS = 64;

export const GCR_STATE = state.record({
  tick: state.count,
  density: state.int(0, 3),
  writing: state.bool,
  ticksToCarry: state.int(0, 16),
  ticksSincePulse: state.int(0, FILTER_TICKS),
  uf4: state.int(0, 15),
  wrapped: state.bool,
  readShifter: state.int(0, SYNC_BITS),
  bitCount: state.int(0, 7),
  writeShifter: state.u8,
  lastByte: state.u8,
  ticksSinceByte: state.int(0, LONG_AGO_TICKS),
});

type GcrState = state.StateOf<typeof GCR_STATE>;

export class GcrCircuit {
  /** The first tick that has not been run. */
  tick = 0;
  density = 3;
  writing = false;
  /** UE7, as how far off its carry is. */
  ticksToCarry = 0;
  ticksSincePulse = FILTER_TICKS;
  uf4 = 0;
  /** Whether UF4 has shifted since the last pulse, which makes its next 1 a phantom. */
  wrapped = false;
  readShifter = 0;
  bitCount = 0;
  writeShifter = 0;
  /** The read shifter at the latest byte boundary. */
  lastByte = 0;
  ticksSinceByte = LONG_AGO_TICKS;
  /** The VIA's port A, which shares the write shifter's inputs with the read shifter. */
  portA = 0xff;
  probe: Probe | undefined;
  private readonly mechanism: Mechanism;

  constructor(mechanism: Mechanism) {
    this.mechanism = mechanism;
  }

  get carryTicks(): number {
    return 16 - this.density;
  }

  get sync(): boolean {
    return this.readShifter === SYNC_BITS && !this.writing;
  }

  /** All that decides what it will make of the next pulses, as one number to compare. */
  get readState(): number {
    const clock =
      (this.ticksToCarry << 13) |
      (this.ticksSincePulse << 7) |
      (this.uf4 << 3) |
      (this.density << 1) |
      Number(this.wrapped);
    return (
      clock * 2 ** 28 + ((this.readShifter << 18) | (this.bitCount << 15) | (this.lastByte << 7) | this.ticksSinceByte)
    );
  }

  /** What the write shifter loads at a byte boundary. In read mode the byte just read is on its inputs. */
  loadFor(byte: number): number {
    return this.writing ? this.portA : this.portA & byte;
  }

  /** Sets the inputs from `tick` on. UE7 takes a new density at its next reload. */
  control(density: number, writing: boolean): void {
    if (density === this.density && writing === this.writing) return;
    const wasSync = this.sync;
    this.density = density;
    this.writing = writing;
    if (this.sync) this.bitCount = 0;
    if (this.sync !== wasSync) this.probe?.sync(this.tick, this.sync);
    if (writing) this.mechanism.beginWrite(this.tick, 4 * this.carryTicks);
    else this.mechanism.endWrite(this.tick);
  }

  /** Runs up to `tick`, which must not pass the end of the spindle's slice unless the disk is at rest. */
  runTo(tick: number): void {
    const ticks = tick - this.tick;
    if (ticks <= 0) return;
    // A guess, as in other emulators: with the disk at rest the circuit stands still.
    if (!this.mechanism.spindle.atRest) this.run(ticks | 0);
    this.ticksSincePulse = Math.min(this.ticksSincePulse + ticks, FILTER_TICKS) | 0;
    this.ticksSinceByte = Math.min(this.ticksSinceByte + ticks, LONG_AGO_TICKS) | 0;
    this.tick = tick;
  }

  save(): GcrState {
    return {
      tick: this.tick,
      density: this.density,
      writing: this.writing,
      ticksToCarry: this.ticksToCarry,
      ticksSincePulse: this.ticksSincePulse,
      uf4: this.uf4,
      wrapped: this.wrapped,
      readShifter: this.readShifter,
      bitCount: this.bitCount,
      writeShifter: this.writeShifter,
      lastByte: this.lastByte,
      ticksSinceByte: this.ticksSinceByte,
    };
  }

  restore(saved: GcrState): void {
    this.tick = saved.tick;
    this.density = saved.density;
    this.writing = saved.writing;
    this.ticksToCarry = saved.ticksToCarry;
    this.ticksSincePulse = saved.ticksSincePulse;
    this.uf4 = saved.uf4;
    this.wrapped = saved.wrapped;
    this.readShifter = saved.readShifter;
    this.bitCount = saved.bitCount;
    this.writeShifter = saved.writeShifter;
    this.lastByte = saved.lastByte;
    this.ticksSinceByte = saved.ticksSinceByte;
  }

  /** Offsets here count from `tick`, so something that happens in this run is a negative time ago. */
  private run(ticks: number): void {
    const { mechanism, carryTicks, tick } = this;
    let carry = this.ticksToCarry;
    for (let from = 0; ; ) {
      const pulse = this.writing ? ticks : (mechanism.nextPulse(tick + from, tick + ticks) - tick) | 0;
      if (pulse < ticks && pulse + this.ticksSincePulse < FILTER_TICKS) {
        from = pulse + 1;
        continue;
      }
      for (; carry < pulse; carry += carryTicks) {
        this.uf4 = (this.uf4 + 1) & 15;
        if ((this.uf4 & 3) === 2) this.shift(carry);
      }
      if (pulse === ticks) break;
      this.probe?.pulse(tick + pulse);
      this.ticksSincePulse = -pulse | 0;
      this.uf4 = 0;
      this.wrapped = false;
      carry = pulse + carryTicks;
      from = pulse + 1;
    }
    this.ticksToCarry = carry - ticks;
  }

  private shift(offset: number): void {
    const { probe } = this;
    const tick = this.tick + offset;
    const bit = this.uf4 === 2 ? 1 : 0;
    const wasSync = this.sync;
    if (this.writing && this.writeShifter & 0x80) this.mechanism.writeReversal(tick);
    if (this.writing) probe?.written?.(tick, this.writeShifter >> 7);
    else probe?.cell(tick, bit, bit === 1 && this.wrapped);
    this.wrapped = true;
    this.writeShifter = (this.writeShifter << 1) & 0xff;
    this.readShifter = ((this.readShifter << 1) | bit) & SYNC_BITS;
    if (this.sync !== wasSync) probe?.sync(tick, this.sync);
    if (this.sync) {
      if (this.bitCount > 0) probe?.slip(tick, (1 << this.bitCount) - 1, this.bitCount);
      this.bitCount = 0;
    } else if (++this.bitCount === 8) {
      this.bitCount = 0;
      this.lastByte = this.readShifter & 0xff;
      this.writeShifter = this.loadFor(this.lastByte);
      this.ticksSinceByte = -offset | 0;
      if (this.writing) probe?.loaded?.(8);
      else probe?.byte(tick, this.lastByte);
    }
  }
}
