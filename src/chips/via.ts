/**
 * The MOS 6522 VIA.
 *
 *   PA0-7, PB0-7   ports, each bit an input or an output; an input floats high
 *   CA1, CA2       port A's edge input and its handshake line
 *   CB1, CB2       the same for port B, and the shift register's clock and data
 *   IRQ
 *
 * The inputs that no board of ours wires are in via-inputs.ts.
 * Fields hold what an access in `cycle` would see. Timers catch up by arithmetic when they are asked.
 * Sources: the MOS and Rockwell data sheets, and dumps from a real 1541 for the timers' corners.
 */
import {
  ACR,
  DDRA,
  DDRB,
  EDGES_PER_BYTE,
  FOR_GOOD,
  HANDSHAKE,
  IFR,
  INDEPENDENT,
  IRQ_CA1,
  IRQ_CA2,
  IRQ_CB1,
  IRQ_CB2,
  IRQ_SR,
  IRQ_T1,
  IRQ_T2,
  LATCH_A,
  LATCH_B,
  LOW,
  ORA,
  ORA_NO_HANDSHAKE,
  ORB,
  PCR,
  PULSE,
  SHIFT_FREE_RUNNING,
  SHIFT_MODE,
  SHIFT_OUT,
  SR,
  T1_DRIVES_PB7,
  T1_FREE_RUNNING,
  T1C_H,
  T1C_L,
  T1L_H,
  T1L_L,
  T2_COUNTS_PB6,
  T2C_H,
  T2C_L,
} from "./via-registers.js";
import { ViaCore, type ViaState } from "./via-state.js";

/** What clocks the shift register, by its mode. */
const SHIFT_CLOCKS = ["none", "t2", "phi2", "cb1", "t2", "t2", "phi2", "cb1"] as const;

export class Via extends ViaCore {
  /** The levels that the outside puts on the ports. Set them before an access or a latching edge. */
  inputA = 0xff;
  inputB = 0xff;
  /** Whether reading a port gives only its pins and clears only flags, at whatever time. It follows ACR and PCR. */
  portsArePlain = true;

  get irq(): boolean {
    return (this.ifr & this.ier) !== 0;
  }

  get outputA(): number {
    return (this.ora | ~this.ddra) & 0xff;
  }

  get outputB(): number {
    return this.withPb7((this.orb | ~this.ddrb) & 0xff);
  }

  get ca2(): boolean {
    return outputLevel(this.ca2Mode, this.ca2Strobed);
  }

  get cb2(): boolean {
    return this.acr & SHIFT_OUT ? this.shiftedOut : outputLevel(this.cb2Mode, this.cb2Strobed);
  }

  /** Whether an edge on CA1 would do more than latch and set a flag. */
  get ca1IsUrgent(): boolean {
    return (this.ier & IRQ_CA1) !== 0 || this.ca2Mode === HANDSHAKE;
  }

  /** The first cycle at which IRQ, CA2 or CB2 may have changed by itself. */
  get nextEventCycle(): number {
    if (this.mustTick) return this.cycle + 1;
    const waiting = this.ier & ~this.ifr;
    const t1 = waiting & IRQ_T1 && this.t1Armed ? (this.t1Loads ? this.t1Latch + 2 : this.t1 + 1) : Infinity;
    const t2 = waiting & IRQ_T2 && this.t2Armed && !this.t2CountsPb6 ? this.t2 + 1 : Infinity;
    return this.cycle + Math.min(t1, t2);
  }

  /** RES clears every register but the timers, their latches and the shift register. */
  reset(cycle: number): void {
    this.runTo(cycle);
    this.ora = this.orb = this.ddra = this.ddrb = this.acr = this.pcr = this.ifr = this.ier = 0;
    this.t1Armed = this.t2Armed = this.ca2Strobed = this.cb2Strobed = false;
    this.shiftEdgesLeft = 0;
    this.noteModes();
  }

  runTo(cycle: number): void {
    while (this.cycle < cycle && this.mustTick) this.tick();
    const cycles = cycle - this.cycle;
    if (cycles <= 0) return;
    this.cycle = cycle;
    this.runT1(cycles);
    if (this.t2CountsPb6) return;
    if (cycles > this.t2) this.timeOutT2();
    this.t2 = (this.t2 - cycles) & 0xffff;
  }

  /** A register as of `cycle`, with no side effects. */
  peek(register: number): number {
    // biome-ignore format: a table
    switch (register) {
      case ORB: return this.withPb7((this.orb & this.ddrb) | ((this.acr & LATCH_B ? this.irb : this.inputB) & ~this.ddrb));
      case ORA: case ORA_NO_HANDSHAKE: return this.acr & LATCH_A ? this.ira : this.inputA & this.outputA;
      case DDRB: return this.ddrb;
      case DDRA: return this.ddra;
      case T1C_L: return this.t1 & 0xff;
      case T1C_H: return this.t1 >> 8;
      case T1L_L: return this.t1Latch & 0xff;
      case T1L_H: return this.t1Latch >> 8;
      case T2C_L: return this.t2 & 0xff;
      case T2C_H: return this.t2 >> 8;
      case SR: return this.sr;
      case ACR: return this.acr;
      case PCR: return this.pcr;
      case IFR: return this.ifr | (this.irq ? 0x80 : 0);
      default: return this.ier | 0x80;
    }
  }

  read(cycle: number, register: number): number {
    if (register > DDRA || !this.portsArePlain) this.runTo(cycle);
    const value = this.peek(register);
    if (register === ORB) this.ifr &= ~portFlags(IRQ_CB1, IRQ_CB2, this.cb2Mode);
    else if (register === ORA) this.accessPortA();
    else if (register === T1C_L) this.ifr &= ~IRQ_T1;
    else if (register === T2C_L) this.ifr &= ~IRQ_T2;
    else if (register === SR) this.startShift();
    return value;
  }

  /** For how many cycles a register that has just been read will hold, if the pins do. */
  steadyCycles(register: number): number {
    if (!this.portsArePlain) return 0;
    if (register <= DDRA || register === ORA_NO_HANDSHAKE) return FOR_GOOD;
    if (this.mustTick || this.t1Loads) return 0;
    if (register === T1C_H) return this.t1 & 0xff;
    return register === IFR ? Math.min(this.t1Armed ? this.t1 : FOR_GOOD, this.t2Armed ? this.t2 : FOR_GOOD) : 0;
  }

  write(cycle: number, register: number, value: number): void {
    this.runTo(cycle);
    switch (register) {
      case ORB:
        this.orb = value;
        this.ifr &= ~portFlags(IRQ_CB1, IRQ_CB2, this.cb2Mode);
        this.cb2Strobed = this.strobe(this.cb2Mode);
        break;
      case ORA:
      case ORA_NO_HANDSHAKE:
        this.ora = value;
        if (register === ORA) this.accessPortA();
        break;
      case DDRB:
        this.ddrb = value;
        break;
      case DDRA:
        this.ddra = value;
        break;
      case T1C_L:
      case T1L_L:
        this.t1Latch = (this.t1Latch & 0xff00) | value;
        break;
      case T1C_H:
      case T1L_H:
        this.t1Latch = (value << 8) | (this.t1Latch & 0xff);
        this.ifr &= ~IRQ_T1;
        if (register === T1L_H) break;
        this.t1Loads = this.t1Armed = true;
        this.t1Pb7 = false;
        break;
      case T2C_L:
        this.t2Latch = value;
        break;
      case T2C_H:
        this.t2 = (value << 8) | this.t2Latch;
        this.t2Holds = this.t2Armed = true;
        this.t2LoadsLow = false;
        this.ifr &= ~IRQ_T2;
        break;
      case SR:
        this.sr = value;
        this.startShift();
        break;
      case ACR:
        if (value & ~this.acr & T1_DRIVES_PB7) this.t1Pb7 = true;
        if ((value & SHIFT_MODE) === 0) this.ifr &= ~IRQ_SR;
        this.acr = value;
        this.noteModes();
        break;
      case PCR:
        this.pcr = value;
        this.noteModes();
        break;
      case IFR:
        this.ifr &= ~value;
        break;
      default:
        this.ier = value & 0x80 ? (this.ier | value) & 0x7f : this.ier & ~value;
    }
  }

  setCa1(level: boolean): void {
    if (level !== this.ca1 && level === ((this.pcr & 0x01) !== 0)) this.pulseCa1();
    this.ca1 = level;
  }

  /** A pulse too short to matter, and so an active edge whichever is selected. */
  pulseCa1(): void {
    this.ira = this.inputA & this.outputA;
    this.ifr |= IRQ_CA1;
    if (this.ca2Mode === HANDSHAKE) this.ca2Strobed = false;
  }

  setCb1(level: boolean): void {
    if (level === this.cb1) return;
    this.cb1 = level;
    if (this.shiftClock === "cb1") this.shift();
    if (level !== ((this.pcr & 0x10) !== 0)) return;
    this.irb = this.inputB;
    this.ifr |= IRQ_CB1;
    if (this.cb2Mode === HANDSHAKE) this.cb2Strobed = false;
  }

  save(cycle: number): ViaState {
    this.runTo(cycle);
    return this.snapshot();
  }

  override restore(saved: ViaState): void {
    super.restore(saved);
    this.noteModes();
  }

  /** One cycle, the plain way. */
  tick(): void {
    this.cycle++;
    this.runT1(1);
    if (this.shiftDelay > 0 && --this.shiftDelay === 0) this.clockShift();
    if (this.shiftClock === "phi2" && this.shiftEdgesLeft > 0) this.shiftDelay ||= 1;

    if (this.t2LoadsLow) {
      this.t2 = (this.t2 & 0xff00) | this.t2Latch;
      this.t2LoadsLow = false;
    } else if (!this.t2Holds && !this.t2CountsPb6) this.countT2();
    this.t2Holds = false;
    this.t2CountsPb6 = (this.acr & T2_COUNTS_PB6) !== 0;

    if (this.pulseCyclesLeft > 0 && --this.pulseCyclesLeft === 0) {
      if (this.ca2Mode === PULSE) this.ca2Strobed = false;
      if (this.cb2Mode === PULSE) this.cb2Strobed = false;
    }
  }

  protected get ca2Mode(): number {
    return (this.pcr >> 1) & 7;
  }

  protected get cb2Mode(): number {
    return this.pcr >> 5;
  }

  private get shiftClock(): (typeof SHIFT_CLOCKS)[number] {
    return SHIFT_CLOCKS[(this.acr & SHIFT_MODE) >> 2];
  }

  /** Whether something is under way that arithmetic does not cover. */
  private get mustTick(): boolean {
    const settling = this.t2Holds || this.t2LoadsLow || this.t2CountsPb6 !== ((this.acr & T2_COUNTS_PB6) !== 0);
    if (settling || this.pulseCyclesLeft + this.shiftDelay > 0) return true;
    return (
      (this.acr & SHIFT_MODE) !== 0 &&
      (this.shiftClock === "t2" || (this.shiftClock === "phi2" && this.shiftEdgesLeft > 0))
    );
  }

  private noteModes(): void {
    this.portsArePlain = (this.acr & T1_DRIVES_PB7) === 0 && !strobes(this.ca2Mode) && !strobes(this.cb2Mode);
  }

  private withPb7(port: number): number {
    return this.acr & T1_DRIVES_PB7 ? (port & 0x7f) | (this.t1Pb7 ? 0x80 : 0) : port;
  }

  private accessPortA(): void {
    this.ifr &= ~portFlags(IRQ_CA1, IRQ_CA2, this.ca2Mode);
    this.ca2Strobed = this.strobe(this.ca2Mode);
  }

  /** Whether an access pulls a line of that mode low. A pulse lasts through the next cycle. */
  private strobe(mode: number): boolean {
    if (mode === PULSE) this.pulseCyclesLeft = 2;
    return strobes(mode);
  }

  /** T1 counts N, ..., 0, FFFF and reloads, in one-shot mode too. */
  private runT1(cycles: number): void {
    let left = cycles;
    if (this.t1Loads) {
      this.t1 = this.t1Latch;
      this.t1Loads = false;
      left--;
    }
    if (left <= this.t1) {
      this.t1 = (this.t1 - left) | 0;
      return;
    }
    const sinceFirst = left - this.t1 - 1;
    const period = this.t1Latch + 2;
    const sinceLast = (sinceFirst % period) | 0;
    this.t1Loads = sinceLast === 0;
    this.t1 = sinceLast === 0 ? 0xffff : period - 1 - sinceLast;
    if (!this.t1Armed) return;
    this.ifr |= IRQ_T1;
    this.t1Armed = (this.acr & T1_FREE_RUNNING) !== 0;
    if (!this.t1Armed || ((sinceFirst - sinceLast) / period) % 2 === 0) this.t1Pb7 = !this.t1Pb7;
  }

  protected countT2(): void {
    if (this.t2 === 0) this.timeOutT2();
    if ((this.t2 & 0xff) === 0 && this.shiftClock === "t2") {
      this.t2LoadsLow = true;
      this.shiftDelay = 2;
    }
    this.t2 = (this.t2 - 1) & 0xffff;
  }

  private timeOutT2(): void {
    if (this.t2Armed) this.ifr |= IRQ_T2;
    this.t2Armed = false;
  }

  private startShift(): void {
    this.ifr &= ~IRQ_SR;
    if (this.shiftEdgesLeft === 0 && this.shiftClock !== "none") this.shiftEdgesLeft = EDGES_PER_BYTE;
  }

  private clockShift(): void {
    if (this.shiftEdgesLeft === 0 || this.shiftClock === "none" || this.shiftClock === "cb1") return;
    this.cb1 = this.shiftEdgesLeft % 2 === 1;
    this.shift();
  }

  /** An edge of CB1: a bit goes out as it falls, and comes in as it rises. */
  private shift(): void {
    const out = (this.acr & SHIFT_OUT) !== 0;
    if (out && !this.cb1) this.shiftedOut = this.sr >= 0x80;
    if (out !== this.cb1) this.sr = ((this.sr << 1) & 0xff) | Number(out ? this.shiftedOut : this.cb2In);
    if (this.shiftEdgesLeft === 0 || --this.shiftEdgesLeft > 0) return;
    if ((this.acr & SHIFT_MODE) === SHIFT_FREE_RUNNING) this.shiftEdgesLeft = EDGES_PER_BYTE;
    else this.ifr |= IRQ_SR;
  }
}

function strobes(mode: number): boolean {
  return mode === HANDSHAKE || mode === PULSE;
}

function outputLevel(mode: number, strobed: boolean): boolean {
  return strobes(mode) ? !strobed : mode !== LOW;
}

/** The flags that an access to a port clears. */
function portFlags(line1: number, line2: number, line2Mode: number): number {
  return line2Mode < HANDSHAKE && line2Mode & INDEPENDENT ? line1 : line1 | line2;
}
