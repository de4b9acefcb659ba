/** The registers of the SWIM's second half, the Integrated Sander Machine. A write uses n, and a read n + 8. */

export enum IsmRegister {
  data = 0,
  mark = 1,
  crc = 2,
  parameter = 3,
  phases = 4,
  setup = 5,
  clearMode = 6,
  setMode = 7,
  // Three are other registers when read.
  error = crc,
  mode = clearMode,
  handshake = setMode,
}
export const ISM_READ = 8;

export enum IsmMode {
  clearFifo = 0x01,
  drive1 = 0x02,
  drive2 = 0x04,
  action = 0x08,
  write = 0x10,
  headSelect = 0x20,
  ism = 0x40,
  enable = 0x80,
}

export enum Setup {
  headSelectPin = 0x01,
  gcr = 0x04,
  halfClock = 0x08,
  correction = 0x10,
  ibmPulses = 0x20,
  bypassEncoder = 0x40,
  motorTimer = 0x80,
}

export enum IsmHandshake {
  mark = 0x01,
  crcNotZero = 0x02,
  readLine = 0x04,
  sense = 0x08,
  motor = 0x10,
  error = 0x20,
  two = 0x40,
  one = 0x80,
}

export enum IsmError {
  cpuSlow = 0x01,
  markAsData = 0x02,
  cpuFast = 0x04,
  correction = 0x08,
  tooShort = 0x10,
  tooLong = 0x20,
  unresolved = 0x40,
}

/**
 * Parameter RAM, in half clocks. In a name such as SLS the first letter is the interval before, short or long, and
 * the last the one after; the middle one tells the limit of a 2-cell interval (S) from that of a 3-cell one (L).
 */
export enum Parameter {
  min = 0,
  mult = 1,
  ssl = 2,
  sss = 3,
  sll = 4,
  sls = 5,
  rpt = 6,
  csls = 7,
  lsl = 8,
  lss = 9,
  lll = 10,
  lls = 11,
  lateNormal = 12,
  time0 = 13,
  earlyNormal = 14,
  time1 = 15,
}
export const PARAMETER_COUNT = 16;
/** The half clocks that a counter takes to reload, which add to each parameter. */
export const RELOAD = 4;
export const MIN_RELOAD = 6;

/** What the reader and the writer go by. */
export interface IsmSettings {
  readonly setup: number;
  readonly parameters: Uint8Array;
}
