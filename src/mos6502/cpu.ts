/**
 * An NMOS 6502: one bus access a cycle, dummy accesses included, and it can stop between any two.
 * Pins: IRQ, NMI, SO and RES. There is no RDY.
 */
import * as state from "../base/state.js";
import { add, andRotate, C, compare, D, I, modify, N, NZ, subtract, V, withNZ, Z } from "./alu.js";
import {
  HAS_OPERAND,
  MODIFICATION,
  OPERATION,
  Operation,
  STEP_MASK,
  STEPS,
  STEPS_PER_OPCODE,
  STORES,
  Step,
  WRITES,
} from "./steps.js";

/** In a page table: accesses to this page go to `read` or `write`. */
export const DEVICE = -1;

/** Plain memory is reached through tables, and all else through calls, during which `cpu.cycle` is that access's. */
export interface Bus {
  readonly memory: Uint8Array;
  /** For each of the 256 pages, where it starts in `memory`, or DEVICE. */
  readonly readPages: Int32Array;
  readonly writePages: Int32Array;
  read(address: number): number;
  write(address: number, value: number): void;
  /** For a machine that drives SO: the next value of `cpu.overflowCycle` after `cycle`. */
  nextOverflowCycle?(cycle: number): number;
}

const BRK = 0x00;
/** The two status bits that exist only on the stack. */
const BREAK = 0x10;
const ONE = 0x20;
/** ANE and LXA mix in a value that varies between chips; this is the commonest. */
const MAGIC = 0xee;
/** The flag that a branch tests, by the top two bits of its opcode. */
const BRANCH_FLAG = Uint8Array.of(N, V, C, Z);
/** A run is done in pieces this long at most, to count in small integers. */
const MAX_PIECE_CYCLES = 1 << 28;

/** Why the BRK sequence is running. */
const enum Cause {
  Opcode,
  Interrupt,
  Reset,
}

export const CPU_STATE = state.record({
  cycle: state.count,
  pc: state.u16,
  a: state.u8,
  x: state.u8,
  y: state.u8,
  s: state.u8,
  p: state.u8,
  irq: state.bool,
  nmiPending: state.bool,
  polls: state.int(0, 7),
  cause: state.int(Cause.Opcode, Cause.Reset),
  step: state.int(0, 256 * STEPS_PER_OPCODE - 1),
  addressBus: state.u16,
  dataBus: state.u8,
  held: state.u16,
  instructionAddress: state.u16,
});

export class Cpu {
  /** The cycles that have been run, so also the number of the next one. */
  cycle = 0;
  pc = 0;
  a = 0;
  x = 0;
  y = 0;
  s = 0;
  p = ONE | I;
  /** The IRQ pin; true is asserted. It counts from the next cycle, or from this one if a device's access sets it. */
  irq = false;
  /** The SO pin: V is set before this cycle. Leave it alone once that cycle has come. */
  overflowCycle = Infinity;
  /** The last value on the data bus, which is what an open address reads as. */
  dataBus = 0;
  /** Where the latest instruction to be fetched began. */
  instructionAddress = 0;
  /** `run` returns early when the next cycle would fetch from here; -1 for nowhere. */
  stopAddress = -1;
  /** Whether waits are passed over in one go, which changes no result. */
  takesShortcuts = true;
  /** May be replaced between runs, to watch every access. */
  bus: Bus;
  private nmiPending = false;
  /** Whether an interrupt was wanted in each of the last three cycles, the latest in bit 0. */
  private polls = 0;
  private cause: number = Cause.Opcode;
  /** Indexes STEPS for the next cycle; 0 between instructions. */
  private step = 0;
  private addressBus = 0;
  /** An address, or a part of one, on its way. */
  private held = 0;
  private limitCycle = 0;

  constructor(bus: Bus) {
    this.bus = bus;
    this.reset();
  }

  /** Whether the next cycle fetches an opcode from `pc`. */
  get betweenInstructions(): boolean {
    return this.step === 0;
  }

  /** Whether the next cycle starts the instruction at `pc`, and not an interrupt. */
  get aboutToExecute(): boolean {
    return this.step === 0 && (this.polls & 2) === 0 && this.cause !== Cause.Reset;
  }

  get stopped(): boolean {
    return this.pc === this.stopAddress && this.aboutToExecute;
  }

  /** The registers other than `pc`, and the interrupt logic, as one number to compare. */
  get fingerprint(): number {
    return (
      (this.a | (this.x << 8) | (this.y << 16) | (this.s << 24)) * 2 ** 12 +
      (this.p << 4) +
      (this.polls << 1) +
      Number(this.irq)
    );
  }

  get jammed(): boolean {
    return (STEPS[this.step] & STEP_MASK) === Step.Jammed;
  }

  /** Starts the seven cycles of the reset sequence. */
  reset(): void {
    this.cause = Cause.Reset;
    this.nmiPending = false;
    this.step = 0;
    this.addressBus = this.pc;
  }

  /** A falling edge on NMI. */
  nmi(): void {
    this.nmiPending = true;
  }

  /** Drops what the CPU is doing, a reset or a jam too, and goes on at `address`. */
  jump(address: number): void {
    this.pc = this.addressBus = address;
    this.step = this.polls = 0;
    this.cause = Cause.Opcode;
  }

  /** For a device, during an access: makes `run` return once `cycle` is reached, and at the soonest after this access. */
  endRunAt(cycle: number): void {
    if (cycle < this.limitCycle) this.limitCycle = cycle;
  }

  /** Runs until `limitCycle`, or until an instruction ends and leaves it `stopped`. */
  run(limitCycle: number): void {
    this.limitCycle = limitCycle;
    this.resume();
  }

  /** Goes on with a run that stopped. */
  resume(): void {
    while (this.cycle < this.limitCycle) {
      this.takeOverflow();
      this.runPiece();
      if (this.stopped) break;
    }
    this.takeOverflow();
  }

  save(): state.StateOf<typeof CPU_STATE> {
    return CPU_STATE(this);
  }

  restore(saved: state.StateOf<typeof CPU_STATE>): void {
    Object.assign(this, saved);
  }

  private takeOverflow(): void {
    if (this.cycle < this.overflowCycle) return;
    this.p |= V;
    this.overflowCycle = this.bus.nextOverflowCycle?.(this.cycle) ?? Infinity;
  }

  // One function, so that the registers stay in the machine's own.
  private runPiece(): void {
    const { bus, stopAddress } = this;
    const { memory, readPages, writePages } = bus;
    let { pc, a, x, y, s, p, polls, step, held, addressBus: address, dataBus: data } = this;
    let left = Math.min(Math.min(this.limitCycle, this.overflowCycle) - this.cycle, MAX_PIECE_CYCLES) | 0;
    let endCycle = this.cycle + left;
    let wanted = this.nmiPending ? 2 * I : this.irq ? I : 0;

    do {
      const entry = STEPS[step];
      const opcode = step >> 3;

      let base: number;
      let writes = false;
      if (entry < WRITES || this.cause === Cause.Reset) {
        base = readPages[address >> 8];
        if (base >= 0) data = memory[base + (address & 0xff)];
      } else {
        writes = true;
        if (entry & STORES) {
          const operation = OPERATION[opcode];
          if (operation === Operation.Sta || operation === Operation.Pha) data = a;
          else if (operation === Operation.Stx) data = x;
          else if (operation === Operation.Sty) data = y;
          else if (operation === Operation.Php) data = p | BREAK;
          else if (operation === Operation.Sax) data = a & x;
          else {
            // These store a register ANDed with the base's high byte plus 1. Past a page, that is the high byte too.
            if (operation === Operation.Tas) s = a & x;
            data = (operation === Operation.Shx ? x : operation === Operation.Shy ? y : a & x) & ((held >> 8) + 1);
            if (address !== held) address = (data << 8) | (address & 0xff);
          }
        } else if ((entry & STEP_MASK) === Step.Execute) data = held;
        else if ((entry & STEP_MASK) === Step.BeforePushLow) data = pc >> 8;
        else if ((entry & STEP_MASK) === Step.BeforeVector) data = this.cause === Cause.Opcode ? p | BREAK : p;
        else if ((entry & STEP_MASK) !== Step.WriteOld) data = pc & 0xff;
        base = writePages[address >> 8];
        if (base >= 0) memory[base + (address & 0xff)] = data;
      }
      if (base < 0) {
        this.cycle = endCycle - left;
        this.dataBus = data;
        if (writes) bus.write(address, data);
        else data = bus.read(address) & 0xff;
        wanted = this.nmiPending ? 2 * I : this.irq ? I : 0;
        if (this.limitCycle < endCycle || this.overflowCycle < endCycle) {
          left = Math.max(Math.min(this.limitCycle, this.overflowCycle) - this.cycle, 1) | 0;
          endCycle = this.cycle + left;
        }
      }
      left--;
      step++;
      polls = ((polls << 1) & 7) | (wanted > (p & I) ? 1 : 0);

      switch (entry & STEP_MASK) {
        case Step.Fetch:
          // An interrupt is taken if it was wanted in the last cycle but one of the instruction before.
          if (polls & 4 && this.cause === Cause.Opcode) this.cause = Cause.Interrupt;
          if (this.cause !== Cause.Opcode) {
            step = BRK * STEPS_PER_OPCODE + 1;
            continue;
          }
          this.instructionAddress = pc;
          step = data * STEPS_PER_OPCODE + 1;
          address = (pc + 1) & 0xffff;
          pc = (address + HAS_OPERAND[data]) & 0xffff;
          continue;
        case Step.ZeroPage:
          address = data;
          continue;
        case Step.IndexZeroPageX:
          address = (address + x) & 0xff;
          continue;
        case Step.IndexZeroPageY:
          address = (address + y) & 0xff;
          continue;
        case Step.AddressLow:
          held = data;
          address = pc;
          pc = (pc + 1) & 0xffff;
          continue;
        case Step.AddressHigh:
          address = (data << 8) | (held & 0xff);
          continue;
        case Step.AddressHighX:
        case Step.AddressHighY: {
          const low = (held & 0xff) + ((entry & STEP_MASK) === Step.AddressHighX ? x : y);
          address = (data << 8) | (low & 0xff);
          held = low >> 8;
          // Only a plain read can trust the first try.
          if (held === 0 && STEPS[step + 1] === Step.Execute) step++;
          continue;
        }
        case Step.FixPage: {
          const unfixed = address;
          address = (address + (held << 8)) & 0xffff;
          held = unfixed;
          continue;
        }
        case Step.PointerLow:
          held = data;
          address = (address & 0xff00) | ((address + 1) & 0xff);
          continue;
        case Step.ReadOld:
          continue;
        case Step.WriteOld: {
          const result = modify(MODIFICATION[opcode], data, p);
          held = result & 0xff;
          p = result >> 8;
          continue;
        }
        case Step.BranchOffset:
          if (((p & BRANCH_FLAG[opcode >> 6]) === 0) === ((opcode & 0x20) === 0)) {
            held = (pc + ((data << 24) >> 24)) & 0xffff;
            address = pc;
            continue;
          }
          break;
        case Step.BranchTaken:
          if ((held ^ pc) > 0xff) {
            address = (pc & 0xff00) | (held & 0xff);
            continue;
          }
          // This cycle does not poll for interrupts.
          polls = (polls >> 1) | (polls & 1);
          if (held === this.instructionAddress && left > 3 && polls === 0 && this.canSkipWait(held)) {
            // SO may have set V since the branch tested it.
            if (((p & BRANCH_FLAG[opcode >> 6]) === 0) === ((opcode & 0x20) === 0)) left = ((left - 1) % 3) + 1;
          }
          pc = held;
          break;
        case Step.BranchFixPage:
          pc = held;
          break;
        case Step.JumpHigh:
          pc = (data << 8) | (held & 0xff);
          if (opcode === BRK) {
            // The handler's first instruction always runs.
            polls = 0;
            this.cause = Cause.Opcode;
          } else if (
            opcode === 0x4c &&
            pc === this.instructionAddress &&
            left > 3 &&
            polls === 0 &&
            this.canSkipWait(pc)
          ) {
            left = ((left - 1) % 3) + 1;
          }
          break;
        case Step.BeforePush:
        case Step.BeforePushHigh:
        case Step.BeforePushLow:
        case Step.BeforePushStatus:
          address = 0x100 | s;
          s = (s - 1) & 0xff;
          continue;
        case Step.BeforeStack:
          address = 0x100 | s;
          continue;
        case Step.BeforePull:
          s = (s + 1) & 0xff;
          address = 0x100 | s;
          continue;
        case Step.PullStatus:
          p = (data & ~BREAK) | ONE;
          s = (s + 1) & 0xff;
          address = 0x100 | s;
          continue;
        case Step.PullLow:
          held = data;
          s = (s + 1) & 0xff;
          address = 0x100 | s;
          continue;
        case Step.ReturnHigh:
          address = (data << 8) | (held & 0xff);
          continue;
        case Step.AfterReturn:
          pc = (address + 1) & 0xffff;
          break;
        case Step.CallLow:
          held = data;
          address = 0x100 | s;
          continue;
        case Step.BeforeCallHigh:
          address = pc;
          continue;
        case Step.BreakPadding:
          if (this.cause === Cause.Opcode) pc = (pc + 1) & 0xffff;
          address = 0x100 | s;
          s = (s - 1) & 0xff;
          continue;
        case Step.BeforeVector:
          p |= I;
          // An NMI that comes this late takes over a BRK or an IRQ.
          address = this.cause === Cause.Reset ? 0xfffc : this.nmiPending ? 0xfffa : 0xfffe;
          this.nmiPending = false;
          wanted = this.irq ? I : 0;
          continue;
        case Step.Jam:
          address = 0xffff;
          continue;
        case Step.Jammed:
          step--;
          if (left > 3 && this.takesShortcuts && base >= 0) left = 3;
          continue;
        case Step.Written:
          break;
        case Step.Execute: {
          let value = data;
          if (MODIFICATION[opcode] !== Operation.Nop && entry < WRITES) {
            const result = modify(MODIFICATION[opcode], a, p);
            value = result & 0xff;
            p = result >> 8;
          }
          // biome-ignore format: a table
          switch (OPERATION[opcode]) {
            case Operation.Lda: case Operation.Pla: a = value; p = withNZ(p, a); break;
            case Operation.Ldx: x = value; p = withNZ(p, x); break;
            case Operation.Ldy: y = value; p = withNZ(p, y); break;
            case Operation.Lax: a = x = value; p = withNZ(p, a); break;
            case Operation.Las: a = x = s &= value; p = withNZ(p, a); break;
            case Operation.Ora: a |= value; p = withNZ(p, a); break;
            case Operation.And: a &= value; p = withNZ(p, a); break;
            case Operation.Eor: a ^= value; p = withNZ(p, a); break;
            case Operation.Adc: value = add(a, value, p); a = value & 0xff; p = value >> 8; break;
            case Operation.Sbc: value = subtract(a, value, p); a = value & 0xff; p = value >> 8; break;
            case Operation.Arr: value = andRotate(a, value, p); a = value & 0xff; p = value >> 8; break;
            case Operation.Cmp: p = compare(p, a, value); break;
            case Operation.Cpx: p = compare(p, x, value); break;
            case Operation.Cpy: p = compare(p, y, value); break;
            case Operation.Bit: p = (p & ~(N | V | Z)) | (value & (N | V)) | (NZ[a & value] & Z); break;
            case Operation.Anc: a &= value; p = withNZ(p & ~C, a) | (a >> 7); break;
            case Operation.Alr: p = (p & ~C) | (a & value & C); a = (a & value) >> 1; p = withNZ(p, a); break;
            case Operation.Ane: a = (a | MAGIC) & x & value; p = withNZ(p, a); break;
            case Operation.Lxa: a = x = (a | MAGIC) & value; p = withNZ(p, a); break;
            case Operation.Axs: p = compare(p, a & x, value); x = ((a & x) - value) & 0xff; break;
            case Operation.Plp: p = (value & ~BREAK) | ONE; break;
            case Operation.Tax: x = a; p = withNZ(p, x); break;
            case Operation.Tay: y = a; p = withNZ(p, y); break;
            case Operation.Txa: a = x; p = withNZ(p, a); break;
            case Operation.Tya: a = y; p = withNZ(p, a); break;
            case Operation.Tsx: x = s; p = withNZ(p, x); break;
            case Operation.Txs: s = x; break;
            case Operation.Inx: x = (x + 1) & 0xff; p = withNZ(p, x); break;
            case Operation.Iny: y = (y + 1) & 0xff; p = withNZ(p, y); break;
            case Operation.Dex: x = (x - 1) & 0xff; p = withNZ(p, x); break;
            case Operation.Dey: y = (y - 1) & 0xff; p = withNZ(p, y); break;
            case Operation.Clc: p &= ~C; break;
            case Operation.Sec: p |= C; break;
            case Operation.Cli: p &= ~I; break;
            case Operation.Sei: p |= I; break;
            case Operation.Clv: p &= ~V; break;
            case Operation.Cld: p &= ~D; break;
            case Operation.Sed: p |= D; break;
          }
        }
      }

      // The instruction has ended.
      step = 0;
      address = pc;
      if (pc === stopAddress) break;
    } while (left > 0);

    this.cycle = endCycle - left;
    this.pc = pc;
    this.a = a;
    this.x = x;
    this.y = y;
    this.s = s;
    this.p = p;
    this.polls = polls;
    this.step = step;
    this.held = held;
    this.addressBus = address;
    this.dataBus = data;
  }

  /** Whether three-cycle turns of a loop at `address` would touch no device and pass no stop. */
  private canSkipWait(address: number): boolean {
    const { readPages } = this.bus;
    const inMemory = readPages[address >> 8] >= 0 && readPages[((address + 2) >> 8) & 0xff] >= 0;
    return this.takesShortcuts && inMemory && address !== this.stopAddress;
  }
}
