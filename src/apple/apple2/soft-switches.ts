/** An Apple II's soft switches, as the bits of one number. */

/** $C000-$C00F set these eight, in a IIe. */
export const STORE_80 = 0x01;
export const RAMRD = 0x02;
export const RAMWRT = 0x04;
export const INTCXROM = 0x08;
export const ALTZP = 0x10;
export const SLOTC3ROM = 0x20;
export const COL_80 = 0x40;
export const ALTCHARSET = 0x80;
/** $C050-$C05F set these, and three more annunciators. */
export const TEXT = 0x100;
export const MIXED = 0x200;
export const PAGE_2 = 0x400;
export const HIRES = 0x800;
export const AN_3 = 0x8000;
/** In a IIe, set by an access to $C3xx, and cleared by one to $CFFF. */
export const INTC8ROM = 0x10000;
