/**
 * Works out, in one pass over a slice's pulses, every BYTE READY and SYNC edge that the circuit will give if
 * the CPU leaves it alone. The board then answers from these lists, and runs the real circuit only when the CPU
 * changes one of its inputs.
 */
import { lowerBound, type Track } from "../../disk/track.js";
import { NO_PULSE } from "../../drive/amplifier.js";
import type { EvenCells } from "../../drive/even-cells.js";
import type { Mechanism } from "../../drive/mechanism.js";
import { FILTER_TICKS, type GcrCircuit, LONG_AGO_TICKS, SYNC_BITS } from "./gcr-circuit.js";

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
  /** For each byte, the offset of its eighth bit; then NO_PULSE. The first is the last byte before the forecast. */
  readonly byteOffsets = new Int32Array(MAX_EDGES);
  readonly bytes = new Uint8Array(MAX_EDGES);
  byteCount = 0;
  /** The offsets at which SYNC turns on, then off, and so on; then NO_PULSE. */
  readonly syncEdges = new Int32Array(MAX_EDGES);
  private edgeCount = 0;
  // The circuit as the pass goes, with times as offsets.
  shifter = 0;
  private bitCount = 0;
  /** Bits shifted since the last byte boundary, which SYNC keeps out of `bitCount`. */
  private heldBits = 0;
  private pulse = 0;
  private carry = 0;
  private uf4 = 0;
  private wrapped = false;
  // All that a forecast of a whole slice of cells follows from. For any other, there is no `track`.
  private track: Track | undefined = undefined;
  private startAngle = 0;
  private spanAngle = 0;
  private readState = 0.5;
  private readonly circuit: GcrCircuit;
  private readonly mechanism: Mechanism;

  constructor(circuit: GcrCircuit, mechanism: Mechanism) {
    this.circuit = circuit;
    this.mechanism = mechanism;
  }

  /**
   * Forecasts from where the circuit is to the end of the spindle's slice, which must be the one that holds its tick; for
   * a disk at rest, for good. If the same cells meet the circuit in the same state as last time, the lists still hold.
   */
  make(): void {
    const { circuit, mechanism } = this;
    const { spindle } = mechanism;
    const { tick } = circuit;
    this.startTick = spindle.atRest ? tick - (tick % 16) : spindle.startTick;
    this.endTick = spindle.atRest ? Infinity : spindle.endTick;
    const from = (tick - this.startTick) | 0;
    const isWhole = from === 0 && !circuit.writing && !spindle.atRest;
    const track = isWhole ? mechanism.disk?.track(mechanism.track, mechanism.head) : undefined;
    const { startAngle, spanAngle } = spindle;
    const { readState } = circuit;
    const isSameArc = track && track === this.track && startAngle === this.startAngle && spanAngle === this.spanAngle;
    if (isSameArc && readState === this.readState) return;
    this.track = track;
    this.startAngle = startAngle;
    this.spanAngle = spanAngle;
    this.readState = readState;

    this.begin(from);
    if (!spindle.atRest) {
      const cells = track && mechanism.evenCells(tick);
      if (!circuit.writing && !(cells && this.passCells(cells))) {
        const { offsets, count } = mechanism.window(tick);
        // Pulses may hold noise, which differs from turn to turn.
        this.track = undefined;
        if (cells) this.begin(from);
        this.passPulses(offsets, lowerBound(offsets, from, count), count);
      }
      this.passCarries(spindle.sliceTicks);
    }
    this.byteOffsets[this.byteCount] = this.syncEdges[this.edgeCount] = NO_PULSE;
  }

  /** Puts the circuit where it would be at `endTick`. It must be reading, and have had a byte or a whole slice to go. */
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

  /** Takes the circuit's state, which is that of the offset `from`. */
  private begin(from: number): void {
    const { circuit } = this;
    this.byteCount = this.edgeCount = this.heldBits = 0;
    this.shifter = circuit.readShifter;
    this.bitCount = circuit.bitCount;
    this.pulse = from - circuit.ticksSincePulse;
    this.carry = from + circuit.ticksToCarry;
    this.uf4 = circuit.uf4;
    this.wrapped = circuit.wrapped;
    this.addByte(from - circuit.ticksSinceByte, circuit.lastByte);
    if (circuit.sync) this.syncEdges[this.edgeCount++] = -1;
  }

  private addByte(offset: number, value: number): void {
    this.heldBits = 0;
    this.bytes[this.byteCount] = value;
    this.byteOffsets[this.byteCount++] = offset;
  }

  /**
   * Where each cell gives one shift, the bits read are the cells, and are taken a byte at a time, up to the slice's last
   * pulse. False, with the pass spoilt, at a wrong density or three zeros in a row: fewer never let noise in.
   */
  private passCells(cells: EvenCells): boolean {
    const { carryTicks } = this.circuit;
    const { firstCell, endCell, cellTicks } = cells;
    // Three cells must give three shifts. Then one and two are in step too.
    if (Math.abs(3 * cellTicks - 12 * carryTicks) > 2 * carryTicks - 3) return false;
    const [before, after] = [cells.read(firstCell - 2, 5), cells.read(endCell - 3, 6)];
    if (hasThreeZeros(cells.read(firstCell - 3, 6), 4) || hasThreeZeros(after, 4)) return false;
    let cell = firstCell + Math.clz32(before & 7) - 29;
    const lastCell = endCell - 1 - trailingZeros(after >> 3);
    const first = cells.offsetOf(cell);
    if (first - this.pulse < FILTER_TICKS) return false;
    this.passCarries(first);

    const { byteOffsets, bytes } = this;
    while (cell < lastCell) {
      let shifter = this.shifter | 0;
      let byteCount = this.byteCount | 0;
      let count = (8 - this.bitCount) | 0;
      for (; ((cell + count) | 0) <= lastCell; count = 8) {
        const shifted = (shifter << count) | cells.read(cell, count);
        if (hasThreeZeros(shifted, count) || hasTenOnes(shifted)) break;
        shifter = shifted & SYNC_BITS;
        cell = (cell + count) | 0;
        byteOffsets[byteCount] = this.shiftOffset(cells, (cell - 1) | 0, shifter);
        bytes[byteCount++] = shifter;
      }
      if (byteCount > this.byteCount) this.heldBits = this.bitCount = 0;
      this.byteCount = byteCount;
      this.shifter = shifter;
      for (const end = Math.min(cell + count, lastCell); cell < end; cell++) {
        const bit = cells.read(cell, 1);
        const shifted = (this.shifter << 1) | bit;
        if (hasThreeZeros(shifted, 1)) return false;
        this.shift(bit, this.shiftOffset(cells, cell, shifted));
      }
    }
    this.restartAt(cells.offsetOf(lastCell));
    return true;
  }

  /** When `cell` is shifted in: so many carries after the pulse of the last 1, which `shifter` shows. */
  private shiftOffset(cells: EvenCells, cell: number, shifter: number): number {
    const zeros = trailingZeros(shifter);
    return (cells.offsetOf((cell - zeros) | 0) + Math.imul(4 * zeros + 2, this.circuit.carryTicks)) | 0;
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
      let shifter = this.shifter | 0;
      let bitCount = this.bitCount | 0;
      let byteCount = this.byteCount | 0;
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
      this.restartAt(pulse);
    }
  }

  private restartAt(pulse: number): void {
    this.pulse = pulse;
    this.carry = pulse + this.circuit.carryTicks;
    this.uf4 = 0;
    this.wrapped = false;
  }

  /** Lets UE7 and UF4 run with no pulse up to `end`. */
  private passCarries(end: number): void {
    const { carryTicks } = this.circuit;
    for (; this.carry < end; this.carry += carryTicks) {
      this.uf4 = (this.uf4 + 1) & 15;
      if ((this.uf4 & 3) !== 2) continue;
      this.wrapped = true;
      this.shift(this.uf4 === 2 ? 1 : 0, this.carry);
    }
  }

  private shift(bit: number, offset: number): void {
    this.shifter = ((this.shifter << 1) | bit) & SYNC_BITS;
    const sync = this.shifter === SYNC_BITS && !this.circuit.writing;
    if (sync !== ((this.edgeCount & 1) === 1)) this.syncEdges[this.edgeCount++] = offset;
    if (sync) {
      this.heldBits += this.bitCount + 1;
      this.bitCount = 0;
    } else if (++this.bitCount === 8) {
      this.bitCount = 0;
      this.addByte(offset, this.shifter);
    }
  }
}

/** Whether three zeros in a row end at any of the low `count` bits. */
function hasThreeZeros(bits: number, count: number): boolean {
  return (~(bits | (bits >> 1) | (bits >> 2)) & ((1 << count) - 1)) !== 0;
}

function hasTenOnes(bits: number): boolean {
  const two = bits & (bits >> 1);
  const four = two & (two >> 2);
  return (four & (four >> 4) & (two >> 8)) !== 0;
}

/** Of bits that end in at most two. */
function trailingZeros(bits: number): number {
  return (0b00_01_00_10 >> ((bits & 3) << 1)) & 3;
}
