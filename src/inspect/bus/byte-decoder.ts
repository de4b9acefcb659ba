/**
 * Finds the bytes of the serial protocol in the changes of the lines. It goes by the handshake alone, and knows which
 * side pulls each line, so the traffic of a fast loader gives no byte. A C128's fast byte has the same handshake.
 */
import { CLK, DATA, SRQ } from "../../commodore/serial/lines.js";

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

/** A fast byte is eight rises of SRQ, with the bits on DATA, top one first. */
export class FastShifter {
  private wasLow = false;
  /** The bits so far, after a leading 1. */
  private bits = 1;

  restart(): void {
    this.bits = 1;
  }

  /** Takes the lines that the sender holds low. */
  take(lines: number): number {
    const isLow = (lines & SRQ) !== 0;
    if (this.wasLow && !isLow) this.bits = (this.bits << 1) | (lines & DATA ? 0 : 1);
    this.wasLow = isLow;
    if (this.bits < 0x100) return NO_BYTE;
    const byte = this.bits & 0xff;
    this.restart();
    return byte;
  }

  copy(): FastShifter {
    return Object.assign(new FastShifter(), this);
  }
}

export class ByteDecoder {
  private fast = new FastShifter();
  private phase = Phase.Idle;
  private bits = 0;
  private value = 0;

  restart(): void {
    this.phase = Phase.Idle;
  }

  copy(): ByteDecoder {
    return Object.assign(new ByteDecoder(), this, { fast: this.fast.copy() });
  }

  /** Takes the lines that each side holds low. Gives a byte once the listener has acknowledged it. */
  take(talker: number, listener: number): number {
    const isClockLow = (talker & CLK) !== 0;
    const objects = (listener & DATA) !== 0;
    const fastByte = this.fast.take(talker);
    // A fast talker holds the clock low, where a slow one would work it.
    if (this.phase !== Phase.Setup || this.bits > 0) this.fast.restart();
    else if (fastByte !== NO_BYTE) [this.phase, this.value] = [Phase.Unacknowledged, fastByte];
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
