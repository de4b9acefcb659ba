/** Notes when a drive runs code in its RAM. Its ROM keeps every shortcut meanwhile, as it would not under a `Course`. */
import { type Bus, type Cpu, DEVICE } from "../mos6502/cpu.js";

/** Code in the first two pages is not seen, but something in a buffer has put it there. */
const FIRST_WATCHED_PAGE = 2;

export class OwnCodeWatch implements Bus {
  firstCycle = Infinity;
  lastCycle = 0;
  readonly memory: Uint8Array;
  readonly readPages: Int32Array;
  readonly writePages: Int32Array;
  private readonly bus: Bus;

  /** The CPU's memory must stay mapped as it is. The times are by `clock`. */
  constructor(
    private readonly cpu: Cpu,
    private readonly clock: { readonly cycle: number } = cpu,
  ) {
    const { bus } = cpu;
    this.bus = bus;
    this.memory = bus.memory;
    this.writePages = bus.writePages;
    this.readPages = bus.readPages.map((base, page) =>
      page >= FIRST_WATCHED_PAGE && base === bus.writePages[page] ? DEVICE : base,
    );
    cpu.bus = this;
  }

  detach(): void {
    this.cpu.bus = this.bus;
  }

  read(address: number): number {
    const { bus, cpu } = this;
    const base = bus.readPages[address >> 8];
    if (base === DEVICE) return bus.read(address);
    // Each instruction reads the address after its opcode.
    if (address === cpu.instructionAddress + 1) {
      this.lastCycle = this.clock.cycle;
      this.firstCycle = Math.min(this.firstCycle, this.lastCycle);
    }
    return this.memory[base + (address & 0xff)];
  }

  write(address: number, value: number): void {
    this.bus.write(address, value);
  }

  nextOverflowCycle(cycle: number): number {
    return this.bus.nextOverflowCycle?.(cycle) ?? Infinity;
  }

  jam(): void {
    this.bus.jam?.();
  }
}
