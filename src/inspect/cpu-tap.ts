import type { Bench } from "../mos6502/bench.js";
import type { Cause } from "../mos6502/core.js";
import type { Bus, Cpu } from "../mos6502/cpu.js";
import type { CpuId } from "./events.js";
import { Kind } from "./signal.js";
import type { Tap } from "./tap.js";

/** The CPU's DEVICE, for every page. Importing the name would bring the CPU along. */
const NO_PAGES = new Int32Array(256).fill(-1);
/** Spelled out for the same reason. The type checks the number. */
const RESET: Cause.Reset = 2;
const RESET_VECTOR = 0xfffc;

export function isResetting({ cpu }: Bench): boolean {
  return cpu.cause === RESET;
}

/** The instruction in progress, or the next. During a reset the CPU's own PC means nothing yet. */
export function shownPc(bench: Bench): number {
  const { cpu } = bench;
  if (isResetting(bench)) return bench.peek(RESET_VECTOR) | (bench.peek(RESET_VECTOR + 1) << 8);
  return cpu.betweenInstructions ? cpu.pc : cpu.instructionAddress;
}

/** Stands between a CPU and its bus. It ends the CPU's run after each cycle, so that the registers are always current. */
export class CpuTap implements Bus {
  readonly memory: Uint8Array;
  readonly readPages = NO_PAGES;
  readonly writePages = NO_PAGES;
  readonly cpu: Cpu;
  /** What it calls an instruction, and a bus cycle. */
  readonly instructionKind: Kind;
  readonly memoryKind: Kind;
  readonly bus: Bus;
  /** Whether the instruction that is about to begin has been told of. RDY can hold it up for many cycles. */
  hasLooked = false;

  /** `isSecond` is for a computer beside a drive's CPU. `tick` is the controller's present one. */
  constructor(
    readonly id: CpuId,
    readonly bench: Bench,
    isSecond: boolean,
    private readonly tap: Tap,
    readonly tick: () => number,
  ) {
    this.cpu = bench.cpu;
    this.bus = bench.cpu.bus;
    this.memory = this.bus.memory;
    this.instructionKind = isSecond ? Kind.HostInstruction : Kind.Instruction;
    this.memoryKind = isSecond ? Kind.HostMemory : Kind.Memory;
  }

  connect(on: boolean): void {
    this.cpu.bus = on ? this : this.bus;
    this.cpu.takesShortcuts = !on;
  }

  /** Tells of an instruction that is about to begin, once. */
  look(): void {
    const { cpu } = this;
    if (this.hasLooked || !cpu.aboutToExecute) return;
    this.hasLooked = true;
    this.tap.send(this.instructionKind, this.tick(), 0, cpu.pc, false);
  }

  /** Keeps `look` quiet about the instruction at which the CPU has been put. */
  skip(): void {
    this.hasLooked = this.cpu.aboutToExecute;
  }

  read(address: number): number {
    const { bus, cpu } = this;
    const fetches = cpu.aboutToExecute;
    const { instructionAddress } = cpu;
    if (fetches) this.beginInstruction();
    const base = bus.readPages[address >> 8];
    const value = base >= 0 ? bus.memory[base + (address & 0xff)] : bus.read(address);
    this.report(address, value, false);
    // The CPU's guard asks which instruction led to this fetch.
    cpu.instructionAddress = instructionAddress;
    return value;
  }

  write(address: number, value: number): void {
    const { bus } = this;
    const base = address < this.cpu.trappedBytes ? -1 : bus.writePages[address >> 8];
    if (base >= 0) bus.memory[base + (address & 0xff)] = value;
    else bus.write(address, value);
    this.report(address, value, true);
  }

  nextOverflowCycle(cycle: number): number {
    return this.bus.nextOverflowCycle?.(cycle) ?? Infinity;
  }

  jam(): void {
    this.bus.jam?.();
  }

  private beginInstruction(): void {
    const { cpu } = this;
    if (!this.hasLooked) {
      // Runs no cycle, but makes the controller report what happened during the instruction before.
      this.bench.runCpuTo(cpu.cycle);
      this.look();
    }
    // The CPU does the same once the fetch is over.
    cpu.instructionAddress = cpu.pc;
  }

  private report(address: number, value: number, isWrite: boolean): void {
    this.hasLooked = false;
    this.tap.send(this.memoryKind, this.tick(), value, address, isWrite);
    this.cpu.endRunAt(this.cpu.cycle + 1);
  }
}
