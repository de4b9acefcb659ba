/** The bits of the status register. */

export const C = 0x01;
export const Z = 0x02;
export const I = 0x04;
export const D = 0x08;
export const V = 0x40;
export const N = 0x80;
/** The two status bits that exist only on the stack. */
export const BREAK = 0x10;
export const ONE = 0x20;
