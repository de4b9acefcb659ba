/** Splits a host's bytes into lines, without copying them. */
import { latin1Text } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";

export const MAX_LINE_BYTES = 4096;
export const LF = 0x0a;
const CR = 0x0d;
const NOTE = 0x23;
const QUOTED_BYTES = 40;

export const badLine = (problem: string): BitslipError => new BitslipError("bad-argument", problem);

export class LineReader {
  bytes: Uint8Array = new Uint8Array(0);
  /** The line in hand; or, once `next` has found none, the start of one that has no end yet. */
  start = 0;
  end = 0;
  lineNumber = 0;
  /** Hears each line that begins with #. */
  onNote: ((text: string) => void) | undefined = undefined;
  private nextStart = 0;

  get text(): string {
    return latin1Text(this.bytes.subarray(this.start, this.end));
  }

  goTo(bytes: Uint8Array, start = 0): void {
    this.bytes = bytes;
    this.nextStart = start;
  }

  /** Moves to the next line that is neither empty nor a note; false if no whole one has come. */
  next(): boolean {
    const { bytes } = this;
    for (;;) {
      this.start = this.end = this.nextStart;
      while (this.end < bytes.length && bytes[this.end] !== LF) this.end++;
      const isTooLong = this.end - this.start > MAX_LINE_BYTES;
      if (this.end === bytes.length && !isTooLong) return false;
      this.lineNumber++;
      if (isTooLong) throw badLine(`a line is ${MAX_LINE_BYTES} bytes at most`);
      this.nextStart = this.end + 1;
      if (this.end > this.start && bytes[this.end - 1] === CR) this.end--;
      if (bytes[this.start] === NOTE) this.onNote?.(this.text);
      else if (this.end > this.start) return true;
    }
  }

  /** An error of ours, with the line before its message; or any other as it is. */
  blamed(error: unknown): unknown {
    if (!(error instanceof BitslipError)) return error;
    return new BitslipError(
      error.code,
      `line ${this.lineNumber} ("${this.text.slice(0, QUOTED_BYTES)}"): ${error.message}`,
    );
  }
}
