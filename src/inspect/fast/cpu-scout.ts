/**
 * Finds out whether a CPU has met a breakpoint on an address, and leaves it its shortcuts. A `pc` breakpoint marks its
 * page. A `memory` breakpoint makes its pages look like a device's, so that only accesses to those come here.
 */
import type { Bus, Cpu } from "../../mos6502/cpu.js";
import type { Trigger } from "../breakpoints.js";
import type { CpuTap } from "../cpu-tap.js";

/** The CPU's DEVICE and VISITED. Importing the names would bring the CPU along. */
const DEVICE = -1;
const VISITED = 2;
const UNVISITED = 1;
const READ = 1;
const WRITE = 2;

export class CpuScout implements Bus {
  readonly memory: Uint8Array;
  readPages: Int32Array;
  writePages: Int32Array;
  private readonly cpu: Cpu;
  private readonly bus: Bus;
  private readonly pcs: number[] = [];
  private readonly marks: Uint8Array | undefined = undefined;
  /** By address: READ and WRITE, for the accesses that are waited for. */
  private readonly wanted: Uint8Array | undefined = undefined;
  private readonly readsHidden: number[] = [];
  private readonly writesHidden: number[] = [];
  private readonly trappedBytes: number;
  private readonly machineTrappedBytes: number;
  /** A computer switches banks, and a drive does not. */
  private followsBanks = false;

  /** `onAccess` hears each access that a breakpoint waits for. */
  constructor(
    private readonly tap: CpuTap,
    triggers: readonly Trigger[],
    private readonly onAccess: () => void,
  ) {
    const { cpu, bus } = tap;
    this.cpu = cpu;
    this.bus = bus;
    this.memory = bus.memory;
    this.trappedBytes = this.machineTrappedBytes = cpu.trappedBytes;
    this.readPages = bus.readPages;
    this.writePages = bus.writePages;
    for (const { kinds, addresses: [first, last] = [0, 0], access } of triggers) {
      if (kinds === 1 << tap.instructionKind) {
        this.marks ??= new Uint8Array(0x10000);
        this.marks.fill(UNVISITED, first & 0xff00, (last | 0xff) + 1);
        for (let address = first; address <= last; address++) this.pcs.push(address);
      } else if (kinds === 1 << tap.memoryKind) {
        this.wanted ??= new Uint8Array(0x10000);
        const accesses = (access === "write" ? 0 : READ) | (access === "read" ? 0 : WRITE);
        for (let address = first; address <= last; address++) this.wanted[address] |= accesses;
        for (let page = first >> 8; page <= last >> 8; page++) {
          if (accesses & READ) this.readsHidden.push(page);
          // To hide page 0 would end every shortcut, so where the CPU can trap writes to it, it does that.
          // A 1541 is then three times as fast.
          if (accesses & WRITE && page === 0 && cpu.trappedBytes > 0)
            this.trappedBytes = Math.max(this.trappedBytes, Math.min(last + 1, 0x100));
          else if (accesses & WRITE) this.writesHidden.push(page);
        }
        this.readPages = bus.readPages.slice();
        this.writePages = bus.writePages.slice();
        this.followsBanks = tap.id === "host";
      }
    }
  }

  /** It takes the place of the tap, or gives that back. */
  connect(on: boolean): void {
    const { cpu, tap } = this;
    tap.connect(!on);
    cpu.marks = on ? this.marks : undefined;
    cpu.trappedBytes = on ? this.trappedBytes : this.machineTrappedBytes;
    if (!on) tap.skip();
    else if (this.wanted) cpu.bus = this;
  }

  /** Call it before each run. */
  prepare(): void {
    if (this.wanted) this.hidePages();
    if (this.marks) for (const address of this.pcs) this.marks[address] = UNVISITED;
  }

  /** Whether the CPU has come to the address of a `pc` breakpoint since `prepare`. */
  get hasArrived(): boolean {
    const { cpu, marks, pcs } = this;
    for (let i = 0; marks && i < pcs.length; i++)
      if (marks[pcs[i]] === VISITED || (cpu.pc === pcs[i] && cpu.aboutToExecute)) return true;
    return false;
  }

  read(address: number): number {
    const { bus } = this;
    if ((this.wanted as Uint8Array)[address] & READ) this.onAccess();
    const base = bus.readPages[address >> 8];
    if (base >= 0) return this.memory[base + (address & 0xff)];
    const value = bus.read(address);
    if (this.followsBanks) this.hidePages();
    return value;
  }

  write(address: number, value: number): void {
    const { bus } = this;
    if ((this.wanted as Uint8Array)[address] & WRITE) this.onAccess();
    const base = address < this.machineTrappedBytes ? DEVICE : bus.writePages[address >> 8];
    if (base >= 0) this.memory[base + (address & 0xff)] = value;
    else {
      bus.write(address, value);
      if (this.followsBanks) this.hidePages();
    }
  }

  nextOverflowCycle(cycle: number): number {
    return this.bus.nextOverflowCycle?.(cycle) ?? Infinity;
  }

  jam(): void {
    this.bus.jam?.();
  }

  private hidePages(): void {
    const { bus, readPages, writePages } = this;
    readPages.set(bus.readPages);
    writePages.set(bus.writePages);
    for (const page of this.readsHidden) readPages[page] = DEVICE;
    for (const page of this.writesHidden) writePages[page] = DEVICE;
  }
}
