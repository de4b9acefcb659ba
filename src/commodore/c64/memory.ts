/**
 * The C64's memory, and the 6510's port, which banks it. There is no cartridge.
 *
 *   $A000-$BFFF  BASIC with LORAM and HIRAM     $D000-$DFFF  with either: I/O if CHAREN, and else the characters
 *   $E000-$FFFF  the KERNAL with HIRAM          A write under a ROM goes to RAM
 *
 * The port's two registers stand in `bytes` in place of the RAM under them.
 */
import * as state from "../../base/state.js";
import { DEVICE } from "../../mos6502/cpu.js";

export const RAM_BYTES = 0x10000;
export const BASIC_BYTES = 0x2000;
export const KERNAL_BYTES = 0x2000;
export const CHARGEN_BYTES = 0x1000;
export const PORT_BYTES = 2;
const COLOUR_BYTES = 0x400;
const BASIC = 0x10000;
const KERNAL = 0x12000;
const CHARGEN = 0x14000;

const LORAM = 1;
const HIRAM = 2;
const CHAREN = 4;
/** The banking lines and the cassette's switch are pulled up. Bits 3, 6 and 7 keep the level that they last put out. */
const PULLED_UP = 0x17;
const FLOATING = 0xc8;

export const MEMORY_STATE = state.record({
  ram: state.bytes(RAM_BYTES),
  colours: state.bytes(COLOUR_BYTES),
  portData: state.u8,
});

type MemoryState = state.StateOf<typeof MEMORY_STATE>;

function pagesOf(lines: number, writes: boolean): Int32Array {
  const pages = Int32Array.from({ length: 256 }, (_, page) => page << 8);
  const show = (firstPage: number, byteCount: number, base: number): void => {
    for (let offset = 0; offset < byteCount; offset += 256) pages[firstPage + (offset >> 8)] = base + offset;
  };
  if (lines & (LORAM | HIRAM) && lines & CHAREN) pages.fill(DEVICE, 0xd0, 0xe0);
  if (writes) return pages;
  if (lines & (LORAM | HIRAM) && !(lines & CHAREN)) show(0xd0, CHARGEN_BYTES, CHARGEN);
  if (lines & LORAM && lines & HIRAM) show(0xa0, BASIC_BYTES, BASIC);
  if (lines & HIRAM) show(0xe0, KERNAL_BYTES, KERNAL);
  return pages;
}

export class Memory {
  readonly bytes = new Uint8Array(CHARGEN + CHARGEN_BYTES);
  readonly basic = this.bytes.subarray(BASIC, KERNAL);
  readonly kernal = this.bytes.subarray(KERNAL, CHARGEN);
  readonly chargen = this.bytes.subarray(CHARGEN);
  /** Four bits each. */
  readonly colours = new Uint8Array(COLOUR_BYTES);
  readonly readPages = pagesOf(0, false);
  readonly writePages = pagesOf(0, true);
  private readonly banks = Array.from({ length: 8 }, (_, lines) =>
    [false, true].map((writes) => pagesOf(lines, writes).subarray(0xa0)),
  );
  private portData = 0;
  private lines = 0;

  constructor() {
    // Many DRAMs wake up in such stripes, and a few programs count on their RAM not being all alike.
    for (let address = 0x40; address < RAM_BYTES; address += 0x80) this.bytes.fill(0xff, address, address + 0x40);
    this.reset();
  }

  get showsKernal(): boolean {
    return (this.lines & HIRAM) !== 0;
  }

  reset(): void {
    this.writePort(0, 0);
    this.writePort(1, 0);
  }

  /** Address 0 is the direction, and 1 the data. */
  writePort(address: number, value: number): void {
    const { bytes } = this;
    if (address === 0) bytes[0] = value;
    else this.portData = value;
    bytes[1] = (this.portData & bytes[0]) | (((bytes[1] & FLOATING) | PULLED_UP) & ~bytes[0]);
    this.bank();
  }

  /** What the VIC-II reads, at an address that has its bank on top. It finds the characters in banks 0 and 2. */
  fetch(address: number): number {
    return this.bytes[(address & 0x7000) === 0x1000 ? CHARGEN + (address & 0xfff) : address];
  }

  save(): MemoryState {
    return { ram: this.bytes.slice(0, RAM_BYTES), colours: this.colours.slice(), portData: this.portData };
  }

  restore({ ram, colours, portData }: MemoryState): void {
    this.bytes.set(ram);
    this.colours.set(colours);
    this.portData = portData;
    this.bank();
  }

  private bank(): void {
    const lines = this.bytes[1] & (LORAM | HIRAM | CHAREN);
    if (lines === this.lines) return;
    this.lines = lines;
    this.readPages.set(this.banks[lines][0], 0xa0);
    this.writePages.set(this.banks[lines][1], 0xa0);
  }
}
