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
  /** The last to be touched, which sets the bank and what is read. */
  private register = 1;
  /** Writing is enabled by the second read in a row of an odd address. */
  private primed = false;
  private writable = true;

  get readsRam(): boolean {
    return (this.register & 3) === 0 || (this.register & 3) === 3;
  }

  get isBank1(): boolean {
    return (this.register & BANK_1) !== 0;
  }

  access(register: number, isWrite: boolean): void {
    const isOdd = (register & 1) === 1;
    this.writable = isOdd && (this.writable || (this.primed && !isWrite));
    this.primed = isOdd && !isWrite;
    this.register = register;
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
  }

  /** `ramBase` and `nowhere` are where the card's RAM, and a page for lost writes, lie in the CPU's memory. */
  map(readPages: Int32Array, writePages: Int32Array, ramBase: number, nowhere: number): void {
    const { readsRam, isBank1, writable } = this;
    for (let page = FIRST_PAGE; page < 0x100; page++) {
      const ram =
        ramBase + ((page - FIRST_PAGE + (page < UNBANKED_PAGE && isBank1 ? 0 : UNBANKED_PAGE - FIRST_PAGE)) << 8);
      readPages[page] = readsRam ? ram : page << 8;
      writePages[page] = writable ? ram : nowhere;
    }
  }
}
