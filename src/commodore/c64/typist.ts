/**
 * Types for the user. It knows the KERNAL only by the variables that the Programmer's Reference Guide documents.
 *
 * Text goes in through the keyboard's switches, a key each time that the program asks for one. What starts a disk or
 * a program goes into the KERNAL's buffer, and only at BASIC's READY, so a game that starts by itself gets no RUN.
 */
import * as state from "../../base/state.js";
import type { Keys } from "../../chips/peripherals.js";
import { OPCODES } from "../../mos6502/opcodes.js";
import { LAYOUT, rowBitOf } from "./keyboard.js";
import { type Memory, PORT_BYTES, RAM_BYTES } from "./memory.js";
import { characterOf } from "./screen.js";
import { COLUMNS, FRAME_CYCLES } from "./vic-registers.js";

/** Where BASIC's variables, its arrays and its free memory begin, and where the last load ended. */
const END_POINTERS = [0x2d, 0x2f, 0x31, 0xae];
/** The device that was used last. */
const FA = 0xba;
/** The key that is down, and the one that was. */
const SFDX = 0xcb;
const LSTX = 0xc5;
/** How many keys wait in KEYD. */
const NDX = 0xc6;
const KEYD = 0x277;
const KEYD_BYTES = 10;
/** 0 while the cursor blinks. */
const BLNSW = 0xcc;
/** The address of the cursor's line. */
const PNT = 0xd1;
const PROMPT = "READY.";
const FIRST_KERNAL_ADDRESS = 0xe000;
/** Long enough for a program that looks once a frame, and wants to see a key twice. */
const DOWN_CYCLES = 3 * FRAME_CYCLES;
const UP_CYCLES = 2 * FRAME_CYCLES;

export const TYPIST_STATE = state.record({
  program: state.optional(state.record({ origin: state.u16, bytes: state.sharedBytes })),
  lines: state.list(state.text),
  begun: state.text,
  freeCycle: state.count,
});

type TypistState = state.StateOf<typeof TYPIST_STATE>;
type Loaded = NonNullable<TypistState["program"]>;

export class Typist {
  /** To put in memory at the next READY. */
  private program: Loaded | undefined = undefined;
  /** One for each READY, and the rest of the one that is going in. */
  private lines: readonly string[] = [];
  private begun = "";
  /** When the last key has been up for long enough. */
  private freeCycle = 0;

  constructor(
    private readonly memory: Memory,
    private readonly keys: Keys,
  ) {}

  get waitsForReady(): boolean {
    return this.lines.length > 0 || this.begun !== "";
  }

  start(lines: readonly string[], program?: Loaded): void {
    this.lines = lines;
    this.program = program && { origin: program.origin, bytes: Uint8Array.from(program.bytes) };
  }

  /** Call it once a frame. A program seems to have been loaded from `device`. */
  lookForReady(device: number): void {
    const { bytes } = this.memory;
    if (!this.memory.showsKernal || bytes[BLNSW] !== 0 || bytes[NDX] !== 0) return;
    if (this.begun === "") {
      const above = (bytes[PNT] | (bytes[PNT + 1] << 8)) - COLUMNS;
      if (![...PROMPT].every((letter, i) => characterOf(bytes[above + i]) === letter)) return;
      if (this.program) this.store(this.program, device);
      [this.begun = "", ...this.lines] = this.lines;
    }
    const piece = this.begun.slice(0, KEYD_BYTES);
    for (let i = 0; i < piece.length; i++) bytes[KEYD + i] = piece.charCodeAt(i);
    bytes[NDX] = piece.length;
    this.begun = this.begun.slice(KEYD_BYTES);
  }

  /** The instruction at `pc`, whose opcode is given, has read from page 0. An indexed store does that too, idly. */
  noteRead(cycle: number, address: number, pc: number, opcode: number): void {
    const asks =
      address === NDX ? this.memory.bytes[NDX] === 0 : (address === SFDX || address === LSTX) && !this.isKernal(pc);
    if (asks && this.memory.showsKernal && !OPCODES[opcode].mnemonic.startsWith("st")) this.answer(cycle);
  }

  /** The instruction at `pc` has read the keyboard's columns. The KERNAL does that all the time, asked or not. */
  noteScan(cycle: number, pinsA: number, pc: number): void {
    if (!this.isKernal(pc) && (pinsA & rowBitOf(this.nextKey)) === 0) this.answer(cycle);
  }

  save(): TypistState {
    const { program, begun, freeCycle } = this;
    return { program, lines: [...this.lines], begun, freeCycle };
  }

  restore(saved: TypistState): void {
    this.program = saved.program;
    this.lines = saved.lines;
    this.begun = saved.begun;
    this.freeCycle = saved.freeCycle;
  }

  private get nextKey(): string {
    return LAYOUT.keyOf(this.keys.text[0]) as string;
  }

  private isKernal(pc: number): boolean {
    return pc >= FIRST_KERNAL_ADDRESS && this.memory.showsKernal;
  }

  private answer(cycle: number): void {
    const { keys, nextKey } = this;
    if (cycle < this.freeCycle || this.waitsForReady) return;
    keys.set(nextKey, true, cycle + 1, cycle);
    keys.set(nextKey, false, cycle + DOWN_CYCLES, cycle);
    keys.text = keys.text.slice(1);
    this.freeCycle = cycle + DOWN_CYCLES + UP_CYCLES;
  }

  /** As LOAD would leave things. */
  private store({ origin, bytes: code }: Loaded, device: number): void {
    const { bytes } = this.memory;
    const end = Math.min(origin + code.length, RAM_BYTES);
    bytes[FA] = device;
    for (const pointer of END_POINTERS) bytes.set([end, end >> 8], pointer);
    for (let address = Math.max(origin, PORT_BYTES); address < end; address++) bytes[address] = code[address - origin];
    this.program = undefined;
  }
}
