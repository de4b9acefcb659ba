/** The 6526's registers, by the data sheet's names. */

export const PRA = 0;
export const PRB = 1;
export const DDRA = 2;
export const DDRB = 3;
export const TA_LO = 4;
export const TA_HI = 5;
export const TB_LO = 6;
export const TB_HI = 7;
/** Then the seconds, the minutes and the hours. */
export const TOD_10THS = 8;
export const SDR = 12;
export const ICR = 13;
export const CRA = 14;
export const CRB = 15;

/** The bits of the ICR. */
export const ICR_TA = 0x01;
export const ICR_TB = 0x02;
export const ICR_ALARM = 0x04;
export const ICR_SP = 0x08;
export const ICR_FLAG = 0x10;
export const ICR_SOURCES = 0x1f;
export const ICR_IR = 0x80;

export const CRA_COUNTS_CNT = 0x20;
export const CRA_SP_OUTPUT = 0x40;
export const CRA_50_HZ = 0x80;
/** With both of these set, timer B counts timer A's underflows while CNT is high. */
export const CRB_COUNTS_CNT = 0x20;
export const CRB_COUNTS_A = 0x40;
export const CRB_ALARM = 0x80;
