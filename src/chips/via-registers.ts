/** The 6522's registers and their bits, by the data sheet's names. */

export const ORB = 0x0;
export const ORA = 0x1;
export const DDRB = 0x2;
export const DDRA = 0x3;
export const T1C_L = 0x4;
export const T1C_H = 0x5;
export const T1L_L = 0x6;
export const T1L_H = 0x7;
export const T2C_L = 0x8;
export const T2C_H = 0x9;
export const SR = 0xa;
export const ACR = 0xb;
export const PCR = 0xc;
export const IFR = 0xd;
export const IER = 0xe;
export const ORA_NO_HANDSHAKE = 0xf;

/** Bits of IFR and IER. */
export const IRQ_CA2 = 0x01;
export const IRQ_CA1 = 0x02;
export const IRQ_SR = 0x04;
export const IRQ_CB2 = 0x08;
export const IRQ_CB1 = 0x10;
export const IRQ_T2 = 0x20;
export const IRQ_T1 = 0x40;

/** Bits of ACR. */
export const LATCH_A = 0x01;
export const LATCH_B = 0x02;
export const SHIFT_MODE = 0x1c;
export const SHIFT_OUT = 0x10;
export const SHIFT_FREE_RUNNING = 0x10;
export const T2_COUNTS_PB6 = 0x20;
export const T1_FREE_RUNNING = 0x40;
export const T1_DRIVES_PB7 = 0x80;

export const EDGES_PER_BYTE = 16;

/** As a count of cycles. */
export const FOR_GOOD = 0x10000000;

/** Modes of CA2 and CB2, as their three bits of PCR. Below HANDSHAKE they are inputs. */
export const INDEPENDENT = 1;
export const RISING = 2;
export const HANDSHAKE = 4;
export const PULSE = 5;
export const LOW = 6;
