/** The CPU's state, as the two ways of running it share it: run-cycles.ts and run-instructions.ts. */
import { BREAK, I, ONE, V } from "./flags.js";

/** In a page table: accesses to this page go to `read` or `write`. */
export const DEVICE = -1;

/** Plain memory is reached through tables, and all else through calls, during which `cpu.cycle` is that access's. */
export interface Bus {
  readonly memory: Uint8Array;
  /** For each of the 256 pages, where it starts in `memory`, or DEVICE. A device may move any but the first two. */
  readonly readPages: Int32Array;
  readonly writePages: Int32Array;
  read(address: number): number;
  write(address: number, value: number): void;
  /** For a machine that drives SO: the next value of `cpu.overflowCycle` after `cycle`. */
  nextOverflowCycle?(cycle: number): number;
  /** Hears that the CPU has jammed, in the cycle after the fetch. */
  jam?(): void;
}

/** The lowest address that a machine can guard. */
export const GUARDED_ADDRESS = 0x8000;

export const VISITED = 2;

const RTI = 0x40;

/** Why the BRK sequence is running. */
export const enum Cause {
  Opcode,
  Interrupt,
  Reset,
}

export class Core {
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
  /** A device may set this during a read: for so many cycles, reading again would give the same and change nothing. */
  steadyCycles = 0;
  /** Where the latest instruction to be fetched began. */
  instructionAddress = 0;
  /** A run returns early when the next cycle would fetch from here; -1 for nowhere. */
  stopAddress = -1;
  /** For a debugger, by address: a mark that is not 0 becomes VISITED when an instruction begins there. Mark whole pages. */
  marks: Uint8Array | undefined = undefined;
  /** Writes below this address go to the bus's `write`, though page 0 is plain memory. A 6510 has its port there. */
  trappedBytes = 0;
  /**
   * Code below `trustedAddress` may go to GUARDED_ADDRESS and up only at one of `gates`: anywhere else, the CPU fetches
   * a JAM. No real 6502 has this, and 0 turns it off.
   */
  trustedAddress = 0;
  gates: ReadonlySet<number> | undefined = undefined;
  /** `bus`, without any debugger that stands in front of it. */
  private readonly machine: Bus;
  /** Whether to run whole instructions and pass over waits, which changes no result. */
  takesShortcuts = true;
  /** May be replaced between runs, to watch every access. */
  bus: Bus;
  nmiPending = false;
  /** Whether an interrupt was wanted in each of the last two cycles, the latest in bit 0. */
  polls = 0;
  cause: number = Cause.Opcode;
  /** Indexes STEPS for the next cycle; 0 between instructions. */
  step = 0;
  addressBus = 0;
  /** An address, or a part of one, on its way; 0 between instructions. */
  held = 0;
  limitCycle = 0;

  constructor(bus: Bus) {
    this.bus = this.machine = bus;
  }

  /** For code that is not trusted: whether it may go on at `pc`. It may also stay in RAM, or return from an interrupt. */
  mayEnter(pc: number, s: number): boolean {
    const { memory, readPages, writePages } = this.machine;
    if (this.cause === Cause.Reset || this.gates?.has(pc) || writePages[pc >> 8] !== DEVICE) return true;
    const opcode = memory[readPages[this.instructionAddress >> 8] + (this.instructionAddress & 0xff)];
    return opcode === RTI && (memory[readPages[1] + ((s - 2) & 0xff)] & (ONE | BREAK | I)) === ONE;
  }

  /** Takes the edges on SO up to `cycle`, of which there is at least one. Returns the flag to set. */
  takeOverflow(cycle: number): number {
    this.overflowCycle = this.bus.nextOverflowCycle?.(cycle) ?? Infinity;
    return V;
  }
}
