/**
 * The sequencer while it only reads. The pulses of a slice are known in advance, so it takes many steps at once, from
 * a table of what they do. Times here are small offsets into the slice, which makes polling 1.4 times as fast.
 */
import type { AppleDrive } from "../drives/apple-drive.js";
import { CleanCells, MaxZeros } from "../drives/clean-cells.js";
import { Mode, shiftsIn, step } from "./sequencer.js";

/** An enum, since a bundler writes its numbers into the code, where V8 would load a constant at each use. */
enum Stride {
  /** A 6502's quickest poll, of 7 cycles. */
  steps = 14,
  /** Reading depends on the register only through how full it is: 0 to 8 bits, in each of 16 states. */
  situations = 9 * 16,
}

/**
 * What a stride of reading does, by its pulses under a leading 1 and by the situation. From the low byte up: how far
 * the register shifts (8 clears it), the bits that come in, 1 to say that this is known, and the next situation. It
 * is filled as it is used, so few of its pages are ever touched.
 */
let strides: Int32Array | undefined;

const situationOf = (circuit: number): number => ((32 - Math.clz32(circuit & 0xff)) << 4) | (circuit >> 8);

function learnStride(start: number, pulses: number): number {
  let circuit = start;
  let shifts = 0;
  for (let rest = pulses; rest > 1; rest >>= 1) {
    shifts = Math.min(shifts + shiftsIn(circuit, rest & 1), 8);
    circuit = step(circuit, Mode.read, rest & 1, 0);
  }
  return (situationOf(circuit) << 17) | (1 << 16) | ((circuit & ((1 << shifts) - 1)) << 8) | shifts;
}

/** Four cells, each as bit 0 of a byte, the first in the lowest. */
const spread = (cells: number): number => (Math.imul(cells, 0x08040201) >> 3) & 0x01010101;

export class ReadStretch {
  register = 0;
  /** The sequencer's state, under how full the register is. */
  private situation = 0;
  /** The tick from which offsets count. */
  startTick = 0;
  /** Up to here nothing happens but the reading of these pulses. It is 0 while none are known. */
  endTick = 0;
  /** That of the sequencer's next step. */
  private offset = 0;
  /** A bit for each step, lowest first, and 7 spare bytes. */
  private readonly pulses: Uint8Array;
  private readonly pulseView: DataView;
  private readonly strides: Int32Array;
  private readonly clean = new CleanCells();

  constructor(private readonly sliceTicks: number) {
    this.pulses = new Uint8Array((sliceTicks >> 3) + 8);
    this.pulseView = new DataView(this.pulses.buffer);
    strides ??= new Int32Array(Stride.situations << (Stride.steps + 1));
    this.strides = strides;
  }

  /** The sequencer's state and register. */
  get circuit(): number {
    return ((this.situation & 15) << 8) | this.register;
  }

  set circuit(circuit: number) {
    this.situation = situationOf(circuit);
    this.register = circuit & 0xff;
  }

  /** The sequencer's next step. */
  get tick(): number {
    return this.startTick + this.offset;
  }

  /** Takes up the sequencer at a tick that it has reached in some other way. */
  moveTo(tick: number): void {
    this.startTick = tick;
    this.offset = 0;
    this.endTick = 0;
  }

  /** Takes the pulses of the present slice, or else silence. The stretch ends no later than `limitTick`. */
  listen(drive: AppleDrive | undefined, limitTick: number): void {
    const { tick, clean } = this;
    this.pulses.fill(0);
    this.startTick = tick;
    if (drive && clean.take(drive, tick, MaxZeros.gcr) && Math.abs(clean.cells.cellTicks - 8) < 1 / 32) {
      this.startTick = clean.startTick;
      this.markCells();
    } else if (drive) {
      const { startTick, offsets, count } = drive.mechanism.window(tick);
      this.startTick = startTick;
      for (let i = 0; i < count; i++) this.mark(offsets[i]);
    }
    this.offset = (tick - this.startTick) | 0;
    this.endTick = Math.min(this.startTick + this.sliceTicks, limitTick);
  }

  /** Takes the steps before `toOffset`, if any are left, and gives the register. */
  readTo(toOffset: number): number {
    const register = this.stride(toOffset);
    return register < 0 ? this.readFar(toOffset) : register;
  }

  readToTick(tick: number): void {
    this.readFar((tick - this.startTick) | 0);
  }

  private readFar(toOffset: number): number {
    while (this.offset < toOffset) {
      const steps = Math.min((toOffset - this.offset) | 0, Stride.steps);
      if (this.stride((this.offset + steps) | 0) < 0) this.learn(this.pulsesOf(steps));
    }
    return this.register;
  }

  /**
   * Does nothing and gives -1, unless the steps are one stride that the table knows. It calls nothing large, so V8 can
   * always inline it.
   */
  private stride(toOffset: number): number {
    const steps = (toOffset - this.offset) | 0;
    if (steps >>> 0 > Stride.steps) return -1;
    const stride = this.strides[(Math.imul(this.pulsesOf(steps), Stride.situations) + this.situation) | 0];
    if (stride === 0) return -1;
    const register = ((this.register << stride) | (stride >> 8)) & 0xff;
    this.situation = stride >> 17;
    this.register = register;
    this.offset = toOffset;
    return register;
  }

  /** Those of the next steps, under a leading 1. */
  private pulsesOf(steps: number): number {
    const { offset } = this;
    const lead = 1 << steps;
    return ((this.pulseView.getInt32(offset >> 3, true) >> (offset & 7)) & ((lead - 1) | 0)) | lead;
  }

  private learn(pulses: number): void {
    this.strides[pulses * Stride.situations + this.situation] = learnStride(this.circuit, pulses);
  }

  private mark(offset: number): void {
    this.pulses[offset >> 3] |= 1 << (offset & 7);
  }

  /** A cell takes about 8 steps, so long runs of cells have their pulses at the same bit of one byte after another. */
  private markCells(): void {
    const { clean, pulses, pulseView } = this;
    const { firstCell, endCell } = clean.cells;
    for (let cell = firstCell; cell < endCell; ) {
      const offset = clean.offsetOf(cell);
      let count = endCell - cell;
      while (count > 1 && !clean.keepsStep(cell, count, 8)) count >>= 1;
      const runEnd = cell + count;
      for (let at = offset >> 3, earlier = pulses[at]; cell < runEnd; cell += 8, at += 8, earlier = 0) {
        const byte = clean.read(cell, 8) & (0xff00 >> Math.min(runEnd - cell, 8));
        pulseView.setInt32(at, (spread(byte >> 4) << (offset & 7)) | earlier, true);
        pulseView.setInt32(at + 4, spread(byte & 15) << (offset & 7), true);
      }
      cell = runEnd;
    }
  }
}
