/**
 * The fast way to run the CPU: a whole instruction at a time, and a whole wait in one go. It takes on only the
 * common opcodes, where no interrupt is near and no dummy access could reach a device, and ends in exactly the
 * state that run-cycles.ts would.
 */
import { add, modify, NZ, subtract } from "./alu.js";
import { Cause, type Core, GUARDED_ADDRESS, VISITED } from "./core.js";
import { C, D, I, N, V, Z } from "./flags.js";
import { LONGEST_INSTRUCTION_CYCLES, MAX_PIECE_CYCLES } from "./spans.js";
import { Operation } from "./steps.js";
import { Kind, OnA } from "./traits.js";
import { EFFECTS, KINDS } from "./traits.tables.js";

/** `value` is what a write would store, or -1 if that is not known yet. */
export type Allows = (address: number, writes: boolean, value: number) => boolean;

/**
 * Runs from between two instructions for as long as it can. False if it could not run even one.
 * With `allows`, it stops before any other access to a device.
 *
 * Three things here are for V8:
 * - Every number that enters the loop passes a `| 0`, or it would be kept tagged, and checked at each use.
 * - The tables are parameters, since a bundle's constants are `var`s, which are loaded and checked at each use. That
 *   buys 5%.
 * - There is a loop over pages round the loop over instructions. With only one loop, about one process in three kept
 *   the code made for on-stack replacement for good, and ran 30% slower.
 */
export const runInstructions = ((KINDS, EFFECTS, NZ) =>
  function runInstructions(cpu: Core, allows: Allows | undefined): boolean {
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
    // N and Z stay out of `p`, as the result that gave them, which indexes NZ.
    let p = cpu.p & ~(N | Z);
    let result = ((cpu.p & N) << 1) | (~cpu.p & Z);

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
    // The end of the last instruction that replaced V.
    let replacedTime = 0;

    running: do {
      const pageBase = readPages[pc >> 8];
      // The inner loop goes on from `fromPc` to `toPc`, which leave out `stopAddress`.
      let fromPc = pc & 0xff00;
      // An instruction that may end on the next page is left to run-cycles.ts, unless that page follows in `memory`.
      let toPc = fromPc | (pc < 0xff00 && readPages[(pc >> 8) + 1] === ((pageBase + 0x100) | 0) ? 0xff : 0xfc);
      if (pageBase < 0 || pc > toPc) break;
      if (pc >= GUARDED_ADDRESS && instructionAddress < cpu.trustedAddress) break;
      const code = (pageBase - fromPc) | 0;
      if (stopAddress > pc) toPc = Math.min(toPc, (stopAddress - 1) | 0);
      else fromPc = Math.max(fromPc, (stopAddress + 1) | 0);
      if (cpu.marks?.[pc]) {
        cpu.marks[pc] = VISITED;
        // So each instruction of a marked page comes here, and those of other pages pay nothing.
        toPc = -1;
      }
      do {
        const at = (code + pc) | 0;
        const opcode = memory[at];
        const kind = KINDS[opcode];
        const effect = EFFECTS[opcode];
        let value = memory[(at + 1) | 0];
        // Where in `memory` a result goes; -1 if a device has had it.
        let target = 0;
        let size = 1;
        let cycles = 2;

        switch (kind) {
          case Kind.Implied:
            break;
          case Kind.Immediate:
            size = 2;
            break;
          case Kind.ZeroPage:
            if (value < trappedBytes && effect >= Operation.Asl) break running;
            target = (zeroPage + value) | 0;
            value = memory[target];
            size = 2;
            cycles = 3;
            break;
          case Kind.ZeroPageX:
          case Kind.ZeroPageY:
            value = (value + (kind === Kind.ZeroPageX ? x : y)) & 0xff;
            if (value < trappedBytes && effect >= Operation.Asl) break running;
            target = (zeroPage + value) | 0;
            value = memory[target];
            size = 2;
            cycles = 4;
            break;
          case Kind.Absolute: {
            const page = memory[(at + 2) | 0];
            const base = readPages[page];
            const writes = effect >= Operation.Asl;
            size = 3;
            cycles = 4;
            if (writes && writePages[page] !== base) break running;
            if (base >= 0) {
              target = (base + value) | 0;
              if (writes && target < trappedBytes) break running;
              value = memory[target];
              break;
            }
            const address = (page << 8) | value;
            if (writes && effect < Operation.Sta) break running;
            value = !writes ? page : effect === Operation.Sta ? a : effect === Operation.Stx ? x : y;
            if (allows !== undefined && !allows(address, writes, value)) break running;
            cpu.cycle = startCycle + now + 3;
            cpu.dataBus = value;
            cpu.steadyCycles = 0;
            if (writes) bus.write(address, value);
            else value = bus.read(address) & 0xff;
            target = -1;
            // The device may have switched the bank of this page, or of the next.
            toPc = readPages[pc >> 8] === pageBase ? Math.min(toPc, (pc | 0xff) ^ 3) : -1;
            steadyTime = Math.min(steadyTime, (now + 3 + cpu.steadyCycles) | 0);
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
            let page = memory[(at + 2) | 0];
            size = 3;
            cycles = 4;
            if (kind === Kind.IndirectY) {
              page = memory[(zeroPage + ((value + 1) & 0xff)) | 0];
              value = memory[(zeroPage + value) | 0];
              size = 2;
              cycles = 5;
            }
            const offset = (value + (kind === Kind.AbsoluteX ? x : y)) | 0;
            const fixedPage = (page + (offset >> 8)) & 0xff;
            const base = readPages[fixedPage];
            if ((base | readPages[page]) < 0) break running;
            target = (base + (offset & 0xff)) | 0;
            if (effect >= Operation.Asl && (writePages[fixedPage] !== base || target < trappedBytes)) break running;
            if (effect >= Operation.Asl || offset > 0xff) cycles++;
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
            cycles = 3;
            break;
          case Kind.Pull:
            s = (s + 1) & 0xff;
            value = memory[(stack + s) | 0];
            cycles = 4;
            break;
          case Kind.Call:
            memory[(stack + s) | 0] = (pc + 2) >> 8;
            memory[(stack + ((s - 1) & 0xff)) | 0] = (pc + 2) | 0;
            s = (s - 2) & 0xff;
            data = memory[(at + 2) | 0];
            instructionAddress = pc;
            pc = value | (data << 8);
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
            if (effect === V) {
              if (overflowTime <= ((now + 1) | 0)) {
                p |= cpu.takeOverflow(startCycle + now + 1);
                overflowTime = timeOf(cpu.overflowCycle - startCycle) | 0;
                loopPc = -1;
              }
              if (overflowTime < steadyTime) steadyTime = overflowTime;
            }
            const flags = p | NZ[result];
            const after = (pc + 2) | 0;
            instructionAddress = pc;
            // Bit 5 of the opcode is the value that the flag must have.
            if ((flags ^ ((opcode << 26) >> 31)) & effect) {
              pc = after;
              data = value;
              now = (now + 2) | 0;
              continue;
            }
            data = memory[(at + 2) | 0];
            const next = effect === 0 ? value | (data << 8) : (after + ((value << 24) >> 24)) & 0xffff;
            if (effect !== 0 && (next ^ after) > 0xff) {
              data = memory[(code + (after & 0xff00) + (next & 0xff)) | 0];
              now = (now + 1) | 0;
            }
            now = (now + 3) | 0;
            if (next === pc && pc !== stopAddress && (pc & 0xff) < 0xfe) {
              // A branch to itself, within its page, goes round until SO sets V.
              const lastTurn = effect === V ? Math.min(lastStart, (overflowTime - 2) | 0) : lastStart;
              if (lastTurn >= now) now = (now + 3 + Math.imul(3, (((lastTurn - now) | 0) / 3) | 0)) | 0;
            } else if (next <= pc) {
              const registers = a | (x << 8) | (y << 16) | (s << 24);
              if (next === loopPc && registers === loopRegisters && flags === loopFlags) {
                // A turn has changed nothing.
                const spare = (Math.min(steadyTime, lastStart) - now) | 0;
                const skipped = spare > 0 ? (spare - (spare % ((now - loopTime) | 0))) | 0 : 0;
                now = (now + skipped) | 0;
                // If it replaces V, so do those that are passed over.
                if (replacedTime > loopTime && overflowTime < ((replacedTime + skipped) | 0)) {
                  cpu.takeOverflow(startCycle + replacedTime + skipped - 1);
                  overflowTime = timeOf(cpu.overflowCycle - startCycle) | 0;
                }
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

        instructionAddress = pc;
        pc = (pc + size) | 0;
        now = (now + cycles) | 0;
        data = value;
        // biome-ignore format: a table
        switch (effect) {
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
      case OnA.Asl: p = (p & ~C) | (a >> 7); result = a = (a << 1) & 0xff; break;
      case OnA.Rol: value = (a << 1) | (p & C); p = (p & ~C) | (a >> 7); result = a = value & 0xff; break;
      case OnA.Lsr: p = (p & ~C) | (a & C); result = a >>= 1; break;
      case OnA.Ror: value = a | ((p & C) << 8); p = (p & ~C) | (a & C); result = a = value >> 1; break;
      case Operation.Sta: case Operation.Pha: data = a; if (target >= 0) memory[target] = a; loopPc = -1; break;
      case Operation.Stx: data = x; if (target >= 0) memory[target] = x; loopPc = -1; break;
      case Operation.Sty: data = y; if (target >= 0) memory[target] = y; loopPc = -1; break;
      case Operation.Inc: case Operation.Dec:
        memory[target] = data = result = (value + (effect === Operation.Inc ? 1 : -1)) & 0xff;
        now = (now + 2) | 0;
        loopPc = -1;
        break;
      case Operation.Asl: case Operation.Rol: case Operation.Lsr: case Operation.Ror:
        value = modify(effect, value, p) | 0;
        p = (value >> 8) & ~(N | Z);
        memory[target] = data = result = value & 0xff;
        now = (now + 2) | 0;
        loopPc = -1;
        break;
      case Operation.Adc: case Operation.Sbc: case Operation.Bit: case Operation.Clv:
        // These replace V, so the edges on SO up to their last cycle are lost.
        replacedTime = now;
        if (overflowTime < now) {
          cpu.takeOverflow(startCycle + now - 1);
          overflowTime = timeOf(cpu.overflowCycle - startCycle) | 0;
        }
        if (effect === Operation.Clv) p &= ~V;
        else if (effect === Operation.Bit) {
          p = (p & ~V) | (value & V);
          result = ((value & N) << 1) | (a & value);
        } else {
          value = (effect === Operation.Adc ? add(a, value, p) : subtract(a, value, p)) | 0;
          a = value & 0xff;
          p = (value >> 8) & ~(N | Z);
          result = ((value >> 7) & (N << 1)) | (~(value >> 8) & Z);
        }
    }
      } while (now <= lastStart && pc >= fromPc && pc <= toPc);
    } while (now <= lastStart && pc !== stopAddress);

    cpu.cycle = startCycle + now;
    cpu.pc = cpu.addressBus = pc;
    cpu.a = a;
    cpu.x = x;
    cpu.y = y;
    cpu.s = s;
    cpu.p = p | NZ[result];
    cpu.dataBus = data;
    cpu.instructionAddress = instructionAddress;
    return now > 0;
  })(KINDS, EFFECTS, NZ);

function timeOf(cycles: number): number {
  return cycles < MAX_PIECE_CYCLES ? cycles | 0 : MAX_PIECE_CYCLES;
}
