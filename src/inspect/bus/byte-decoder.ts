/**
 * Finds the bytes of the standard serial protocol in the changes of the three lines. It goes by the handshake alone,
 * and knows which side pulls each line, so the traffic of a fast loader gives no byte.
 */
import { CLK, DATA } from "../../commodore/serial/lines.js";

export const NO_BYTE = -1;

enum Phase {
  /** The talker has not taken the clock. */
  Idle,
  Held,
  /** The talker is ready, and the listener is not. */
  Offered,
  Ready,
  Setup,
  Valid,
  Unacknowledged,
}

export class ByteDecoder {
  private phase = Phase.Idle;
  private bits = 0;
  private value = 0;

  restart(): void {
    this.phase = Phase.Idle;
  }

  /** Takes the lines that each side holds low. Gives a byte once the listener has acknowledged it. */
  take(talker: number, listener: number): number {
    const isClockLow = (talker & CLK) !== 0;
    const objects = (listener & DATA) !== 0;
    if (this.phase === Phase.Valid && isClockLow) this.phase = ++this.bits < 8 ? Phase.Setup : Phase.Unacknowledged;
    else if (this.phase === Phase.Setup && !isClockLow) {
      this.value = (this.value >> 1) | (talker & DATA ? 0 : 0x80);
      this.phase = listener & (CLK | DATA) ? Phase.Offered : Phase.Valid;
    } else if (this.phase === Phase.Ready && isClockLow) {
      this.phase = Phase.Setup;
      this.bits = 0;
    }
    if (this.phase === Phase.Unacknowledged && objects) {
      this.phase = Phase.Held;
      return this.value;
    }
    if (this.phase < Phase.Ready && isClockLow) this.phase = Phase.Held;
    else if ((this.phase === Phase.Held || this.phase === Phase.Unacknowledged) && !isClockLow)
      this.phase = Phase.Offered;
    if (this.phase === Phase.Offered && ((talker | listener) & DATA) === 0) this.phase = Phase.Ready;
    return NO_BYTE;
  }
}
