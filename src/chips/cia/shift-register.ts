/** A 6526's serial port. Going out, timer A makes the clock on CNT; coming in, each rise of CNT takes a bit from SP. */
import * as state from "../../base/state.js";

const EDGES_PER_BYTE = 16;

export const SHIFT_REGISTER_STATE = state.record({
  data: state.u8,
  shifter: state.u8,
  isFull: state.bool,
  edgesLeft: state.int(0, EDGES_PER_BYTE),
  sp: state.bool,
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
  /** The edges of CNT that the present byte still needs. */
  private edgesLeft = 0;

  /** What it puts on CNT while it sends. */
  get cnt(): boolean {
    return (this.edgesLeft & 1) === 0;
  }

  get isSending(): boolean {
    return this.edgesLeft > 0;
  }

  /** Makes one edge of the clock. True if that puts out a byte's last bit. */
  send(): boolean {
    if (this.edgesLeft === 0) return false;
    if (this.cnt) {
      this.sp = this.shifter > 0x7f;
      this.shifter = (this.shifter << 1) & 0xff;
    }
    if (--this.edgesLeft === 0) this.load();
    return this.edgesLeft === 1;
  }

  write(value: number, sends: boolean): void {
    this.data = value;
    this.isFull = sends;
    if (this.edgesLeft === 0) this.load();
  }

  /** Takes a bit. True if that completes a byte. */
  receive(bit: boolean): boolean {
    this.shifter = ((this.shifter << 1) & 0xff) | Number(bit);
    this.edgesLeft = (this.edgesLeft || EDGES_PER_BYTE) - 2;
    if (this.edgesLeft === 0) this.data = this.shifter;
    return this.edgesLeft === 0;
  }

  /** Drops the byte that is under way. */
  stop(): void {
    this.isFull = false;
    this.edgesLeft = 0;
  }

  save(): ShiftRegisterState {
    const { data, shifter, isFull, edgesLeft, sp } = this;
    return { data, shifter, isFull, edgesLeft, sp };
  }

  restore(saved: ShiftRegisterState): void {
    this.data = saved.data;
    this.shifter = saved.shifter;
    this.isFull = saved.isFull;
    this.edgesLeft = saved.edgesLeft;
    this.sp = saved.sp;
  }

  private load(): void {
    if (!this.isFull) return;
    this.shifter = this.data;
    this.isFull = false;
    this.edgesLeft = EDGES_PER_BYTE;
  }
}
