/**
 * A 6526's serial port. Going out, timer A makes the clock on CNT; coming in, each rise of CNT takes a bit from SP.
 * The delays are those that real chips show in VICE's test programs.
 */
import * as state from "../../base/state.js";

const EDGES_PER_BYTE = 16;
/** `flagDelay` shifts down each cycle, and raises the port's flag as a bit leaves it. */
const SENT = 1 << 4;
const STRAY = 1 << 1;
const JUST_SENT = SENT >> 2;
/** `lows` has a bit for each of the last five cycles in which the chip held CNT low, the latest lowest. */
const ALL_LOW = 0b11111;
const LONG_LOW = 0b11000;
const FALL_MASK = 0b110;
const JUST_FELL = 0b010;

export const SHIFT_REGISTER_STATE = state.record({
  data: state.u8,
  shifter: state.u8,
  isFull: state.bool,
  edgesLeft: state.int(0, EDGES_PER_BYTE + 1),
  sp: state.bool,
  flagDelay: state.u8,
  lows: state.int(0, ALL_LOW),
  hasClocked: state.bool,
  isCutOff: state.bool,
});

type ShiftRegisterState = state.StateOf<typeof SHIFT_REGISTER_STATE>;

export class ShiftRegister {
  /** SDR. */
  data = 0;
  /** Whether `data` is still to be sent. */
  private isFull = false;
  /** What it puts on SP while it sends. */
  sp = true;
  private shifter = 0;
  /** The edges of CNT that are still to come. */
  private edgesLeft = 0;
  private flagDelay = 0;
  private lows = 0;
  /** With a latch of 0 the timer's pulses run together, and make only one edge. */
  private hasClocked = false;
  /** The port was turned inward in the middle of a bit. It then raises its flag when it is turned outward again. */
  private isCutOff = false;

  /** What it puts on CNT while it sends. */
  get cnt(): boolean {
    return (this.edgesLeft & 1) === 0;
  }

  get isSending(): boolean {
    return this.edgesLeft > 0 || this.isFull;
  }

  /** Whether nothing will change until timer A underflows. */
  get isSettled(): boolean {
    return this.flagDelay === 0 && this.lows === (this.cnt ? 0 : ALL_LOW) && !this.hasClocked && !this.canLoad;
  }

  /** The shifter is free once its last bit is on SP, though CNT has yet to rise. */
  private get canLoad(): boolean {
    return this.isFull && this.edgesLeft <= 1;
  }

  /** Runs one cycle, in which timer A may clock a bit out. True if it raises the flag. */
  tick(isClocked: boolean): boolean {
    if (!isClocked) this.hasClocked = false;
    else if (this.edgesLeft > 0 && !this.hasClocked) this.makeEdge();
    if (this.canLoad) {
      this.shifter = this.data;
      this.isFull = false;
      this.edgesLeft += EDGES_PER_BYTE;
    }
    this.lows = ((this.lows << 1) | (this.edgesLeft & 1)) & ALL_LOW;
    const raisesFlag = (this.flagDelay & 1) !== 0;
    this.flagDelay >>= 1;
    return raisesFlag;
  }

  write(value: number, sends: boolean): void {
    this.data = value;
    this.isFull = sends;
  }

  /** Takes a bit. True if that completes a byte. */
  receive(bit: boolean): boolean {
    this.shifter = ((this.shifter << 1) & 0xff) | Number(bit);
    this.edgesLeft = (this.edgesLeft || EDGES_PER_BYTE) - 2;
    if (this.edgesLeft > 0) return false;
    this.data = this.shifter;
    // A guess: a whole byte coming in clears what the cut left behind.
    this.isCutOff = false;
    return true;
  }

  /** Changes direction, which drops the byte that is under way. */
  turn(isOutward: boolean): void {
    const { lows, flagDelay } = this;
    if (isOutward && this.isCutOff) this.flagDelay |= STRAY;
    const hasJustFallen = (lows & FALL_MASK) === JUST_FELL && (flagDelay & JUST_SENT) === 0;
    this.isCutOff = !isOutward && ((lows & LONG_LOW) !== 0 || hasJustFallen);
    this.isFull = false;
    this.edgesLeft = 0;
  }

  save(): ShiftRegisterState {
    const { data, shifter, isFull, edgesLeft, sp, flagDelay, lows, hasClocked, isCutOff } = this;
    return { data, shifter, isFull, edgesLeft, sp, flagDelay, lows, hasClocked, isCutOff };
  }

  restore(saved: ShiftRegisterState): void {
    this.data = saved.data;
    this.shifter = saved.shifter;
    this.isFull = saved.isFull;
    this.edgesLeft = saved.edgesLeft;
    this.sp = saved.sp;
    this.flagDelay = saved.flagDelay;
    this.lows = saved.lows;
    this.hasClocked = saved.hasClocked;
    this.isCutOff = saved.isCutOff;
  }

  private makeEdge(): void {
    if (this.cnt) {
      this.sp = this.shifter > 0x7f;
      this.shifter = (this.shifter << 1) & 0xff;
    }
    this.hasClocked = true;
    if (--this.edgesLeft === 1) this.flagDelay |= SENT;
  }
}
