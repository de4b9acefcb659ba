/**
 * What answers at $C000-$CFFF, but for slot 6's registers. Cycles count from power-on.
 *
 *   $C00x  the key; a IIe's memory switches     $C05x  the video's switches     $C07x  starts the paddles
 *   $C01x  its strobe; a IIe's status           $C06x  buttons and paddles      $C08x  the language card
 */
import { DEVICE } from "../../mos6502/cpu.js";
import { Keyboard } from "./keyboard.js";
import type { Memory } from "./memory.js";
import { LINE_CYCLES, lineAt, scannedAddress, VISIBLE_LINES } from "./scanner.js";
import * as S from "./soft-switches.js";

const KEY = 0xc000;
const STROBE = 0xc010;
const VIDEO = 0xc050;
const INPUTS = 0xc060;
const PADDLES = 0xc070;
const LANGUAGE_CARD = 0xc080;
const SLOT_ROMS = 0xc100;

/** The switch that each of $C010-$C01F shows, where that is one. */
// biome-ignore format: a table
const STATUS = [
  0, 0, 0, S.RAMRD, S.RAMWRT, S.INTCXROM, S.ALTZP, S.SLOTC3ROM,
  S.STORE_80, 0, S.TEXT, S.MIXED, S.PAGE_2, S.HIRES, S.ALTCHARSET, S.COL_80,
];
const BANK_2_STATUS = 1;
const CARD_RAM_STATUS = 2;
const NOT_BLANKING_STATUS = 9;

export class Io {
  readonly keyboard: Keyboard;

  /** `onMove` is called when memory has moved under the CPU. */
  constructor(
    private readonly memory: Memory,
    private readonly onMove: () => void,
  ) {
    this.keyboard = new Keyboard(memory.isIIe);
  }

  floatingBus(cycle: number): number {
    const { bytes, switches, isIIe } = this.memory;
    return bytes[scannedAddress(lineAt(cycle), cycle % LINE_CYCLES, switches, isIIe)];
  }

  peek(cycle: number, address: number): number {
    const { memory, keyboard } = this;
    const group = address & 0xfff0;
    const base = address >= SLOT_ROMS ? memory.slotPage(address >> 8) : DEVICE;
    if (base !== DEVICE) return memory.bytes[base + (address & 0xff)];
    if (group === KEY) return keyboard.peek(cycle);
    if (group === STROBE && memory.isIIe)
      return (keyboard.peek(cycle) & 0x7f) | (this.status(cycle, address & 15) ? 0x80 : 0);
    const floating = this.floatingBus(cycle);
    return group === INPUTS ? (floating & 0x7f) | (keyboard.input(cycle, address & 7) ? 0x80 : 0) : floating;
  }

  read(cycle: number, address: number): number {
    if ((address & 0xfff0) === KEY) return this.keyboard.read(cycle);
    const value = this.peek(cycle, address);
    this.touch(cycle, address, false);
    return value;
  }

  /** No value matters here, only the address. */
  touch(cycle: number, address: number, isWrite: boolean): void {
    const { memory } = this;
    const group = address & 0xfff0;
    const bit = 1 << ((address >> 1) & 7);
    if (group === VIDEO || (group === KEY && memory.isIIe)) {
      if (memory.setSwitch(group === VIDEO ? bit << 8 : bit, (address & 1) === 1)) this.onMove();
    } else if (group === STROBE) {
      if (isWrite || address === STROBE || !memory.isIIe) this.keyboard.clearStrobe(cycle);
    } else if (group === PADDLES) this.keyboard.startPaddles(cycle);
    else if (group === LANGUAGE_CARD) memory.touchLanguageCard(address & 15, isWrite);
    else if (address >= SLOT_ROMS) memory.touchSlots(address);
  }

  private status(cycle: number, index: number): boolean {
    const { languageCard, switches } = this.memory;
    if (index === 0) return this.keyboard.isAnyDown(cycle);
    if (index === BANK_2_STATUS) return !languageCard.isBank1;
    if (index === CARD_RAM_STATUS) return languageCard.readsRam;
    return index === NOT_BLANKING_STATUS ? lineAt(cycle) < VISIBLE_LINES : (switches & STATUS[index]) !== 0;
  }
}
