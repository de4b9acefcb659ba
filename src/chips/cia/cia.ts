/**
 * The MOS 6526 CIA, of the earlier kind, whose interrupts come a cycle after their flags.
 *
 *   PA0-7, PB0-7   ports, each bit an input or an output; an input floats high. The timers can take PB6 and PB7
 *   PC, FLAG       port B's handshake: PC is low for a cycle after an access, and FLAG's fall is an interrupt
 *   CNT, SP        the serial port's clock and data; the timers can count CNT too
 *   TOD            the mains
 *   IRQ
 *
 * Fields hold what an access in `cycle` would see. Quiet stretches are passed over by arithmetic.
 * Sources: the MOS data sheet, and the results from real chips in VICE's test programs.
 */
import * as state from "../../base/state.js";
import * as R from "./registers.js";
import { SHIFT_REGISTER_STATE, ShiftRegister } from "./shift-register.js";
import { TIME_OF_DAY_STATE, TimeOfDay } from "./time-of-day.js";
import { IntervalTimer, PBON, TIMER_STATE } from "./timer.js";

const CRB_INMODE = R.CRB_COUNTS_CNT | R.CRB_COUNTS_A;
/** `icrReads` shifts down each cycle, and says when the ICR was read. */
const READ_NOW = 4;
const READ_TWO_AGO = 1;

export const CIA_FIELDS = {
  cycle: state.count,
  pra: state.u8,
  prb: state.u8,
  ddra: state.u8,
  ddrb: state.u8,
  timerA: TIMER_STATE,
  timerB: TIMER_STATE,
  timeOfDay: TIME_OF_DAY_STATE,
  serial: SHIFT_REGISTER_STATE,
  flags: state.u8,
  mask: state.int(0, R.ICR_SOURCES),
  irq: state.bool,
  isIrqDue: state.bool,
  icrReads: state.int(0, 7),
  losesTb: state.bool,
  pcCycle: state.count,
  cntIn: state.bool,
};

export const CIA_STATE = state.record(CIA_FIELDS);

export type CiaState = state.StateOf<typeof CIA_STATE>;

export class Cia {
  cycle = 0;
  /** The levels that the rest of the board allows the pins. Set them before a read. */
  inputA = 0xff;
  inputB = 0xff;
  /** The IRQ pin; true is asserted. */
  irq = false;
  /** Whether to pass over quiet stretches, which changes no result. */
  takesShortcuts = true;
  private pra = 0;
  private prb = 0;
  private ddra = 0;
  private ddrb = 0;
  private readonly timerA = new IntervalTimer(R.CRA_COUNTS_CNT);
  private readonly timerB = new IntervalTimer(CRB_INMODE);
  private readonly timeOfDay = new TimeOfDay();
  private readonly serial = new ShiftRegister();
  private flags = 0;
  private mask = 0;
  private isIrqDue = false;
  private icrReads = 0;
  /** Timer B underflowed just as the ICR was read, which makes this chip lose the flag, though not the interrupt. */
  private losesTb = false;
  /** The last cycle in which PC is low. */
  private pcCycle = 0;
  private cntIn = true;

  get outputA(): number {
    return (this.pra | ~this.ddra) & 0xff;
  }

  get outputB(): number {
    const { timerA, timerB } = this;
    let pins = (this.prb | ~this.ddrb) & 0xff;
    if (timerA.control & PBON) pins = (pins & ~0x40) | (timerA.output ? 0x40 : 0);
    if (timerB.control & PBON) pins = (pins & ~0x80) | (timerB.output ? 0x80 : 0);
    return pins;
  }

  /** Whether the ports show their pins alone, at whatever time. */
  get portsArePlain(): boolean {
    return ((this.timerA.control | this.timerB.control) & PBON) === 0;
  }

  get pc(): boolean {
    return this.pcCycle === 0 || this.cycle !== this.pcCycle;
  }

  /** The levels that the chip allows the two open-drain pins. */
  get cnt(): boolean {
    return !this.isOutput || this.serial.cnt;
  }

  get sp(): boolean {
    return !this.isOutput || this.serial.sp;
  }

  /** The first cycle that could find IRQ, CNT or SP changed, with no access or input meanwhile. */
  get nextEventCycle(): number {
    const mayInterrupt = !this.irq && this.mask !== 0;
    if (!(mayInterrupt || this.isIrqDue || this.isSending)) return Infinity;
    const { timerA, timerB, mask } = this;
    if (this.isIrqDue || !this.serial.isSettled || (mayInterrupt && this.flags & mask)) return this.cycle + 1;
    const needsA = (mask & R.ICR_TA) !== 0 || this.isSending || (mask & R.ICR_TB && timerB.control & R.CRB_COUNTS_A);
    const quietA = needsA ? timerA.quietCycles : Infinity;
    return this.cycle + 1 + Math.min(quietA, mask & R.ICR_TB ? timerB.quietCycles : Infinity);
  }

  interruptsOn(source: number): boolean {
    return (this.mask & source) !== 0;
  }

  /** Whether a register is a port's, and holds that value already. */
  holds(register: number, value: number): boolean {
    return register <= R.PRB && value === (register === R.PRA ? this.pra : this.prb);
  }

  runTo(cycle: number): void {
    const { timerA, timerB } = this;
    while (this.cycle < cycle) {
      const isQuiet =
        this.takesShortcuts &&
        this.icrReads === 0 &&
        this.serial.isSettled &&
        !this.isIrqDue &&
        (this.irq || (this.flags & this.mask) === 0);
      const cycles = isQuiet ? Math.min(cycle - this.cycle, timerA.quietCycles, timerB.quietCycles) : 0;
      if (cycles === 0) this.tick();
      else if (!this.skipPeriods(Math.min(cycle - this.cycle, timerB.quietCycles))) {
        timerA.skip(cycles);
        timerB.skip(cycles);
        this.cycle += cycles;
      }
    }
  }

  /** A register at `cycle`, with no side effects. */
  peek(register: number): number {
    // biome-ignore format: a table
    switch (register) {
      case R.PRA: return this.outputA & this.inputA;
      case R.PRB: return this.outputB & this.inputB;
      case R.DDRA: return this.ddra;
      case R.DDRB: return this.ddrb;
      case R.TA_LO: return this.timerA.counter & 0xff;
      case R.TA_HI: return this.timerA.counter >> 8;
      case R.TB_LO: return this.timerB.counter & 0xff;
      case R.TB_HI: return this.timerB.counter >> 8;
      case R.SDR: return this.serial.data;
      case R.ICR: return this.losesTb ? this.flags & ~R.ICR_TB : this.flags;
      case R.CRA: return this.timerA.control;
      case R.CRB: return this.timerB.control;
      default: return this.timeOfDay.peek(register - R.TOD_10THS);
    }
  }

  read(cycle: number, register: number): number {
    this.runTo(cycle);
    if (register >= R.TOD_10THS && register < R.SDR) return this.timeOfDay.read(register - R.TOD_10THS);
    const value = this.peek(register);
    if (register === R.PRB) this.pcCycle = cycle + 1;
    else if (register === R.ICR) {
      this.flags &= R.ICR_IR;
      this.icrReads |= READ_NOW;
      this.irq = this.losesTb = false;
    }
    return value;
  }

  write(cycle: number, register: number, value: number): void {
    const { timerA, timerB, serial } = this;
    this.runTo(cycle);
    // biome-ignore format: a table
    switch (register) {
      case R.PRA: this.pra = value; break;
      case R.PRB: this.prb = value; this.pcCycle = cycle + 1; break;
      case R.DDRA: this.ddra = value; break;
      case R.DDRB: this.ddrb = value; break;
      case R.TA_LO: timerA.writeLow(value); break;
      case R.TA_HI: timerA.writeHigh(value); break;
      case R.TB_LO: timerB.writeLow(value); break;
      case R.TB_HI: timerB.writeHigh(value); break;
      case R.SDR: serial.write(value, this.isOutput); break;
      case R.ICR: this.writeMask(value); break;
      case R.CRA: this.writeCra(value); break;
      case R.CRB: timerB.writeControl(value); break;
      default:
        if (this.timeOfDay.write(register - R.TOD_10THS, value, (timerB.control & R.CRB_ALARM) !== 0))
          this.flags |= R.ICR_ALARM;
    }
  }

  /** One cycle of the mains, on TOD. */
  pulseTod(cycle: number): void {
    this.runTo(cycle);
    if (this.timeOfDay.pulse((this.timerA.control & R.CRA_50_HZ) !== 0)) this.flags |= R.ICR_ALARM;
  }

  /** A falling edge on FLAG. */
  pulseFlag(cycle: number): void {
    this.runTo(cycle);
    this.flags |= R.ICR_FLAG;
  }

  /** The levels that the rest of the board allows CNT and SP. */
  setSerialPins(cycle: number, cnt: boolean, sp: boolean): void {
    this.runTo(cycle);
    const rises = cnt && !this.cntIn && this.cnt;
    this.cntIn = cnt;
    if (rises) this.countCnt();
    if (rises && !this.isOutput && this.serial.receive(sp)) this.flags |= R.ICR_SP;
  }

  reset(cycle: number): void {
    this.restore({ ...new Cia().save(), cycle, cntIn: this.cntIn });
  }

  save(): CiaState {
    const { cycle, pra, prb, ddra, ddrb, flags, mask, irq, isIrqDue, icrReads, losesTb, pcCycle, cntIn } = this;
    const timers = { timerA: this.timerA.save(), timerB: this.timerB.save() };
    const parts = { ...timers, timeOfDay: this.timeOfDay.save(), serial: this.serial.save() };
    const interrupts = { flags, mask, irq, isIrqDue, icrReads, losesTb };
    return { cycle, pra, prb, ddra, ddrb, ...parts, ...interrupts, pcCycle, cntIn };
  }

  restore(saved: CiaState): void {
    this.cycle = saved.cycle;
    this.pra = saved.pra;
    this.prb = saved.prb;
    this.ddra = saved.ddra;
    this.ddrb = saved.ddrb;
    this.timerA.restore(saved.timerA);
    this.timerB.restore(saved.timerB);
    this.timeOfDay.restore(saved.timeOfDay);
    this.serial.restore(saved.serial);
    this.flags = saved.flags;
    this.mask = saved.mask;
    this.irq = saved.irq;
    this.isIrqDue = saved.isIrqDue;
    this.icrReads = saved.icrReads;
    this.losesTb = saved.losesTb;
    this.pcCycle = saved.pcCycle;
    this.cntIn = saved.cntIn;
  }

  private get isOutput(): boolean {
    return (this.timerA.control & R.CRA_SP_OUTPUT) !== 0;
  }

  private get isSending(): boolean {
    return this.isOutput && this.serial.isSending;
  }

  /**
   * Passes over whole periods of a quiet timer A whose underflows change nothing. A drive leaves it running as its bit
   * clock, which underflows every few cycles.
   */
  private skipPeriods(mostCycles: number): boolean {
    const { timerB } = this;
    const { repeatCycles } = this.timerA;
    const isHeard = (this.flags & R.ICR_TA) === 0 || this.isSending || (timerB.control & R.CRB_COUNTS_A) !== 0;
    if (mostCycles < repeatCycles || isHeard) return false;
    const cycles = mostCycles - (mostCycles % repeatCycles);
    timerB.skip(cycles);
    this.cycle += cycles;
    return true;
  }

  private writeMask(value: number): void {
    this.mask = (value & R.ICR_IR ? this.mask | value : this.mask & ~value) & R.ICR_SOURCES;
    // An interrupt that is due can be called off only by the last write of an instruction such as INC.
    if (this.icrReads & READ_TWO_AGO && (this.mask & this.flags) === 0) this.isIrqDue = false;
  }

  private writeCra(value: number): void {
    if ((value ^ this.timerA.control) & R.CRA_SP_OUTPUT) this.serial.turn(!this.isOutput);
    this.timerA.writeControl(value);
  }

  private tick(): void {
    const { timerA, timerB } = this;
    const isRead = (this.icrReads & READ_NOW) !== 0;
    // IR outlasts a read by a cycle, and an interrupt that a read has just headed off still sets it for one.
    if (this.isIrqDue) {
      this.flags |= R.ICR_IR;
      this.irq = !isRead;
    } else if (!this.irq && !isRead) this.flags &= ~R.ICR_IR;
    if (timerB.tick()) {
      this.flags |= R.ICR_TB;
      this.losesTb = isRead;
    }
    if (timerA.tick()) this.underflowA();
    else if (this.serial.tick(false)) this.flags |= R.ICR_SP;
    this.isIrqDue = !this.irq && (this.flags & this.mask) !== 0;
    this.icrReads >>= 1;
    this.cycle++;
  }

  private underflowA(): void {
    const { timerB, serial } = this;
    const wasCnt = this.cnt && this.cntIn;
    this.flags |= R.ICR_TA;
    if (timerB.control & R.CRB_COUNTS_A && (wasCnt || (timerB.control & R.CRB_COUNTS_CNT) === 0)) timerB.step();
    if (serial.tick(this.isOutput)) this.flags |= R.ICR_SP;
    if (!wasCnt && this.cnt && this.cntIn) this.countCnt();
  }

  private countCnt(): void {
    const { timerA, timerB } = this;
    if (timerA.control & R.CRA_COUNTS_CNT) timerA.step();
    if ((timerB.control & CRB_INMODE) === R.CRB_COUNTS_CNT) timerB.step();
  }
}
