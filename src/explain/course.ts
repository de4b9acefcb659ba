/**
 * The course of a program: every jump that its CPU makes, each listed once. So a wait or a retry adds nothing, and two
 * runs can be compared however their timing differs.
 *
 * A jump is known by its context too. That is the calls which led to it and, in an interpreter, the place in the
 * interpreted program, since there one branch serves every IF.
 */
import type { Bus, Cpu } from "../mos6502/cpu.js";
import { OPCODES } from "../mos6502/opcodes.js";

/** A branch, taken or not, a jump, a call or a return, in one context. */
export interface Edge {
  /** A hash of the instruction and its context, and one of those and of where it led. */
  readonly site: number;
  readonly id: number;
  readonly from: number;
  readonly to: number;
  readonly isBranch: boolean;
  /** Whether the instruction before it stepped a counter, so that it only ends a loop. */
  readonly counts: boolean;
  readonly inInterrupt: boolean;
  /** The address of the interpreted byte that it serves, if it is in an interpreter. */
  readonly interpreted: number | undefined;
  /** When `from` began, in the CPU's cycles, or by the course's `clock`. */
  readonly firstCycle: number;
  lastCycle: number;
}

/** Sends the CPU to `to` wherever the branch at `pc` would lead to `instead`. Memory stays as it is. */
export interface Detour {
  readonly pc: number;
  /** Only in this context. */
  readonly site?: number;
  readonly instead: number;
  readonly to: number;
}

enum Role {
  Plain,
  Counter,
  /** It may fetch a byte of an interpreted program. */
  Fetch,
  FetchInPageZero,
  Branch,
  Jump,
  IndirectJump,
  Call,
  Return,
  Break,
  Resume,
}

const ROLES = Uint8Array.from(OPCODES, ({ mnemonic, mode }): Role => {
  if (mode === "rel") return Role.Branch;
  if (mnemonic === "jmp") return mode === "ind" ? Role.IndirectJump : Role.Jump;
  if (mnemonic === "lda") return /^iz/.test(mode) ? Role.Fetch : mode === "abs" ? Role.FetchInPageZero : Role.Plain;
  const named: Record<string, Role> = { jsr: Role.Call, rts: Role.Return, brk: Role.Break, rti: Role.Resume };
  return named[mnemonic] ?? (/^(in|de)[cxy]$/.test(mnemonic) ? Role.Counter : Role.Plain);
});

const JMP = 0x4c;
const NMI_VECTOR = 0xfffa;
const IRQ_VECTOR = 0xfffe;
/** An interpreter goes to a byte's routine within this time of fetching it. */
const DISPATCH_CYCLES = 100;
/**
 * After this many calls and jumps of its own, a routine is taken for no part of an interpreter: any jump through a table
 * looks like one. It is a count and not a time, since a copy's waits last longer.
 */
const STATEMENT_JUMPS = 24;
const NO_PAGES = new Int32Array(256).fill(-1);

export interface Frame {
  /** Where in page 1 its return address ends. */
  readonly slot: number;
  readonly returnAddress: number;
  /** For an interrupt: the instruction that it followed, whose edge is not known until it returns. */
  readonly held?: { readonly pc: number; readonly opcode: number; readonly cycle: number; readonly counts: boolean };
  interpreted: number | undefined;
  jumpsLeft: number;
  context: number;
  inInterrupt: boolean;
}

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  // Thirty bits are a small integer on every engine.
  return (product ^ (product >>> 15)) & 0x3fffffff;
}

/** Stands between a CPU and its bus. The CPU takes no shortcut meanwhile, but is not stopped. */
export class Course implements Bus {
  /** In the order in which each was first taken, and by id. */
  readonly edges: Edge[] = [];
  readonly byId = new Map<number, Edge>();
  readonly memory: Uint8Array;
  readonly readPages = NO_PAGES;
  readonly writePages = NO_PAGES;
  /** The one that it stands in front of. */
  readonly bus: Bus;
  private readonly ownReadPages: Int32Array;
  private readonly frames: Frame[];
  private context = 0;
  /** The instruction in progress. */
  private pc = 0;
  private opcode = 0xea;
  private startCycle = 0;
  private counts = false;
  /** The last read, with its value, and the one before. The address is -1 after a write. */
  private address = -1;
  private value = 0;
  private addressBefore = -1;
  /** When the last read was, by `clock`. */
  private readCycle = 0;
  private pushCount = 0;
  private stackSlot = 0;
  private fetched = 0;
  private fetchCycle = -Infinity;
  private readonly writeCycles = new Float64Array(0x10000).fill(-Infinity);
  private latest: Edge | undefined = undefined;
  /** Where a JMP is laid over memory, for a detour. */
  private overlayAddress = -4;
  private readonly overlay: readonly number[];

  /**
   * `calls` are those that are in progress, as an earlier course of the same run gave them. `clock` is for a CPU whose
   * speed may change.
   */
  constructor(
    private readonly cpu: Cpu,
    calls: readonly Frame[],
    private readonly detour?: Detour,
    private readonly clock?: { readonly cycle: number },
  ) {
    this.bus = cpu.bus;
    this.memory = this.bus.memory;
    this.ownReadPages = this.bus.readPages;
    this.overlay = detour ? [JMP, detour.to & 0xff, detour.to >> 8] : [];
    this.frames = calls.map((frame) => ({ ...frame }));
    if (calls.length === 0) this.push(0x100, -1);
    this.rehash(0);
    cpu.bus = this;
    cpu.takesShortcuts = false;
  }

  get calls(): Frame[] {
    return this.frames.map((frame) => ({ ...frame }));
  }

  detach(): void {
    this.cpu.bus = this.bus;
    this.cpu.takesShortcuts = true;
  }

  read(address: number): number {
    const last = this.address;
    // Each instruction reads its opcode and then the next address.
    if (address === last + 1 && last === this.cpu.instructionAddress) this.begin(last);
    else if (address >> 8 === 1) this.stackSlot = address & 0xff;
    else if (this.pushCount >= 3 && (address === IRQ_VECTOR || address === NMI_VECTOR)) this.interrupt();
    const base = this.ownReadPages[address >> 8];
    let value = base >= 0 ? this.memory[base + (address & 0xff)] : this.bus.read(address);
    if ((address - this.overlayAddress) >>> 0 < 3) value = this.overlay[address - this.overlayAddress];
    if (this.clock) this.readCycle = this.clock.cycle;
    this.addressBefore = last;
    this.address = address;
    this.value = value;
    this.pushCount = 0;
    return value;
  }

  write(address: number, value: number): void {
    const { bus, cpu } = this;
    const base = address < cpu.trappedBytes ? -1 : bus.writePages[address >> 8];
    if (base >= 0) this.memory[base + (address & 0xff)] = value;
    else bus.write(address, value);
    this.writeCycles[address] = cpu.cycle;
    this.address = -2;
    if (address >> 8 !== 1) return;
    this.stackSlot = address & 0xff;
    this.pushCount++;
  }

  nextOverflowCycle(cycle: number): number {
    return this.bus.nextOverflowCycle?.(cycle) ?? Infinity;
  }

  jam(): void {
    this.bus.jam?.();
  }

  private begin(pc: number): void {
    const role: Role = ROLES[this.opcode];
    const cycle = this.cpu.cycle - 1;
    if (role >= Role.Branch) this.leave(role, pc, cycle);
    else if (role === Role.Fetch || (role === Role.FetchInPageZero && this.pc < 0x100)) {
      this.fetched = this.addressBefore;
      this.fetchCycle = cycle;
    }
    this.counts = role === Role.Counter;
    this.pc = pc;
    this.opcode = this.value;
    this.startCycle = this.clock ? this.readCycle : cycle;
    if (this.detour) this.steer(this.detour);
  }

  private steer({ pc, site, instead }: Detour): void {
    const isThere = this.pc === pc && ROLES[this.opcode] === Role.Branch && (site ?? this.site) === this.site;
    if (isThere) this.overlayAddress = instead;
    else if (this.pc !== this.overlayAddress) this.overlayAddress = -4;
  }

  private get site(): number {
    return mix(this.context, (this.opcode << 16) | this.pc);
  }

  /** The instruction in progress has led to `to`. */
  private leave(role: Role, to: number, cycle: number): void {
    if (role === Role.Resume) {
      this.resume(to, cycle);
      return;
    }
    const { site, frames, writeCycles, pc } = this;
    const frame = frames[frames.length - 1];
    const { inInterrupt, interpreted } = frame;
    let isComputed = role === Role.IndirectJump;
    if (role === Role.Return) isComputed = this.popTo(this.stackSlot)?.returnAddress !== to;
    else if (role === Role.Jump || role === Role.Call)
      isComputed = cycle - Math.max(writeCycles[(pc + 1) & 0xffff], writeCycles[(pc + 2) & 0xffff]) < DISPATCH_CYCLES;
    const dispatches = isComputed && cycle - this.fetchCycle < DISPATCH_CYCLES;
    if (dispatches) this.interpret(this.fetched);
    else if (interpreted !== undefined && (role === Role.Jump || role === Role.Call) && --frame.jumpsLeft === 0)
      this.interpret(undefined);
    if (role === Role.Call) this.call(this.stackSlot + 1, (pc + 3) & 0xffff);

    // The opcode that it finds there tells code from what a wrong key has made of it.
    const id = mix(dispatches ? mix(site, this.fetched) : site, (this.value << 16) | to);
    let edge = this.latest?.id === id ? this.latest : this.byId.get(id);
    if (edge === undefined) {
      const { counts, startCycle: firstCycle } = this;
      const isBranch = role === Role.Branch;
      edge = { site, id, from: pc, to, isBranch, counts, inInterrupt, interpreted, firstCycle, lastCycle: firstCycle };
      this.edges.push(edge);
      this.byId.set(id, edge);
    }
    edge.lastCycle = this.startCycle;
    this.latest = edge;
  }

  private interrupt(): void {
    const { pc, opcode, startCycle: cycle, counts } = this;
    const role: Role = ROLES[opcode];
    if (role === Role.Break) return;
    const slot = this.stackSlot + 2;
    const stack = this.ownReadPages[1];
    const to = (this.memory[stack + (slot & 0xff)] << 8) | this.memory[stack + ((slot - 1) & 0xff)];
    // A call or a return has moved the stack, so its frame cannot wait.
    if (role === Role.Call) this.call(slot + 2, (pc + 3) & 0xffff);
    else if (role === Role.Return || role === Role.Resume) this.popTo(slot);
    this.call(slot, to, { pc, opcode: role === Role.Branch ? opcode : 0xea, cycle, counts });
    this.opcode = 0xea;
  }

  private resume(to: number, cycle: number): void {
    const { held, returnAddress } = this.popTo(this.stackSlot) ?? {};
    if (!held || returnAddress !== to || ROLES[held.opcode] !== Role.Branch) return;
    this.pc = held.pc;
    this.opcode = held.opcode;
    this.startCycle = held.cycle;
    this.counts = held.counts;
    this.leave(Role.Branch, to, cycle);
  }

  private call(slot: number, returnAddress: number, held?: Frame["held"]): void {
    this.popTo(slot);
    this.push(slot, returnAddress, held);
  }

  private push(slot: number, returnAddress: number, held?: Frame["held"]): void {
    const { frames } = this;
    frames.push({
      slot,
      returnAddress,
      held,
      interpreted: undefined,
      jumpsLeft: 0,
      context: 0,
      inInterrupt: false,
    });
    this.rehash(frames.length - 1);
  }

  /** Drops the frames that the stack no longer holds, however they were left. Gives the outermost. */
  private popTo(slot: number): Frame | undefined {
    const { frames } = this;
    let dropped: Frame | undefined;
    while (frames.length > 1 && frames[frames.length - 1].slot <= slot) dropped = frames.pop();
    this.context = frames[frames.length - 1].context;
    return dropped;
  }

  private interpret(address: number | undefined): void {
    const { frames } = this;
    const frame = frames[frames.length - 1];
    frame.interpreted = address;
    frame.jumpsLeft = STATEMENT_JUMPS;
    this.rehash(frames.length - 1);
  }

  /** An interrupt's context does not depend on what it interrupted. */
  private rehash(from: number): void {
    const { frames } = this;
    for (let i = from; i < frames.length; i++) {
      const frame = frames[i];
      const caller = i > 0 ? frames[i - 1] : undefined;
      const called = frame.held ? 1 : caller ? mix(caller.context, frame.returnAddress) : 0;
      frame.context = frame.interpreted === undefined ? called : mix(called, 0x10000 + frame.interpreted);
      frame.inInterrupt = frame.held !== undefined || caller?.inInterrupt === true;
    }
    this.context = frames[frames.length - 1].context;
  }
}
