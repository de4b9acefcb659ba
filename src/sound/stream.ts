/** One compressed stream of a container, decoded a byte at a time with no buffer, as the console does it. */
import { badFile } from "../base/error.js";

export const CONTAINER = "sound container";

/** The top two bits of a block's control byte. The low six are how many bytes it delivers. */
export const LITERAL = 0x00;
export const RUN = 0x40;
export const SHORT_REFERENCE = 0x80;
export const LONG_REFERENCE = 0xc0;
export const MAX_BLOCK_BYTES = 63;

/** Told of whatever the console's players disagree on. */
export type Warn = (offset: number, problem: string) => void;

export class Stream {
  /** The next control byte. */
  next = 0;
  private readonly bytes: Uint8Array;
  private readonly warn: Warn | undefined;
  /** What a short reference counts from. */
  private readonly base: number;
  private source = 0;
  private stride = 0;
  private left = 0;
  private afterZero = false;
  private readonly start: number;

  constructor(bytes: Uint8Array, start: number, base: number, warn?: Warn) {
    this.bytes = bytes;
    this.start = start;
    this.base = base;
    this.warn = warn;
    this.rewind();
  }

  rewind(): void {
    this.next = this.start;
    this.left = 0;
    this.afterZero = false;
  }

  read(): number {
    if (this.left === 0) this.openBlock();
    const byte = this.byteAt(this.source);
    this.source += this.stride;
    this.left--;
    return byte;
  }

  private openBlock(): void {
    const at = this.next;
    const control = this.byteAt(at);
    const kind = control & ~MAX_BLOCK_BYTES;
    const count = control & MAX_BLOCK_BYTES;
    if (this.afterZero) this.warn?.(at, "a stream goes on after a control byte of 0, where the TI player stays");
    if (kind !== LITERAL && count < 2) this.warn?.(at, "a run or reference of under 2 bytes breaks console players");
    this.afterZero = control === 0;
    // Where players differ, this does what the C players do.
    this.left = control === 0 ? 1 : count || 256;
    this.stride = kind === RUN ? 0 : 1;
    if (kind === LITERAL) {
      this.source = control === 0 ? at : at + 1;
      this.next = at + 1 + count;
    } else if (kind === RUN) {
      this.source = at + 1;
      this.next = count === 1 ? at + 1 : at + 2;
    } else if (kind === SHORT_REFERENCE) {
      this.source = this.base + this.byteAt(at + 1);
      this.next = at + 2;
    } else {
      this.source = (this.byteAt(at + 1) << 8) | this.byteAt(at + 2);
      this.next = at + 3;
    }
  }

  private byteAt(offset: number): number {
    const { bytes } = this;
    if (offset < bytes.length) return bytes[offset];
    throw badFile(CONTAINER, this.start, `this stream runs off the end of the file: it needs byte ${offset}`);
  }
}
