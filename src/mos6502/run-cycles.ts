/** Runs the CPU a bus cycle at a time. This is the definition of what it does. */
import { add, andRotate, BRANCH_FLAG, compare, modify, NZ, subtract, withNZ } from "./alu.js";
import { Cause, type Core, GUARDED_ADDRESS, VISITED } from "./core.js";
import { BREAK, C, D, I, N, ONE, V, Z } from "./flags.js";
import { MAX_PIECE_CYCLES } from "./spans.js";
import { Operation, STEP_MASK, STEPS_PER_OPCODE, STORES, Step, WRITES } from "./steps.js";
import { HAS_OPERAND, MODIFICATION, OPERATION, STEPS } from "./steps.tables.js";

const BRK = 0x00;
const JAM = 0x02;
/** ANE and LXA mix in a value that varies between chips; this is the commonest. */
const MAGIC = 0xee;

/**
 * Runs up to the limit or the next edge on SO, or to the end of an instruction that leaves `handOverCycles` to go.
 * It is one function so that the registers stay in the machine's own.
 */
export function runCycles(cpu: Core, handOverCycles: number): void {
  const { bus, stopAddress } = cpu;
  const { memory, readPages, writePages } = bus;
  let { pc, a, x, y, s, p, polls, step, held, addressBus: address, dataBus: data } = cpu;
  let left = Math.min(Math.min(cpu.limitCycle, cpu.overflowCycle) - cpu.cycle, MAX_PIECE_CYCLES) | 0;
  let endCycle = cpu.cycle + left;
  let wanted = cpu.nmiPending ? 2 * I : cpu.irq ? I : 0;

  do {
    const entry = STEPS[step];
    const opcode = step >> 3;

    let base: number;
    let writes = false;
    if (entry < WRITES || cpu.cause === Cause.Reset) {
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
      else if ((entry & STEP_MASK) === Step.BeforeVector) data = cpu.cause === Cause.Opcode ? p | BREAK : p;
      else if ((entry & STEP_MASK) !== Step.WriteOld) data = pc & 0xff;
      base = address < cpu.trappedBytes ? -1 : writePages[address >> 8];
      if (base >= 0) memory[base + (address & 0xff)] = data;
    }
    if (base < 0) {
      cpu.cycle = endCycle - left;
      cpu.dataBus = data;
      if (writes) bus.write(address, data);
      else data = bus.read(address) & 0xff;
      wanted = cpu.nmiPending ? 2 * I : cpu.irq ? I : 0;
      if (cpu.limitCycle < endCycle || cpu.overflowCycle < endCycle) {
        left = Math.max(Math.min(cpu.limitCycle, cpu.overflowCycle) - cpu.cycle, 1) | 0;
        endCycle = cpu.cycle + left;
      }
    }
    left--;
    step++;
    polls = ((polls << 1) & 7) | (wanted > (p & I) ? 1 : 0);

    switch (entry & STEP_MASK) {
      case Step.Fetch:
        // An interrupt is taken if it was wanted in the last cycle but one of the instruction before.
        if (cpu.instructionAddress < cpu.trustedAddress && pc >= GUARDED_ADDRESS && !cpu.mayEnter(pc, s)) data = JAM;
        else if (polls & 4 && cpu.cause === Cause.Opcode) cpu.cause = Cause.Interrupt;
        if (cpu.cause !== Cause.Opcode) {
          step = BRK * STEPS_PER_OPCODE + 1;
          continue;
        }
        cpu.instructionAddress = pc;
        if (cpu.marks?.[pc]) cpu.marks[pc] = VISITED;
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
          cpu.cause = Cause.Opcode;
        }
        break;
      case Step.BeforePushStatus:
        // An NMI that has come by now takes over a BRK or an IRQ.
        held = cpu.nmiPending ? 1 : 0;
        address = 0x100 | s;
        s = (s - 1) & 0xff;
        continue;
      case Step.BeforePush:
      case Step.BeforePushHigh:
      case Step.BeforePushLow:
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
        if (cpu.cause === Cause.Opcode) pc = (pc + 1) & 0xffff;
        address = 0x100 | s;
        s = (s - 1) & 0xff;
        continue;
      case Step.BeforeVector:
        p |= I;
        address = cpu.cause === Cause.Reset ? 0xfffc : held ? 0xfffa : 0xfffe;
        if (held) cpu.nmiPending = false;
        wanted = cpu.nmiPending ? 2 * I : cpu.irq ? I : 0;
        continue;
      case Step.Jam:
        address = 0xffff;
        cpu.cycle = endCycle - left - 1;
        bus.jam?.();
        endCycle -= left;
        left = 0;
        continue;
      case Step.Jammed:
        step--;
        if (left > 3 && cpu.takesShortcuts && base >= 0) left = 3;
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
    held = 0;
    address = pc;
    if (pc === stopAddress || left >= handOverCycles) break;
  } while (left > 0);

  cpu.cycle = endCycle - left;
  cpu.pc = pc;
  cpu.a = a;
  cpu.x = x;
  cpu.y = y;
  cpu.s = s;
  cpu.p = p;
  cpu.polls = polls & 3;
  cpu.step = step;
  cpu.held = held;
  cpu.addressBus = address;
  cpu.dataBus = data;
}
