/** The two ways in which the bridge uses stdin and stdout. */
import { readSync } from "node:fs";
import { SIGNALS } from "../files.js";
import { pause, stdoutFailure, writeOut } from "../terminal.js";

export interface Channel {
  /** Why the input ended before its end, if it did. */
  readonly cutOffBy?: string;
  /** Waits for more input. Empty if there will be none. */
  receive(): Uint8Array | Promise<Uint8Array>;
  /** The bytes are the caller's again when it returns. */
  send(replies: Uint8Array): void;
  /** Does what was put off until the disk was safe. */
  close(): void;
}

const NO_BYTES = new Uint8Array(0);
/** Once the session is cut off, what the host has sent is taken until it is silent for so long, or the time is up. */
const SILENCE_MS = 100;
const DRAIN_MS = 3000;

/** The faster way, for a session with nothing to save: a signal or a closed pipe ends the process at once. */
export class BlockingChannel implements Channel {
  private readonly buffer = Buffer.alloc(1 << 16);

  receive(): Uint8Array {
    for (;;) {
      try {
        return this.buffer.subarray(0, readSync(0, this.buffer, 0, this.buffer.length, null));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return NO_BYTES;
        pause();
      }
    }
  }

  send(replies: Uint8Array): void {
    if (replies.length > 0) writeOut(replies);
  }

  close(): void {}
}

/** Waits in the event loop, where a signal's handler can run, so that the session ends in order. */
export class GuardedChannel implements Channel {
  cutOffBy: string | undefined;
  private signal: NodeJS.Signals | undefined;
  private failure: Error | undefined;
  private drainedMs = Infinity;
  private isAtEnd = false;
  private isMute = false;
  private readonly chunks: Uint8Array[] = [];
  private wake = (): void => {};

  constructor() {
    const end = (): void => this.stopReading();
    process.stdin.on("end", end).on("error", end);
    process.stdin.on("data", (chunk: Buffer) => {
      if (this.chunks.push(chunk) > 1) process.stdin.pause();
      this.wake();
    });
    process.stdout.on("drain", () => this.wake());
    process.stdout.on("error", (error: NodeJS.ErrnoException) => {
      this.isMute = true;
      if (error.code !== "EPIPE" && error.code !== "ECONNRESET") this.failure = stdoutFailure(error);
      this.cutOff("a closed stdout");
    });
    // The host may have held the other end of stderr too.
    process.stderr.on("error", () => {});
    for (const signal of SIGNALS) process.on(signal, this.onSignal);
  }

  async receive(): Promise<Uint8Array> {
    while (!this.cutOffBy && process.stdout.writableNeedDrain) await this.event();
    if (this.chunks.length === 0 && !this.isAtEnd) process.stdin.resume();
    while (this.chunks.length === 0 && !this.isAtEnd) {
      const timer = this.cutOffBy && setTimeout(() => this.stopReading(), SILENCE_MS);
      await this.event();
      clearTimeout(timer);
    }
    return (performance.now() < this.drainedMs && this.chunks.shift()) || NO_BYTES;
  }

  send(replies: Uint8Array): void {
    if (replies.length > 0 && !this.isMute) process.stdout.write(Buffer.from(replies));
  }

  close(): void {
    process.stdin.destroy();
    for (const signal of SIGNALS) process.off(signal, this.onSignal);
    if (this.signal) process.kill(process.pid, this.signal);
    if (this.failure) throw this.failure;
  }

  private readonly onSignal = (signal: NodeJS.Signals): void => {
    this.signal ??= signal;
    this.cutOff(signal);
  };

  private cutOff(cause: string): void {
    this.cutOffBy ??= cause;
    this.drainedMs = Math.min(this.drainedMs, performance.now() + DRAIN_MS);
    this.wake();
  }

  private stopReading(): void {
    this.isAtEnd = true;
    this.wake();
  }

  private event(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }
}
