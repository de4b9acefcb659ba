/**
 * The fast way to run the CPU: a whole instruction at a time, and a whole wait in one go. It takes on only the
 * common opcodes, where no interrupt is near and no dummy access could reach a device, and ends in exactly the
 * state that run-cycles.ts would.
 */
import { add, BRANCH_FLAG, compare, modify, NZ, subtract, withNZ } from "./alu.js";
import { Cause, type Core, MAX_PIECE_CYCLES } from "./core.js";
import { C, D, I, N, V, Z } from "./flags.js";
import { OPCODES } from "./opcodes.js";
import { MODIFICATION, OPERATION, Operation } from "./steps.js";

export const LONGEST_INSTRUCTION_CYCLES = 7;

/** How an instruction finds its operand, or that it is one of a kind. */
// biome-ignore format: a table
const enum Kind {
  Other, Implied, Accumulator, Immediate, ZeroPage, ZeroPageX, ZeroPageY, Absolute, AbsoluteX, AbsoluteY, IndirectY,
  Branch, Jump, Call, Return, Push, Pull,
}

const enum Access {
  Read,
  Store,
  Modify,
}

const KINDS: Readonly<Record<string, Kind>> = {
  ...{ imp: Kind.Implied, acc: Kind.Accumulator, imm: Kind.Immediate, rel: Kind.Branch, izy: Kind.IndirectY },
  ...{
    zp: Kind.ZeroPage,
    zpx: Kind.ZeroPageX,
    zpy: Kind.ZeroPageY,
    abs: Kind.Absolute,
    abx: Kind.AbsoluteX,
    aby: Kind.AbsoluteY,
  },
  ...{ jmp: Kind.Jump, jsr: Kind.Call, rts: Kind.Return, pha: Kind.Push, pla: Kind.Pull },
  ...{ brk: Kind.Other, rti: Kind.Other, php: Kind.Other, plp: Kind.Other, cli: Kind.Other },
};
/** By opcode: its Access, Operation and Kind, a byte each. */
const TRAITS = Int32Array.from(OPCODES, ({ mnemonic, mode, documented }, opcode) => {
  const kind = documented && mode in KINDS ? (KINDS[mnemonic] ?? KINDS[mode]) : Kind.Other;
  const stores = OPERATION[opcode] >= Operation.Sta;
  const access = MODIFICATION[opcode] !== Operation.Nop ? Access.Modify : stores ? Access.Store : Access.Read;
  return (access << 16) | (OPERATION[opcode] << 8) | kind;
});

/**
 * Runs from between two instructions for as long as it can. False if it could not run even one.
 * With `mayRead`, it stops before any other access to a device.
 */
export function runInstructions(cpu: Core, mayRead: ((address: number) => boolean) | undefined): boolean {
  const { bus, stopAddress, cycle: startCycle } = cpu;
  const { memory, readPages, writePages } = bus;
  const zeroPage = readPages[0];
  const stack = readPages[1];
  let { pc, a, x, y, s, p, dataBus: data, instructionAddress } = cpu;
  if (cpu.polls !== 0 || cpu.nmiPending || cpu.cause !== Cause.Opcode || (cpu.irq && (p & I) === 0)) return false;
  if (zeroPage < 0 || stack < 0 || zeroPage !== writePages[0] || stack !== writePages[1]) return false;

  // Times count from `startCycle`.
  let now = 0;
  let lastStart = timeOf(cpu.limitCycle, startCycle) - LONGEST_INSTRUCTION_CYCLES;
  let overflowTime = timeOf(cpu.overflowCycle, startCycle);
  // The last jump back, with the registers and time then, and how long all that has been read since will hold.
  let loopPc = -1;
  let loopRegisters = 0;
  let loopP = 0;
  let loopTime = 0;
  let steadyTime = 0;
  let codePage = -1;
  let code = 0;

  running: do {
    if (pc >> 8 !== codePage) {
      codePage = pc >> 8;
      code = readPages[codePage];
      if (code < 0) break;
    }
    if ((pc & 0xff) > 0xfd) break;
    const at = code + (pc & 0xff);
    const opcode = memory[at];
    const low = memory[at + 1];
    const traits = TRAITS[opcode];
    const kind = traits & 0xff;
    const operation = (traits >> 8) & 0xff;
    const access = traits >> 16;
    let value = low;
    let address = -1;
    let next = pc + 2;
    let cycles = 2;

    switch (kind) {
      case Kind.Implied:
        next = pc + 1;
        data = low;
        break;
      case Kind.Accumulator:
        next = pc + 1;
        data = low;
        value = modify(MODIFICATION[opcode], a, p);
        p = value >> 8;
        value &= 0xff;
        break;
      case Kind.Immediate:
        data = low;
        break;
      case Kind.ZeroPage:
        address = low;
        cycles = 3;
        break;
      case Kind.ZeroPageX:
      case Kind.ZeroPageY:
        address = (low + (kind === Kind.ZeroPageX ? x : y)) & 0xff;
        cycles = 4;
        break;
      case Kind.Absolute:
        address = low | (memory[at + 2] << 8);
        next = pc + 3;
        cycles = 4;
        break;
      case Kind.AbsoluteX:
      case Kind.AbsoluteY:
      case Kind.IndirectY: {
        const indirect = kind === Kind.IndirectY;
        const page = indirect ? memory[zeroPage + ((low + 1) & 0xff)] : memory[at + 2];
        const offset = (indirect ? memory[zeroPage + low] : low) + (kind === Kind.AbsoluteX ? x : y);
        if (readPages[page] < 0) break running;
        address = ((page << 8) + offset) & 0xffff;
        next = indirect ? pc + 2 : pc + 3;
        cycles = (indirect ? 5 : 4) + (access === Access.Read ? offset >> 8 : 1);
        break;
      }
      case Kind.Push:
        data = memory[stack + s] = a;
        s = (s - 1) & 0xff;
        next = pc + 1;
        cycles = 3;
        loopPc = -1;
        break;
      case Kind.Pull:
        s = (s + 1) & 0xff;
        data = value = memory[stack + s];
        next = pc + 1;
        cycles = 4;
        break;
      case Kind.Call:
        memory[stack + s] = next >> 8;
        memory[stack + ((s - 1) & 0xff)] = next;
        s = (s - 2) & 0xff;
        data = memory[at + 2];
        next = low | (data << 8);
        cycles = 6;
        loopPc = -1;
        break;
      case Kind.Return: {
        const page = memory[stack + ((s + 2) & 0xff)];
        const offset = memory[stack + ((s + 1) & 0xff)];
        if (readPages[page] < 0) break running;
        s = (s + 2) & 0xff;
        data = memory[readPages[page] + offset];
        next = (page << 8) + offset + 1;
        cycles = 6;
        break;
      }
      case Kind.Jump:
      case Kind.Branch: {
        const flag = kind === Kind.Jump ? 0 : BRANCH_FLAG[opcode >> 6];
        if (flag === V && overflowTime <= now + 1) {
          p |= cpu.takeOverflow(startCycle + now + 1);
          overflowTime = timeOf(cpu.overflowCycle, startCycle);
          loopPc = -1;
        }
        if (flag !== 0 && ((p & flag) === 0) !== ((opcode & 0x20) === 0)) {
          if (flag === V) steadyTime = Math.min(steadyTime, overflowTime);
          instructionAddress = pc;
          pc = next;
          data = low;
          now += 2;
          continue;
        }
        data = memory[at + 2];
        next = flag === 0 ? low | (data << 8) : (next + ((low << 24) >> 24)) & 0xffff;
        if (flag !== 0 && (next ^ pc) > 0xff) {
          data = memory[code + (next & 0xff)];
          now++;
        }
        now += 3;
        instructionAddress = pc;
        if (flag === V) steadyTime = Math.min(steadyTime, overflowTime);
        if (next === pc && pc !== stopAddress) {
          // A branch to itself goes round until SO sets V.
          const lastTurn = Math.min(lastStart, flag === V ? overflowTime - 2 : MAX_PIECE_CYCLES);
          if (lastTurn >= now) now += 3 * (1 + (((lastTurn - now) / 3) | 0));
        } else if (next < pc) {
          const registers = a | (x << 8) | (y << 16) | (s << 24);
          if (next === loopPc && registers === loopRegisters && p === loopP) {
            // A turn has changed nothing. The last is still run, since it may overwrite what SO has done to V.
            const turns = (((Math.min(steadyTime, lastStart) - now) / (now - loopTime)) | 0) - 1;
            if (turns > 0) now += turns * (now - loopTime);
          }
          loopPc = next;
          loopRegisters = registers;
          loopP = p;
          loopTime = now;
          steadyTime = MAX_PIECE_CYCLES;
        }
        pc = next;
        continue;
      }
      default:
        break running;
    }

    if (address >= 0) {
      const base = access === Access.Read ? readPages[address >> 8] : writePages[address >> 8];
      if (access === Access.Store) value = operation === Operation.Sta ? a : operation === Operation.Stx ? x : y;
      if (base < 0) {
        if (kind !== Kind.Absolute || access === Access.Modify) break;
        if (mayRead !== undefined && (access !== Access.Read || !mayRead(address))) break;
        cpu.cycle = startCycle + now + 3;
        cpu.dataBus = access === Access.Read ? address >> 8 : value;
        cpu.steadyCycles = 0;
        if (access === Access.Read) value = bus.read(address) & 0xff;
        else bus.write(address, value);
        steadyTime = Math.min(steadyTime, now + 3 + cpu.steadyCycles);
        lastStart = timeOf(cpu.limitCycle, startCycle) - LONGEST_INSTRUCTION_CYCLES;
        overflowTime = timeOf(cpu.overflowCycle, startCycle);
        if (cpu.nmiPending || (cpu.irq && (p & I) === 0)) {
          cpu.polls = 1;
          lastStart = -1;
        }
      } else if (access === Access.Read) value = memory[base + (address & 0xff)];
      else {
        if (access === Access.Modify) {
          if (readPages[address >> 8] !== base) break;
          value = modify(MODIFICATION[opcode], memory[base + (address & 0xff)], p);
          p = value >> 8;
          value &= 0xff;
          cycles += 2;
        }
        memory[base + (address & 0xff)] = value;
        loopPc = -1;
      }
      data = value;
    }

    instructionAddress = pc;
    pc = next & 0xffff;
    now += cycles;
    // biome-ignore format: a table
    switch (operation) {
      case Operation.Lda: case Operation.Pla: a = value; p = withNZ(p, a); break;
      case Operation.Ldx: x = value; p = withNZ(p, x); break;
      case Operation.Ldy: y = value; p = withNZ(p, y); break;
      case Operation.Ora: a |= value; p = withNZ(p, a); break;
      case Operation.And: a &= value; p = withNZ(p, a); break;
      case Operation.Eor: a ^= value; p = withNZ(p, a); break;
      case Operation.Cmp: p = compare(p, a, value); break;
      case Operation.Cpx: p = compare(p, x, value); break;
      case Operation.Cpy: p = compare(p, y, value); break;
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
      case Operation.Sei: p |= I; break;
      case Operation.Cld: p &= ~D; break;
      case Operation.Sed: p |= D; break;
      case Operation.Adc: case Operation.Sbc: case Operation.Bit: case Operation.Clv:
        // These replace V, so the edges on SO up to their last cycle are lost.
        if (overflowTime < now) {
          cpu.takeOverflow(startCycle + now - 1);
          overflowTime = timeOf(cpu.overflowCycle, startCycle);
        }
        if (operation === Operation.Clv) p &= ~V;
        else if (operation === Operation.Bit) p = (p & ~(N | V | Z)) | (value & (N | V)) | (NZ[a & value] & Z);
        else {
          value = operation === Operation.Adc ? add(a, value, p) : subtract(a, value, p);
          a = value & 0xff;
          p = value >> 8;
        }
    }
  } while (now <= lastStart && pc !== stopAddress);

  cpu.cycle = startCycle + now;
  cpu.pc = cpu.addressBus = pc;
  cpu.a = a;
  cpu.x = x;
  cpu.y = y;
  cpu.s = s;
  cpu.p = p;
  cpu.dataBus = data;
  cpu.instructionAddress = instructionAddress;
  return now > 0;
}

function timeOf(cycle: number, startCycle: number): number {
  const time = cycle - startCycle;
  return time < MAX_PIECE_CYCLES ? time | 0 : MAX_PIECE_CYCLES;
}
