/**
 * Works out, in one pass over a slice's pulses, every BYTE READY and SYNC edge that the circuit will give if
 * the CPU leaves it alone. The board then answers from these lists, and runs the real circuit only when the CPU
 * changes one of its inputs.
 */
import { lowerBound } from "../disk/track.js";
import { NO_PULSE, type PulseWindow } from "../drive/amplifier.js";
import { FILTER_TICKS, type GcrCircuit, LONG_AGO_TICKS, SYNC_BITS } from "./gcr-circuit.js";

/** From the eighth bit to the moment when the CPU and the VIA can act on BYTE READY. Checked with a real protection. */
const BYTE_READY_TICKS = 10;
/** Ample for a slice of 16,000 ticks. */
const MAX_EDGES = 128;

/** How many bits an interval between pulses shifts in, by density and then by its ticks, up to four cells. */
const SHIFT_COUNTS = [16, 15, 14, 13].map((carryTicks) =>
  Uint8Array.from({ length: 18 * carryTicks + 1 }, (_, ticks) => (ticks + 2 * carryTicks - 1) / (4 * carryTicks)),
);

export class GcrForecast {
  /** The tick that offsets count from, which starts a CPU cycle, and the one at which the forecast ends. */
  startTick = 0;
  endTick = 0;
  /** For each byte, the first cycle from `startTick` that sees its BYTE READY; then NO_PULSE. */
  readonly readyCycles = new Int32Array(MAX_EDGES);
  readonly bytes = new Uint8Array(MAX_EDGES);
  byteCount = 0;
  /** The offsets at which SYNC turns on, then off, and so on; then NO_PULSE. */
  readonly syncEdges = new Int32Array(MAX_EDGES);
  private edgeCount = 0;
  // The circuit as the pass goes, with times as offsets.
  private shifter = 0;
  private bitCount = 0;
  private readonly byteOffsets = new Int32Array(MAX_EDGES);
  /** Bits shifted since the last byte boundary, which SYNC keeps out of `bitCount`. */
  private heldBits = 0;
  private pulse = 0;
  private carry = 0;
  private uf4 = 0;
  private wrapped = false;
  private readonly circuit: GcrCircuit;

  constructor(circuit: GcrCircuit) {
    this.circuit = circuit;
  }

  /** Forecasts from where the circuit is to the end of `window`; with none, for a disk at rest. */
  make(window: PulseWindow | undefined): void {
    const { circuit } = this;
    this.startTick = window ? window.startTick : circuit.tick - (circuit.tick % 16);
    this.endTick = window ? window.endTick : Infinity;
    const from = (circuit.tick - this.startTick) | 0;
    this.byteCount = this.edgeCount = this.heldBits = 0;
    this.shifter = circuit.readShifter;
    this.bitCount = circuit.bitCount;
    this.pulse = from - circuit.ticksSincePulse;
    this.carry = from + circuit.ticksToCarry;
    this.uf4 = circuit.uf4;
    this.wrapped = circuit.wrapped;
    this.addByte(from - circuit.ticksSinceByte, circuit.lastByte);
    if (circuit.sync) this.syncEdges[this.edgeCount++] = -1;
    if (window) {
      if (!circuit.writing)
        this.passPulses(window.offsets, lowerBound(window.offsets, from, window.count), window.count);
      this.passCarries((window.endTick - window.startTick) | 0);
    }
    for (let i = 0; i < this.byteCount; i++) this.readyCycles[i] = (this.byteOffsets[i] + BYTE_READY_TICKS + 15) >> 4;
    this.readyCycles[this.byteCount] = this.syncEdges[this.edgeCount] = NO_PULSE;
  }

  /** Puts the circuit where it would be at `endTick`. It must be reading, and have most of a slice to go. */
  adopt(): void {
    const { circuit } = this;
    const end = (this.endTick - this.startTick) | 0;
    circuit.tick = this.endTick;
    circuit.ticksToCarry = this.carry - end;
    circuit.ticksSincePulse = Math.min(end - this.pulse, FILTER_TICKS);
    circuit.ticksSinceByte = Math.min(end - this.byteOffsets[this.byteCount - 1], LONG_AGO_TICKS);
    circuit.uf4 = this.uf4;
    circuit.wrapped = this.wrapped;
    circuit.readShifter = this.shifter;
    circuit.bitCount = this.bitCount;
    circuit.lastByte = this.bytes[this.byteCount - 1];
    // With no new byte, a long SYNC has emptied the write shifter.
    const loaded = this.byteCount > 1 ? circuit.loadFor(circuit.lastByte) : 0;
    circuit.writeShifter = (loaded << Math.min(this.heldBits + this.bitCount, 8)) & 0xff;
  }

  private addByte(offset: number, value: number): void {
    this.heldBits = 0;
    this.bytes[this.byteCount] = value;
    this.byteOffsets[this.byteCount++] = offset;
  }

  /** Takes each ordinary interval in one go, and leaves the rest, and whatever nears SYNC, to `passCarries`. */
  private passPulses(offsets: Int32Array, first: number, count: number): void {
    const { carryTicks, density } = this.circuit;
    const { byteOffsets, bytes } = this;
    const shiftCounts = SHIFT_COUNTS[density];
    const longest = shiftCounts.length - 1;
    for (let index = first; index < count; ) {
      let pulse = offsets[index++];
      if (pulse - this.pulse < FILTER_TICKS) continue;
      this.passCarries(pulse);
      let { shifter, bitCount, byteCount } = this;
      for (; (shifter & 0x1ff) !== 0x1ff; index++) {
        const interval = offsets[index] - pulse;
        if (interval < FILTER_TICKS || interval > longest) break;
        const shifts = shiftCounts[interval];
        shifter = ((shifter << 1) | 1) << (shifts - 1);
        bitCount += shifts;
        // Stores a byte every time and keeps it if it is whole, since that branch would be mispredicted.
        const whole = bitCount >> 3;
        bitCount &= 7;
        byteOffsets[byteCount] = (pulse + Math.imul(4 * (shifts - bitCount) - 2, carryTicks)) | 0;
        bytes[byteCount] = shifter >> bitCount;
        byteCount += whole;
        pulse = (pulse + interval) | 0;
      }
      if (byteCount > this.byteCount) this.heldBits = 0;
      this.byteCount = byteCount;
      this.shifter = shifter & SYNC_BITS;
      this.bitCount = bitCount;
      this.pulse = pulse;
      this.carry = pulse + carryTicks;
      this.uf4 = 0;
      this.wrapped = false;
    }
  }

  /** Lets UE7 and UF4 run with no pulse up to `end`. */
  private passCarries(end: number): void {
    const { carryTicks, writing } = this.circuit;
    for (; this.carry < end; this.carry += carryTicks) {
      this.uf4 = (this.uf4 + 1) & 15;
      if ((this.uf4 & 3) !== 2) continue;
      this.wrapped = true;
      this.shifter = ((this.shifter << 1) | (this.uf4 === 2 ? 1 : 0)) & SYNC_BITS;
      const sync = this.shifter === SYNC_BITS && !writing;
      if (sync !== ((this.edgeCount & 1) === 1)) this.syncEdges[this.edgeCount++] = this.carry;
      if (sync) {
        this.heldBits += this.bitCount + 1;
        this.bitCount = 0;
      } else if (++this.bitCount === 8) {
        this.bitCount = 0;
        this.addByte(this.carry, this.shifter);
      }
    }
  }
}
