/** The 16 KiB of RAM that $C080-$C08F switch over the system ROM. ProDOS needs it. */
import * as state from "../../base/state.js";

export const LANGUAGE_CARD_STATE = state.record({
  register: state.int(0, 15),
  primed: state.bool,
  writable: state.bool,
});

type LanguageCardState = state.StateOf<typeof LANGUAGE_CARD_STATE>;

export const LANGUAGE_CARD_BYTES = 0x4000;

const FIRST_PAGE = 0xd0;
/** The pages below this one come in two banks. */
const UNBANKED_PAGE = 0xe0;
const BANK_1 = 8;

export class LanguageCard {
  private readonly readPages: Int32Array;
  private readonly writePages: Int32Array;
  private readonly ramBase: number;
  private readonly nowhere: number;
  /** The last to be touched, which sets the bank and what is read. */
  private register = 1;
  /** Writing is enabled by the second read in a row of an odd address. */
  private primed = false;
  private writable = true;

  /** `ramBase` and `nowhere` are where the card's RAM, and a page for lost writes, lie in the CPU's memory. */
  constructor(readPages: Int32Array, writePages: Int32Array, ramBase: number, nowhere: number) {
    this.readPages = readPages;
    this.writePages = writePages;
    this.ramBase = ramBase;
    this.nowhere = nowhere;
    this.map();
  }

  access(register: number, isWrite: boolean): void {
    const isOdd = (register & 1) === 1;
    this.writable = isOdd && (this.writable || (this.primed && !isWrite));
    this.primed = isOdd && !isWrite;
    this.register = register;
    this.map();
  }

  save(): LanguageCardState {
    return {
      register: this.register,
      primed: this.primed,
      writable: this.writable,
    };
  }

  restore(saved: LanguageCardState): void {
    this.register = saved.register;
    this.primed = saved.primed;
    this.writable = saved.writable;
    this.map();
  }

  private map(): void {
    const { register } = this;
    const readsRam = (register & 3) === 0 || (register & 3) === 3;
    for (let page = FIRST_PAGE; page < 0x100; page++) {
      const inBank1 = page < UNBANKED_PAGE && (register & BANK_1) !== 0;
      const ram = this.ramBase + ((page - FIRST_PAGE + (inBank1 ? 0 : UNBANKED_PAGE - FIRST_PAGE)) << 8);
      this.readPages[page] = readsRam ? ram : page << 8;
      this.writePages[page] = this.writable ? ram : this.nowhere;
    }
  }
}
