import { plain } from "../../base/text.js";
import { LF } from "../../inspect/recording/line-reader.js";

const SPACE = 0x20;
const MINUS = 0x2d;
const ZERO = 0x30;
/** A sign, the digits of the largest exact integer, and what follows them. */
const NUMBER_BYTES = 18;

/** The bytes that are waiting to go to the host. A stretch has thousands of numbers, and no string is made of them. */
export class Replies {
  private bytes = Buffer.allocUnsafe(1 << 16);
  private length = 0;

  /** A whole number, and a space. */
  number(value: number): void {
    if (this.length + NUMBER_BYTES > this.bytes.length) this.grow(NUMBER_BYTES);
    const { bytes } = this;
    let at = this.length;
    if (value < 0) bytes[at++] = MINUS;
    const size = Math.abs(value);
    if (size >= 1000) at += bytes.write(String(size), at, "latin1");
    else {
      if (size >= 100) bytes[at++] = ZERO + ((size / 100) | 0);
      if (size >= 10) bytes[at++] = ZERO + (((size / 10) | 0) % 10);
      bytes[at++] = ZERO + (size % 10);
    }
    bytes[at++] = SPACE;
    this.length = at;
  }

  /** Ends a line of numbers, in place of the last one's space. */
  endNumbers(): void {
    this.bytes[this.length - 1] = LF;
  }

  /** Control characters in the text are spelled out, so that it stays one line. */
  line(text: string): void {
    const line = `${plain(text)}\n`;
    const byteCount = Buffer.byteLength(line);
    if (this.length + byteCount > this.bytes.length) this.grow(byteCount);
    this.length += this.bytes.write(line, this.length);
  }

  /** All so far. The bytes hold until the next reply. */
  take(): Uint8Array {
    const taken = this.bytes.subarray(0, this.length);
    this.length = 0;
    return taken;
  }

  private grow(byteCount: number): void {
    const larger = Buffer.allocUnsafe(2 * this.length + byteCount);
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }
}
