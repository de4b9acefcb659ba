/**
 * The fast way to run the CPU: a whole instruction at a time, and a whole wait in one go. It takes on only the
 * common opcodes, where no interrupt is near and no dummy access could reach a device, and ends in exactly the
 * state that run-cycles.ts would.
 */
import { add, subtract } from "./alu.js";
import { Cause, type Core, GUARDED_ADDRESS, VISITED } from "./core.js";
import { C, D, I, N, V, Z } from "./flags.js";
import { LONGEST_INSTRUCTION_CYCLES, MAX_PIECE_CYCLES } from "./spans.js";
import { Operation } from "./steps.js";
import { Kind, TRAITS, Trait } from "./traits.js";

export type Allows = (address: number, writes: boolean) => boolean;

/**
 * Runs from between two instructions for as long as it can. False if it could not run even one.
 * With `allows`, it stops before any other access to a device.
 *
 * Every number that enters the loop passes a `| 0`, or V8 would keep it tagged, and check it at each use.
 */
export function runInstructions(cpu: Core, allows: Allows | undefined): boolean {
  const { bus, cycle: startCycle } = cpu;
  const { memory, readPages, writePages } = bus;
  const zeroPage = readPages[0];
  const stack = readPages[1];
  if (cpu.polls !== 0 || cpu.nmiPending || cpu.cause !== Cause.Opcode || (cpu.irq && (cpu.p & I) === 0)) return false;
  if (zeroPage < 0 || stack < 0 || zeroPage !== writePages[0] || stack !== writePages[1]) return false;
  const stopAddress = cpu.stopAddress | 0;
  // A machine that traps writes has its page 0 at the start of `memory`.
  const trappedBytes = cpu.trappedBytes | 0;
  let pc = cpu.pc | 0;
  let a = cpu.a | 0;
  let x = cpu.x | 0;
  let y = cpu.y | 0;
  let s = cpu.s | 0;
  let data = cpu.dataBus | 0;
  let instructionAddress = cpu.instructionAddress | 0;
  // N and Z stay out of `p`, as the result that gave them: Z if its low byte is 0, N if either byte has its top bit.
  let p = cpu.p & ~(N | Z);
  let result = ((cpu.p & N) << 8) | (~cpu.p & Z);

  // Times count from `startCycle`.
  let now = 0;
  let lastStart = (timeOf(cpu.limitCycle - startCycle) - LONGEST_INSTRUCTION_CYCLES) | 0;
  let overflowTime = timeOf(cpu.overflowCycle - startCycle) | 0;
  // The last jump back, with the registers and time then, and how long all that has been read since will hold.
  let loopPc = -1;
  let loopRegisters = 0;
  let loopFlags = 0;
  let loopTime = 0;
  let steadyTime = 0;
  // The page of `pc`, and where it is in `memory`.
  let pageAddress = -0x100;
  let code = 0;

  running: do {
    // An instruction that may end on the next page is left to run-cycles.ts.
    if ((pc - pageAddress) >>> 0 > 0xfd) {
      pageAddress = pc & 0xff00;
      code = readPages[pc >> 8];
      if (code < 0 || (pc & 0xff) > 0xfd) break;
      if (pc >= GUARDED_ADDRESS && instructionAddress < cpu.trustedAddress) break;
      if (cpu.marks?.[pc]) {
        cpu.marks[pc] = VISITED;
        // So each instruction of a marked page comes here, and those of other pages pay nothing.
        pageAddress = -0x100;
      }
    }
    const at = (code + (pc & 0xff)) | 0;
    const traits = TRAITS[memory[at]];
    const operation = (traits >> Trait.OperationShift) & 0xff;
    const low = memory[(at + 1) | 0];
    let value = low;
    // Where in `memory` a result goes; -1 if a device has had it.
    let target = 0;

    switch (traits & 0xff) {
      case Kind.NextByte:
        break;
      case Kind.ZeroPage:
        target = (zeroPage + low) | 0;
        value = memory[target];
        break;
      case Kind.ZeroPageX:
        target = (zeroPage + ((low + x) & 0xff)) | 0;
        value = memory[target];
        break;
      case Kind.ZeroPageY:
        target = (zeroPage + ((low + y) & 0xff)) | 0;
        value = memory[target];
        break;
      case Kind.Absolute: {
        const page = memory[(at + 2) | 0];
        const base = readPages[page];
        if (traits & Trait.WritesMemory && writePages[page] !== base) break running;
        if (base >= 0) {
          target = (base + low) | 0;
          value = memory[target];
          break;
        }
        const address = (page << 8) | low;
        if (traits & Trait.WritesMemory && operation < Operation.Sta) break running;
        if (allows !== undefined && !allows(address, (traits & Trait.WritesMemory) !== 0)) break running;
        cpu.cycle = startCycle + now + 3;
        cpu.steadyCycles = 0;
        if (traits & Trait.WritesMemory) {
          cpu.dataBus = value = operation === Operation.Sta ? a : operation === Operation.Stx ? x : y;
          bus.write(address, value);
          target = -1;
        } else {
          cpu.dataBus = page;
          value = bus.read(address) & 0xff;
        }
        // The device may have switched banks.
        code = readPages[pc >> 8];
        if (code < 0) pageAddress = -0x100;
        steadyTime = Math.min(steadyTime, now + 3 + cpu.steadyCycles) | 0;
        lastStart = (timeOf(cpu.limitCycle - startCycle) - LONGEST_INSTRUCTION_CYCLES) | 0;
        overflowTime = timeOf(cpu.overflowCycle - startCycle) | 0;
        if (cpu.nmiPending || (cpu.irq && (p & I) === 0)) {
          cpu.polls = 1;
          lastStart = -1;
        }
        break;
      }
      case Kind.AbsoluteX:
      case Kind.AbsoluteY:
      case Kind.IndirectY: {
        const indirect = (traits & 0xff) === Kind.IndirectY;
        const page = memory[(indirect ? zeroPage + ((low + 1) & 0xff) : at + 2) | 0];
        const offset =
          ((indirect ? memory[(zeroPage + low) | 0] : low) + ((traits & 0xff) === Kind.AbsoluteX ? x : y)) | 0;
        const fixedPage = (page + (offset >> 8)) & 0xff;
        const base = readPages[fixedPage];
        if ((base | readPages[page]) < 0) break running;
        if ((traits & Trait.WritesMemory) === 0) now = (now + (offset >> 8)) | 0;
        else if (writePages[fixedPage] !== base) break running;
        target = (base + (offset & 0xff)) | 0;
        value = memory[target];
        break;
      }
      case Kind.Unmask:
        if (cpu.irq) break running;
        p &= ~I;
        break;
      case Kind.Push:
        target = (stack + s) | 0;
        s = (s - 1) & 0xff;
        break;
      case Kind.Pull:
        s = (s + 1) & 0xff;
        value = memory[(stack + s) | 0];
        break;
      case Kind.Call:
        memory[(stack + s) | 0] = (pc + 2) >> 8;
        memory[(stack + ((s - 1) & 0xff)) | 0] = (pc + 2) | 0;
        s = (s - 2) & 0xff;
        data = memory[(at + 2) | 0];
        instructionAddress = pc;
        pc = low | (data << 8);
        now = (now + 6) | 0;
        loopPc = -1;
        continue;
      case Kind.Return: {
        const page = memory[(stack + ((s + 2) & 0xff)) | 0];
        const offset = memory[(stack + ((s + 1) & 0xff)) | 0];
        if (readPages[page] < 0) break running;
        s = (s + 2) & 0xff;
        data = memory[(readPages[page] + offset) | 0];
        instructionAddress = pc;
        pc = ((page << 8) + offset + 1) & 0xffff;
        now = (now + 6) | 0;
        continue;
      }
      case Kind.Branch: {
        const flag = operation;
        let next = (pc + 2) | 0;
        instructionAddress = pc;
        if (flag === V) {
          if (overflowTime <= ((now + 1) | 0)) {
            p |= cpu.takeOverflow(startCycle + now + 1);
            overflowTime = timeOf(cpu.overflowCycle - startCycle) | 0;
            loopPc = -1;
          }
          if (overflowTime < steadyTime) steadyTime = overflowTime;
        }
        const flags = statusOf(p, result);
        if ((flags ^ (traits >> Trait.CyclesShift)) & flag) {
          pc = next;
          data = low;
          now = (now + 2) | 0;
          continue;
        }
        data = memory[(at + 2) | 0];
        next = flag === 0 ? low | (data << 8) : (next + ((low << 24) >> 24)) & 0xffff;
        if (flag !== 0 && (next ^ pc) > 0xff) {
          data = memory[(code + (next & 0xff)) | 0];
          now = (now + 1) | 0;
        }
        now = (now + 3) | 0;
        if (next === pc && pc !== stopAddress) {
          // A branch to itself goes round until SO sets V.
          const lastTurn = flag === V ? Math.min(lastStart, (overflowTime - 2) | 0) : lastStart;
          if (lastTurn >= now) now = (now + 3 + Math.imul(3, (((lastTurn - now) | 0) / 3) | 0)) | 0;
        } else if (next < pc) {
          const registers = a | (x << 8) | (y << 16) | (s << 24);
          if (next === loopPc && registers === loopRegisters && flags === loopFlags) {
            // A turn has changed nothing. The last is still run, since it may overwrite what SO has done to V.
            const turns = (((Math.min(steadyTime, lastStart) - now) / (now - loopTime)) | 0) - 1;
            if (turns > 0) now = (now + turns * (now - loopTime)) | 0;
          }
          loopPc = next;
          loopRegisters = registers;
          loopFlags = flags;
          loopTime = now;
          steadyTime = MAX_PIECE_CYCLES;
        }
        pc = next;
        continue;
      }
      default:
        break running;
    }

    if (traits & Trait.WritesMemory && target >>> 0 < trappedBytes) break;

    instructionAddress = pc;
    pc = (pc + (traits >> Trait.BytesShift)) & 0xffff;
    now = (now + ((traits >> Trait.CyclesShift) & 7)) | 0;
    data = value;
    // biome-ignore format: a table
    switch (operation) {
      case Operation.Lda: case Operation.Pla: result = a = value; break;
      case Operation.Ldx: result = x = value; break;
      case Operation.Ldy: result = y = value; break;
      case Operation.Ora: result = a |= value; break;
      case Operation.And: result = a &= value; break;
      case Operation.Eor: result = a ^= value; break;
      case Operation.Cmp: result = (a - value) & 0xff; p = (p & ~C) | ((value - a - 1) >>> 31); break;
      case Operation.Cpx: result = (x - value) & 0xff; p = (p & ~C) | ((value - x - 1) >>> 31); break;
      case Operation.Cpy: result = (y - value) & 0xff; p = (p & ~C) | ((value - y - 1) >>> 31); break;
      case Operation.Tax: result = x = a; break;
      case Operation.Tay: result = y = a; break;
      case Operation.Txa: result = a = x; break;
      case Operation.Tya: result = a = y; break;
      case Operation.Tsx: result = x = s; break;
      case Operation.Txs: s = x; break;
      case Operation.Inx: result = x = (x + 1) & 0xff; break;
      case Operation.Iny: result = y = (y + 1) & 0xff; break;
      case Operation.Dex: result = x = (x - 1) & 0xff; break;
      case Operation.Dey: result = y = (y - 1) & 0xff; break;
      case Operation.Clc: p &= ~C; break;
      case Operation.Sec: p |= C; break;
      case Operation.Sei: p |= I; break;
      case Operation.Cld: p &= ~D; break;
      case Operation.Sed: p |= D; break;
      case Operation.Sta: case Operation.Pha: case Operation.Stx: case Operation.Sty:
        data = operation === Operation.Stx ? x : operation === Operation.Sty ? y : a;
        if (target >= 0) memory[target] = data;
        loopPc = -1;
        break;
      case Operation.Inc: memory[target] = data = result = (value + 1) & 0xff; loopPc = -1; break;
      case Operation.Dec: memory[target] = data = result = (value - 1) & 0xff; loopPc = -1; break;
      case Operation.Asl: case Operation.Rol: case Operation.Lsr: case Operation.Ror:
        if ((traits & Trait.WritesMemory) === 0) value = a;
        if (operation <= Operation.Rol) {
          result = ((value << 1) & 0xff) | (operation === Operation.Rol ? p & C : 0);
          p = (p & ~C) | (value >> 7);
        } else {
          result = (value >> 1) | (operation === Operation.Ror ? (p & C) << 7 : 0);
          p = (p & ~C) | (value & C);
        }
        if ((traits & Trait.WritesMemory) === 0) a = result;
        else { memory[target] = data = result; loopPc = -1; }
        break;
      case Operation.Adc: case Operation.Sbc: case Operation.Bit: case Operation.Clv:
        // These replace V, so the edges on SO up to their last cycle are lost.
        if (overflowTime < now) {
          cpu.takeOverflow(startCycle + now - 1);
          overflowTime = timeOf(cpu.overflowCycle - startCycle) | 0;
        }
        if (operation === Operation.Clv) p &= ~V;
        else if (operation === Operation.Bit) {
          p = (p & ~V) | (value & V);
          result = ((value & N) << 8) | (a & value);
        } else {
          value = (operation === Operation.Adc ? add(a, value, p) : subtract(a, value, p)) | 0;
          a = value & 0xff;
          p = (value >> 8) & ~(N | Z);
          result = (value & (N << 8)) | (~(value >> 8) & Z);
        }
    }
  } while (now <= lastStart && pc !== stopAddress);

  cpu.cycle = startCycle + now;
  cpu.pc = cpu.addressBus = pc;
  cpu.a = a;
  cpu.x = x;
  cpu.y = y;
  cpu.s = s;
  cpu.p = statusOf(p, result);
  cpu.dataBus = data;
  cpu.instructionAddress = instructionAddress;
  return now > 0;
}

function statusOf(p: number, result: number): number {
  return p | ((result | (result >> 8)) & N) | ((((result & 0xff) - 1) >> 8) & Z);
}

function timeOf(cycles: number): number {
  return cycles < MAX_PIECE_CYCLES ? cycles | 0 : MAX_PIECE_CYCLES;
}
