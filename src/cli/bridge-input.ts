import { readSync } from "node:fs";
import { latin1Text } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import { checkLineLength } from "./bridge-protocol.js";
import { pause, writeOut } from "./terminal.js";

const LF = 0x0a;
const CR = 0x0d;
const QUOTED_BYTES = 40;

/** Stdin, a line at a time and with no copying. Replies go out before each wait for more. */
export class BridgeInput {
  readonly bytes = Buffer.alloc(1 << 16);
  start = 0;
  end = 0;
  replies = "";
  private lineNumber = 0;
  private nextStart = 0;
  private filled = 0;

  /** Moves to the next line that is not empty; false at the end of the input. */
  next(): boolean {
    const { bytes } = this;
    do {
      this.lineNumber++;
      this.start = this.end = this.nextStart;
      while ((this.end < this.filled || this.fill()) && bytes[this.end] !== LF) this.end++;
      if (this.end === this.filled && this.end === this.start) return false;
      checkLineLength(this.end - this.start);
      this.nextStart = Math.min(this.end + 1, this.filled);
      if (this.end > this.start && bytes[this.end - 1] === CR) this.end--;
    } while (this.end === this.start);
    return true;
  }

  /** Runs `work`, sends the replies so far, and puts the line before the message of any error of ours. */
  blame<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof BitslipError)) throw error;
      const text = latin1Text(this.bytes.subarray(this.start, Math.min(this.end, this.start + QUOTED_BYTES)));
      throw new BitslipError(error.code, `line ${this.lineNumber} ("${text}"): ${error.message}`);
    } finally {
      this.flush();
    }
  }

  private flush(): void {
    if (this.replies) writeOut(this.replies);
    this.replies = "";
  }

  /** Keeps the line so far, and reads more. False at the end of the input. */
  private fill(): boolean {
    this.flush();
    checkLineLength(this.end - this.start);
    this.bytes.copyWithin(0, this.start, this.end);
    this.end -= this.start;
    this.filled = this.end;
    this.start = 0;
    for (;;) {
      try {
        this.filled += readSync(0, this.bytes, this.end, this.bytes.length - this.end, null);
        return this.filled > this.end;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return false;
        pause();
      }
    }
  }
}
