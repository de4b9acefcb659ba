/**
 * The timing of the MOS 6569 VIC-II: its raster counter, its interrupts, and the cycles that it takes from the CPU.
 *
 *   BA    low from three cycles before a bad line's or a sprite's fetches, until they end
 *   IRQ   LP    the light pen
 *
 * It works only at the few cycles of a line at which something happens, and notes each line for vic-line.ts to draw.
 * Fields hold what an access in `cycle` would see. Collisions are found for a whole line as it begins.
 * Sources: Christian Bauer's "The MOS 6567/6569 video controller", whose cycle numbers are one higher than these, and
 * the results from real chips in VICE's test programs.
 */
import * as state from "../../base/state.js";
import type { Memory } from "./memory.js";
import { VicLine } from "./vic-line.js";
import * as R from "./vic-registers.js";

const FIRST_BAD_LINE = 0x30;
const LAST_BAD_LINE = 0xf7;
/** Cycles of a line. */
const BA_FALLS = 11;
const ROW_BEGINS = 13;
const SPRITES_CRUNCH = 14;
const GRAPHICS_BEGIN = 15;
const BA_RISES = 54;
const SPRITES_EXPAND = 55;
const ROW_ENDS = 57;
const SPRITE_BYTES = 63;

/** For each cycle of a line, the next at which the chip has work. */
const NEXT_WORK = Uint8Array.from(
  { length: R.LINE_CYCLES },
  (_, x) => [ROW_BEGINS, GRAPHICS_BEGIN, BA_RISES, SPRITES_EXPAND, ROW_ENDS].find((work) => work > x) ?? R.LINE_CYCLES,
);

/** For each cycle of a line, the sprites whose DMA would hold BA low. Each has five, two after the one before. */
const SPRITES_OF_CYCLE = Uint8Array.from({ length: R.LINE_CYCLES }, (_, x) => {
  const since = (x + R.LINE_CYCLES - BA_RISES) % R.LINE_CYCLES;
  return [0, 1, 2, 3, 4, 5, 6, 7].reduce((mask, n) => mask | (since >= 2 * n && since < 2 * n + 5 ? 1 << n : 0), 0);
});

export const VIC_STATE = state.record({
  cycle: state.count,
  registers: state.bytes(R.REGISTER_COUNT),
  bank: state.int(0, 3),
  isWritten: state.bool,
  isAtCompare: state.bool,
  allowsBadLines: state.bool,
  isIdle: state.bool,
  vcBase: state.int(0, 0x3ff),
  idleColumns: state.int(0, R.COLUMNS),
  rc: state.int(0, 7),
  matrix: state.int(0, 63),
  isBorder: state.bool,
  dma: state.u8,
  shown: state.u8,
  advancing: state.u8,
  mcBase: state.bytes(R.SPRITES),
  mc: state.bytes(R.SPRITES),
  isPenLow: state.bool,
  isPenSpent: state.bool,
});

type VicState = state.StateOf<typeof VIC_STATE>;

export class Vic {
  cycle = 0;
  /** The top two bits of its addresses, which come from CIA 2. */
  bank = 0;
  readonly registers = new Uint8Array(R.REGISTER_COUNT);
  private line = 0;
  private x = 0;
  /** Whether a write has come that the next cycle must look at. */
  private isWritten = false;
  private isAtCompare = false;
  private allowsBadLines = false;
  private isBadLine = false;
  private isIdle = true;
  private vcBase = 0;
  /** How many of this line's columns passed before the display began. */
  private idleColumns = 0;
  private rc = 0;
  /** The kilobyte from which the last bad line took its characters. */
  private matrix = 0;
  private isBorder = true;
  /** A bit for each sprite. One that is expanded is `advancing` to its next row only on every other line. */
  private dma = 0;
  private shown = 0;
  private advancing = 0xff;
  private readonly mcBase = new Uint8Array(R.SPRITES);
  private readonly mc = new Uint8Array(R.SPRITES);
  private isPenLow = false;
  private isPenSpent = false;
  private readonly drawer: VicLine;

  constructor(
    private readonly memory: Memory,
    /** One for each line, from this frame or the last. */
    readonly notes = new Uint8Array(R.FRAME_LINES * R.NOTE_BYTES),
  ) {
    this.drawer = new VicLine(memory, notes);
  }

  get irq(): boolean {
    return (this.registers[R.IRQ_FLAGS] & this.registers[R.IRQ_MASK]) !== 0;
  }

  get isBaLow(): boolean {
    return this.isBaLowAt(this.x);
  }

  /** The first cycle that could find BA or IRQ changed, with no access meanwhile. */
  get nextEventCycle(): number {
    const { x, cycle } = this;
    if (this.isWritten || (x === 0 && this.line === 0)) return cycle + 1;
    if (this.dma === 0 && this.isBadLine && x < BA_RISES) return cycle - x + (x < BA_FALLS ? BA_FALLS : BA_RISES);
    const lines = this.dma === 0 ? this.linesToEvent() : 0;
    if (lines > 0) return cycle - x + lines * R.LINE_CYCLES;
    const collides = x < GRAPHICS_BEGIN && this.registers[R.IRQ_MASK] & (R.IMBC | R.IMMC);
    const lastX = collides ? GRAPHICS_BEGIN : x < BA_RISES ? BA_RISES : x === BA_RISES ? SPRITES_EXPAND : R.LINE_CYCLES;
    const isLow = this.isBaLowAt(x);
    let next = x + 1;
    // Between the sprites' cycles only a bad line matters.
    while (next < lastX && this.isBaLowAt(next) === isLow)
      next = next >= BA_FALLS && next < BA_RISES ? lastX : next + 1;
    return cycle - x + next;
  }

  /** For how many more cycles the raster counter holds. */
  get steadyCycles(): number {
    return this.line === 0 && this.x === 0 ? 0 : R.LINE_CYCLES - 1 - this.x;
  }

  /** What it fetched in the first half of this cycle, which lingers on the data bus. */
  get lastFetch(): number {
    const { x, memory } = this;
    const bank = this.bank << 14;
    const since = (x + R.LINE_CYCLES - ROW_ENDS) % R.LINE_CYCLES;
    if (since < 2 * R.SPRITES) {
      const n = since >> 1;
      if ((since & 1) === 0) return this.pointerOf(n);
      if (this.dma & (1 << n)) return this.spriteByte(n, 1);
    } else if (x < GRAPHICS_BEGIN)
      return memory.fetch(bank | 0x3f00 | ((GRAPHICS_BEGIN - 6 - x - 5 * this.line) & 0xff));
    else if (x <= BA_RISES) return this.drawer.graphicsAt(this.line, x - GRAPHICS_BEGIN);
    return memory.fetch(bank | 0x3fff);
  }

  runTo(cycle: number): void {
    while (this.cycle < cycle) {
      const looksNext = this.isWritten || (this.x === 0 && this.line === 0);
      const cycles = looksNext ? 1 : NEXT_WORK[this.x] - this.x;
      if (cycles > cycle - this.cycle) {
        this.x = (this.x + (cycle - this.cycle)) | 0;
        this.cycle = cycle;
        return;
      }
      this.cycle += cycles;
      this.x += cycles;
      if (this.x === R.LINE_CYCLES) this.beginLine();
      else if (looksNext) this.compare();
      this.work();
    }
  }

  peek(register: number): number {
    const value = register < R.REGISTER_COUNT ? this.registers[register] : 0xff;
    // biome-ignore format: a table
    switch (register) {
      case R.CONTROL_1: return (value & 0x7f) | ((this.raster >> 1) & 0x80);
      case R.RASTER: return this.raster & 0xff;
      case R.CONTROL_2: return value | 0xc0;
      case R.POINTERS: return value | 0x01;
      case R.IRQ_FLAGS: return value | (this.irq ? 0xf0 : 0x70);
      default: return register === R.IRQ_MASK || register >= R.BORDER ? value | 0xf0 : value;
    }
  }

  read(cycle: number, register: number): number {
    this.runTo(cycle);
    const value = this.peek(register);
    if (register === R.SPRITE_HITS || register === R.DATA_HITS) this.registers[register] = 0;
    return value;
  }

  write(cycle: number, register: number, value: number): void {
    const { registers } = this;
    this.runTo(cycle);
    if (register === R.CONTROL_1 || register === R.RASTER) this.isWritten = true;
    else if (register === R.Y_EXPAND) this.unexpand(~value & ~this.advancing & 0xff);
    if (register === R.IRQ_FLAGS) registers[register] &= ~value;
    else if (register === R.IRQ_MASK || register >= R.BORDER) {
      if (register < R.REGISTER_COUNT) registers[register] = value & 0x0f;
    } else if (register !== R.LPX && register !== R.LPY && register < R.SPRITE_HITS) registers[register] = value;
  }

  /** The first fall in a frame latches the beam's place. */
  setLightPen(cycle: number, isLow: boolean): void {
    this.runTo(cycle);
    if (isLow && !this.isPenLow && !this.isPenSpent) {
      this.isPenSpent = true;
      // A line is 504 pixels, and X coordinate 0 comes in its cycle 12.
      this.registers[R.LPX] = (((this.x + 51) % R.LINE_CYCLES) << 2) + 2;
      this.registers[R.LPY] = this.raster;
      this.registers[R.IRQ_FLAGS] |= R.ILP;
    }
    this.isPenLow = isLow;
  }

  save(): VicState {
    const { cycle, bank, isWritten, isAtCompare, allowsBadLines, isIdle, vcBase, idleColumns, rc, matrix } = this;
    const { isBorder, dma, shown, advancing, isPenLow, isPenSpent } = this;
    const raster = { cycle, registers: this.registers.slice(), bank, isWritten, isAtCompare, allowsBadLines };
    const sprites = { dma, shown, advancing, mcBase: this.mcBase.slice(), mc: this.mc.slice() };
    return { ...raster, isIdle, vcBase, idleColumns, rc, matrix, isBorder, ...sprites, isPenLow, isPenSpent };
  }

  /** Restore the memory first. A state has no picture, so the lines are noted as if the registers held for a frame. */
  restore(saved: VicState): void {
    const twin = new Vic(this.memory, this.notes);
    twin.adopt(saved);
    twin.runTo(saved.cycle + R.FRAME_CYCLES);
    this.adopt(saved);
  }

  /** The counter goes back to 0 a cycle late. */
  private get raster(): number {
    return this.x === 0 && this.line === 0 ? R.FRAME_LINES - 1 : this.line;
  }

  private adopt(saved: VicState): void {
    this.cycle = saved.cycle;
    this.x = (saved.cycle % R.LINE_CYCLES) | 0;
    this.line = ((saved.cycle % R.FRAME_CYCLES) / R.LINE_CYCLES) | 0;
    this.registers.set(saved.registers);
    this.bank = saved.bank;
    this.isWritten = saved.isWritten;
    this.isAtCompare = saved.isAtCompare;
    this.allowsBadLines = saved.allowsBadLines;
    this.isBadLine = this.findsBadLine;
    this.isIdle = saved.isIdle;
    this.vcBase = saved.vcBase;
    this.idleColumns = saved.idleColumns;
    this.rc = saved.rc;
    this.matrix = saved.matrix;
    this.isBorder = saved.isBorder;
    this.dma = saved.dma;
    this.shown = saved.shown;
    this.advancing = saved.advancing;
    this.mcBase.set(saved.mcBase);
    this.mc.set(saved.mc);
    this.isPenLow = saved.isPenLow;
    this.isPenSpent = saved.isPenSpent;
  }

  private get findsBadLine(): boolean {
    return this.allowsBadLines && ((this.line ^ this.registers[R.CONTROL_1]) & R.SCROLL) === 0;
  }

  /** With no sprite running: how far off the next line is that may be bad, start a sprite or interrupt. */
  private linesToEvent(): number {
    const { line, registers } = this;
    const control = registers[R.CONTROL_1];
    let lines = (line < FIRST_BAD_LINE ? FIRST_BAD_LINE : R.FRAME_LINES) - line;
    if (this.allowsBadLines) lines = ((control - line - 1) & R.SCROLL) + 1;
    const toCompare = this.compareLine - line;
    if (registers[R.IRQ_MASK] & R.IRST && toCompare > 0 && toCompare < lines) lines = toCompare;
    for (let n = 0, enabled = registers[R.SPRITE_ENABLE]; enabled !== 0; n++, enabled >>= 1)
      if (enabled & 1) lines = Math.min(lines, (registers[2 * n + 1] - line) & 0xff);
    return lines;
  }

  private get compareLine(): number {
    return this.registers[R.RASTER] | ((this.registers[R.CONTROL_1] & 0x80) << 1);
  }

  private isBaLowAt(x: number): boolean {
    return (this.dma & SPRITES_OF_CYCLE[x]) !== 0 || (this.isBadLine && x >= BA_FALLS && x < BA_RISES);
  }

  private beginLine(): void {
    // A write in a line's last cycle still counts for that line.
    if (this.line === FIRST_BAD_LINE && this.registers[R.CONTROL_1] & R.DEN) this.allowsBadLines = true;
    if (this.line === LAST_BAD_LINE) this.allowsBadLines = false;
    this.x = this.idleColumns = 0;
    if (++this.line === R.FRAME_LINES) {
      this.line = this.vcBase = 0;
      this.isPenSpent = false;
    }
    this.compare();
  }

  /** Holds the line against the registers, which the chip does in every cycle. */
  private compare(): void {
    const { registers, line } = this;
    const control = registers[R.CONTROL_1];
    const isAtCompare = this.raster === this.compareLine;
    if (isAtCompare && !this.isAtCompare) registers[R.IRQ_FLAGS] |= R.IRST;
    this.isAtCompare = isAtCompare;
    this.isWritten = false;
    if (line === FIRST_BAD_LINE && control & R.DEN) this.allowsBadLines = true;
    this.isBadLine = this.findsBadLine;
    if (this.isBadLine && this.isIdle) {
      this.isIdle = false;
      this.idleColumns = Math.min(Math.max(this.x + 1 - GRAPHICS_BEGIN, 0), R.COLUMNS);
    }
    if (this.isBadLine && this.x < BA_RISES) this.matrix = (this.bank << 4) | (registers[R.POINTERS] >> 4);
    if (line === (control & R.RSEL ? 251 : 247)) this.isBorder = true;
    else if (line === (control & R.RSEL ? 51 : 55) && control & R.DEN) this.isBorder = false;
  }

  private work(): void {
    const { x, registers } = this;
    if (x === ROW_BEGINS) {
      if (this.isBadLine) this.rc = 0;
    } else if (x === GRAPHICS_BEGIN) {
      this.noteLine();
      if (this.dma !== 0) this.advanceSprites();
    } else if (x === BA_RISES || x === SPRITES_EXPAND) {
      if (registers[R.SPRITE_ENABLE] & ~this.dma) this.startSprites();
      if (x === SPRITES_EXPAND) this.advancing ^= this.dma & registers[R.Y_EXPAND];
    } else if (x === ROW_ENDS) {
      if (this.rc === 7) {
        if (!this.isIdle) this.vcBase = (this.vcBase + R.COLUMNS - this.idleColumns) & 0x3ff;
        this.isIdle = !this.isBadLine;
      }
      if (!this.isIdle) this.rc = (this.rc + 1) & 7;
      this.shown &= this.dma;
      if (this.dma !== 0) this.fetchSprites();
    }
  }

  /** Whether a sprite is enabled, and begins below this line. */
  private isDue(n: number): boolean {
    return (this.registers[R.SPRITE_ENABLE] & (1 << n)) !== 0 && this.registers[2 * n + 1] === (this.line & 0xff);
  }

  private startSprites(): void {
    for (let n = 0; n < R.SPRITES; n++) {
      if (this.dma & (1 << n) || !this.isDue(n)) continue;
      this.dma |= 1 << n;
      this.advancing |= 1 << n;
      this.mcBase[n] = 0;
    }
  }

  private fetchSprites(): void {
    for (let n = 0; n < R.SPRITES; n++) {
      if ((this.dma & (1 << n)) === 0) continue;
      this.mc[n] = (this.mcBase[n] + 3) & SPRITE_BYTES;
      if (this.isDue(n)) this.shown |= 1 << n;
    }
  }

  private advanceSprites(): void {
    for (let n = 0; n < R.SPRITES; n++) {
      if ((this.dma & this.advancing & (1 << n)) === 0) continue;
      this.mcBase[n] = this.mc[n];
      if (this.mc[n] === SPRITE_BYTES) this.dma &= ~(1 << n);
    }
  }

  /** Just before the counters advance, this mixes their old and new values, which demos use to "crunch" a sprite. */
  private unexpand(sprites: number): void {
    const { mc, mcBase } = this;
    this.advancing |= sprites;
    for (let n = 0; n < R.SPRITES && this.x === SPRITES_CRUNCH; n++)
      if (sprites & (1 << n)) mc[n] = (mcBase[n] & mc[n] & 0x2a) | ((mcBase[n] | mc[n]) & 0x15);
  }

  private pointerOf(n: number): number {
    return this.memory.fetch((this.bank << 14) | ((this.registers[R.POINTERS] & 0xf0) << 6) | 0x3f8 | n);
  }

  private spriteByte(n: number, index: number): number {
    return this.memory.fetch((this.bank << 14) | (this.pointerOf(n) << 6) | ((this.mcBase[n] + index) & SPRITE_BYTES));
  }

  private noteLine(): void {
    const { notes, registers } = this;
    const at = this.line * R.NOTE_BYTES;
    const sprites = this.shown & this.dma;
    if (this.isBadLine) this.matrix = (this.bank << 4) | (registers[R.POINTERS] >> 4);
    notes.set(registers, at);
    notes[at + R.NOTE_BANK] = this.bank;
    notes[at + R.NOTE_MATRIX] = this.matrix;
    notes[at + R.NOTE_VC_LOW] = this.vcBase;
    notes[at + R.NOTE_VC_HIGH] = this.vcBase >> 8;
    notes[at + R.NOTE_RC] = this.rc;
    notes[at + R.NOTE_IS_IDLE] = Number(this.isIdle);
    notes[at + R.NOTE_IS_BORDER] = Number(this.isBorder);
    notes[at + R.NOTE_SPRITES] = sprites;
    if (sprites === 0) return;
    for (let n = 0; n < R.SPRITES; n++)
      for (let i = 0; i < 3 && sprites & (1 << n); i++)
        notes[at + R.NOTE_SPRITE_DATA + 3 * n + i] = this.spriteByte(n, i);
    this.collide(R.SPRITE_HITS, R.IMMC, sprites, this.drawer.spriteHits);
    this.collide(R.DATA_HITS, R.IMBC, sprites, this.drawer.dataHits);
  }

  /** Only the first collision since its register was read is an interrupt. */
  private collide(register: number, flag: number, sprites: number, find: (line: number) => number): void {
    const { registers } = this;
    const hits = sprites & ~registers[register] ? find(this.line) : 0;
    if (hits !== 0 && registers[register] === 0) registers[R.IRQ_FLAGS] |= flag;
    registers[register] |= hits;
  }
}
