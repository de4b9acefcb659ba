import type { Probe } from "../../drive/probe.js";
import { FETCH_STEP, LAST_STEP, Mode, State, step } from "./sequencer.js";

const CELL_STEPS = 8;
/** From a pulse to the step at which the next cell is taken for a 0. */
const FIRST_ZERO_STEPS = 11;

/** Tells a probe what the sequencer's steps mean: cells, nibbles, and the bits that framing throws away. */
export class SequencerWatch {
  /** While the sequencer waits for a leading 1 it counts nothing, so the zeros that pass are timed here. */
  private zeroDueTick = 0;
  private droppedZeros = 0;
  private mode: number = Mode.read;
  /** Whether the next 1 to be shifted in comes from a pulse. */
  private pulseSeen = true;
  /** The cells since the last nibble. The register lags them by up to two. */
  private bits = 0;
  /** Whether a top bit in the register is a nibble's, and not what sensing or writing has left there. */
  private holdsNibble = false;

  step(probe: Probe, tick: number, mode: number, pulse: number, before: number, after: number): void {
    const wasReading = this.mode === Mode.read;
    this.mode = mode;
    if (pulse) probe.pulse(tick);
    if (mode === Mode.read) this.read(probe, tick, pulse, before, after);
    else if (wasReading) {
      if (this.bits > 0) probe.slip(tick, this.bits, 32 - Math.clz32(this.bits));
      this.bits = 0;
      this.pulseSeen = false;
      this.droppedZeros = 0;
      this.holdsNibble = false;
    }
    if (mode < Mode.write) return;
    const cellStep = (before >> 8) & LAST_STEP;
    if (cellStep === LAST_STEP) probe.written?.(tick, (before >> 7) & 1);
    else if (cellStep === FETCH_STEP && mode === Mode.load) probe.loaded?.(8);
  }

  /** The CPU has read the data register. A nibble that is still shifting in has no top bit. */
  shown(probe: Probe, tick: number, value: number): void {
    if (this.holdsNibble && value >= 0x80) probe.taken?.(tick, value, 0);
  }

  private read(probe: Probe, tick: number, pulse: number, before: number, after: number): void {
    const state = before >> 8;
    const isFull = (before & 0x80) !== 0;
    const isWaiting = isFull && state === State.cellStart;
    if (pulse && state !== State.pulseSeen && after !== step(before, Mode.read, 0, 0)) {
      if (this.droppedZeros > 0) probe.slip(tick, 0, this.droppedZeros);
      this.cell(probe, tick, 1, false);
      this.droppedZeros = 0;
      this.pulseSeen = true;
      this.zeroDueTick = tick + FIRST_ZERO_STEPS;
    } else if (
      isWaiting ? tick === this.zeroDueTick : !pulse && state === (isFull ? State.heldCellEnd : State.cellEnd)
    ) {
      this.cell(probe, tick, 0, false);
      if (isWaiting) this.droppedZeros++;
      this.zeroDueTick = tick + CELL_STEPS;
    } else if (state === State.oneDue && !this.pulseSeen) {
      // Sensing leaves the sequencer as if it had just seen a pulse.
      this.cell(probe, tick, 1, true);
      this.pulseSeen = true;
    }
    if (isFull || (after & 0x80) === 0) return;
    this.bits = 0;
    this.holdsNibble = true;
    probe.byte(tick, after & 0xff);
  }

  private cell(probe: Probe, tick: number, bit: number, phantom: boolean): void {
    this.bits = ((this.bits << 1) | bit) & 0xff;
    probe.cell(tick, bit, phantom);
  }
}
