/**
 * An Apple II's memory: 48 KiB, a language card, the system ROM and slot 6's. A IIe has a second 64 KiB, and a ROM
 * behind the slots. Source: Jim Sather's "Understanding the Apple IIe", chapter 5.
 */
import { DEVICE } from "../../mos6502/cpu.js";
import { LANGUAGE_CARD_BYTES, LanguageCard } from "./language-card.js";
import * as S from "./soft-switches.js";

export const RAM_BYTES = 0xc000;
export const AUX_BYTES = RAM_BYTES + LANGUAGE_CARD_BYTES;
/** After the main RAM and the ROM: a page that takes the writes to ROM, and then the rest. */
const NOWHERE = 0x10000;
const SLOT_ROM = NOWHERE + 0x100;
const CARD_RAM = SLOT_ROM + 0x100;
export const AUX = CARD_RAM + LANGUAGE_CARD_BYTES;

const IO_PAGE = 0xc0;
const SLOT_3_PAGE = 0xc3;
const SLOT_6_PAGE = 0xc6;
const EXPANSION_PAGE = 0xc8;
const RELEASE = 0xcfff;
const BANKING = S.STORE_80 | S.RAMRD | S.RAMWRT | S.INTCXROM | S.ALTZP | S.SLOTC3ROM | S.INTC8ROM;

export class Memory {
  readonly bytes: Uint8Array;
  readonly ram: Uint8Array;
  readonly cardRam: Uint8Array;
  /** Empty but in a IIe. */
  readonly auxRam: Uint8Array;
  readonly rom: Uint8Array;
  readonly slotRom: Uint8Array;
  readonly readPages = new Int32Array(256).fill(DEVICE);
  readonly writePages = new Int32Array(256).fill(DEVICE);
  readonly languageCard = new LanguageCard();
  switches = S.TEXT;

  constructor(readonly isIIe: boolean) {
    this.bytes = new Uint8Array(isIIe ? AUX + AUX_BYTES : AUX);
    this.ram = this.bytes.subarray(0, RAM_BYTES);
    this.cardRam = this.bytes.subarray(CARD_RAM, AUX);
    this.auxRam = this.bytes.subarray(AUX);
    this.rom = this.bytes.subarray(isIIe ? 0xc000 : 0xd000, NOWHERE);
    this.slotRom = this.bytes.subarray(SLOT_ROM, CARD_RAM);
    this.map();
  }

  /** True if memory has moved. */
  setSwitch(bit: number, on: boolean): boolean {
    if (((this.switches & bit) !== 0) === on) return false;
    this.switches ^= bit;
    const moves = (bit & BANKING) !== 0 || (this.switches & S.STORE_80) !== 0;
    if (moves) this.map();
    return moves;
  }

  touchLanguageCard(register: number, isWrite: boolean): void {
    this.languageCard.access(register, isWrite);
    this.mapLanguageCard();
  }

  /** An access to $C100-$CFFF. */
  touchSlots(address: number): void {
    if (address === RELEASE) this.setSwitch(S.INTC8ROM, false);
    else if (this.isIIe && address >> 8 === SLOT_3_PAGE && !(this.switches & S.SLOTC3ROM))
      this.setSwitch(S.INTC8ROM, true);
  }

  /** Where a page of $C100-$CFFF is in `bytes`, or DEVICE if nothing answers there. */
  slotPage(page: number): number {
    const { switches } = this;
    const isOwn = page >= EXPANSION_PAGE ? switches & S.INTC8ROM : page === SLOT_3_PAGE && !(switches & S.SLOTC3ROM);
    if (this.isIIe && (isOwn || switches & S.INTCXROM)) return page << 8;
    return page === SLOT_6_PAGE ? SLOT_ROM : DEVICE;
  }

  /** Only a IIe has the reset line wired to its switches. */
  reset(): void {
    if (!this.isIIe) return;
    this.switches &= S.TEXT | S.MIXED;
    this.languageCard.restore(new LanguageCard().save());
    this.map();
  }

  map(): void {
    const { switches, readPages, writePages } = this;
    for (let page = 0; page < IO_PAGE; page++) {
      const isScreen = (page >= 4 && page < 8) || (switches & S.HIRES && page >= 0x20 && page < 0x40);
      const own = page < 2 ? S.ALTZP : switches & S.STORE_80 && isScreen ? S.PAGE_2 : 0;
      readPages[page] = (page << 8) + (switches & (own || S.RAMRD) ? AUX : 0);
      writePages[page] = (page << 8) + (switches & (own || S.RAMWRT) ? AUX : 0);
    }
    for (let page = IO_PAGE + 1; page < 0xd0; page++)
      readPages[page] = page === SLOT_3_PAGE || page === RELEASE >> 8 ? DEVICE : this.slotPage(page);
    this.mapLanguageCard();
  }

  private mapLanguageCard(): void {
    const ramBase = this.switches & S.ALTZP ? AUX + RAM_BYTES : CARD_RAM;
    this.languageCard.map(this.readPages, this.writePages, ramBase, NOWHERE);
  }
}
