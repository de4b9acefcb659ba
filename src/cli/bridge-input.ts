import { concatBytes, latin1Text } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import type { Channel } from "./bridge-channel.js";

const MAX_LINE_BYTES = 4096;
const LF = 0x0a;
const CR = 0x0d;
const QUOTED_BYTES = 40;

/** The host's lines, one at a time. Replies go out before each wait for more. */
export class BridgeInput {
  bytes: Uint8Array = new Uint8Array(0);
  start = 0;
  end = 0;
  replies = "";
  private readonly channel: Channel;
  private lineNumber = 0;
  private nextStart = 0;

  constructor(channel: Channel) {
    this.channel = channel;
  }

  /** Moves to the next line that is not empty; false if no whole one has come. */
  next(): boolean {
    const { bytes } = this;
    do {
      this.start = this.end = this.nextStart;
      while (this.end < bytes.length && bytes[this.end] !== LF) this.end++;
      const isTooLong = this.end - this.start > MAX_LINE_BYTES;
      if (this.end === bytes.length && !isTooLong) return false;
      this.lineNumber++;
      if (isTooLong) throw new BitslipError("bad-argument", `a line is ${MAX_LINE_BYTES} bytes at most`);
      this.nextStart = this.end + 1;
      if (this.end > this.start && bytes[this.end - 1] === CR) this.end--;
    } while (this.end === this.start);
    return true;
  }

  /** After `next` has found no line: waits for one. False at the end of the input. */
  async wait(): Promise<boolean> {
    for (;;) {
      const begun = this.start < this.end && Uint8Array.from(this.bytes.subarray(this.start, this.end));
      this.flush();
      const more = await this.channel.receive();
      // The last line needs no LF; but one that was cut short could have any meaning.
      if (more.length === 0 && (!begun || this.channel.cutOffBy)) return false;
      this.bytes = begun ? concatBytes([begun, more.length > 0 ? more : Uint8Array.of(LF)]) : more;
      this.nextStart = 0;
      if (this.next()) return true;
    }
  }

  /** Runs `work`, sends the replies so far, and puts the line before the message of any error of ours. */
  async blame<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof BitslipError)) throw error;
      const text = latin1Text(this.bytes.subarray(this.start, Math.min(this.end, this.start + QUOTED_BYTES)));
      throw new BitslipError(error.code, `line ${this.lineNumber} ("${text}"): ${error.message}`);
    } finally {
      this.flush();
    }
  }

  private flush(): void {
    this.channel.send(this.replies);
    this.replies = "";
  }
}
