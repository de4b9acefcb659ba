/** The computer's half of the serial protocol, a byte at a time, with about a C64's timing. */
import { BitslipError } from "../../base/error.js";
import { ATN, CLK, DATA, type SerialPort } from "./lines.js";

// Microseconds.
const ANSWER_US = 1000;
const EOI_US = 256;
const EOI_PULSE_US = 70;
const BIT_SETUP_US = 70;
const BIT_VALID_US = 26;
const BETWEEN_BYTES_US = 100;
/** Often enough for the shortest level that a drive may send. */
const POLL_US = 16;
/** In a long wait: still soon enough that the other side cannot take it for EOI. */
const SLOW_POLL_US = 100;
/** How often a long wait looks whether a drive has stopped for good. */
const STOP_CHECK_US = 100_000;

/** A VIC-II stops the CPU on every eighth line of 63 cycles, for 43 of them at most. */
export const BAD_LINE_PERIOD_US = 504;
const STALL_US = 43;
/**
 * Estimates of how a KERNAL polls. It reads its port twice, and starts again if the two differ. The wait for a
 * byte's first bit also watches a timer, and so goes round more slowly.
 */
const REREAD_US = 4;
const FIRST_BIT_POLL_US = 36;

export class SerialProtocol {
  /** Whether the last byte received ended its stream. */
  eoi = false;
  private cycle = 0;
  private pulled = 0;
  /** The lines that were low at the last look. */
  private seen = 0;

  constructor(
    private readonly port: SerialPort,
    private readonly timeoutSeconds: number,
    /** When the first bad line comes; undefined for a computer that has none. */
    private readonly badLineUs: number | undefined,
  ) {}

  /** Sends commands under ATN, which stays low. False if no device takes them. */
  attention(...commands: number[]): boolean {
    this.cycle = Math.max(this.cycle, this.port.cycle);
    this.pause(BETWEEN_BYTES_US);
    this.pull(ATN | CLK);
    this.pause(ANSWER_US);
    return commands.every((command) => this.send(command, false));
  }

  /** Ends ATN as the talker. */
  becomeTalker(): void {
    this.pull(CLK);
    this.pause(BETWEEN_BYTES_US);
  }

  /** Ends ATN as the listener. False if no device takes over the clock. */
  becomeListener(): boolean {
    this.pull(DATA);
    return this.waitFor(CLK, CLK, 64 * ANSWER_US);
  }

  /** Ends ATN, and frees the bus. */
  leave(): void {
    this.becomeTalker();
    this.pull(0);
    this.pause(BETWEEN_BYTES_US);
  }

  /** False if nothing listens. */
  send(byte: number, eoi: boolean): boolean {
    const atn = this.pulled & ATN;
    if (!this.waitFor(DATA, DATA, 0)) return false;
    this.pull(atn);
    this.waitPatiently(DATA);
    if (eoi) {
      if (!this.waitFor(DATA, DATA, 64 * ANSWER_US)) return false;
      this.waitPatiently(DATA);
    }
    this.pause(POLL_US);
    for (let bit = 0; bit < 8; bit++) {
      const data = (byte >> bit) & 1 ? 0 : DATA;
      this.pull(atn | CLK);
      this.pause(BIT_SETUP_US / 2);
      this.pull(atn | CLK | data);
      this.pause(BIT_SETUP_US / 2);
      this.pull(atn | data);
      this.pause(BIT_VALID_US);
    }
    this.pull(atn | CLK);
    const taken = this.waitFor(DATA, DATA, ANSWER_US);
    this.pause(BETWEEN_BYTES_US);
    return taken;
  }

  /** Undefined if the talker has nothing to say. */
  receive(): number | undefined {
    this.waitPatiently(CLK);
    this.pull(0);
    const pollUs = this.badLineUs === undefined ? POLL_US : FIRST_BIT_POLL_US;
    this.eoi = !this.waitFor(CLK, CLK, EOI_US, pollUs);
    if (this.eoi) {
      this.pull(DATA);
      this.pause(EOI_PULSE_US);
      this.pull(0);
      if (!this.waitFor(CLK, CLK, ANSWER_US, pollUs)) return undefined;
    }
    let byte = 0;
    for (let bit = 0; bit < 8; bit++) {
      if (!this.waitFor(CLK, 0, ANSWER_US)) return undefined;
      if (!(this.seen & DATA)) byte |= 1 << bit;
      if (!this.waitFor(CLK, CLK, ANSWER_US)) return undefined;
    }
    this.pull(DATA);
    this.pause(POLL_US);
    return byte;
  }

  /** Spends so much of the CPU's time. Each bad line that begins meanwhile adds its stall. */
  pause(microseconds: number): void {
    const { badLineUs, port } = this;
    let stalledUs = 0;
    if (badLineUs !== undefined) {
      const nowUs = (this.cycle * 1e6) / port.hostHz;
      const sinceUs = (nowUs + BAD_LINE_PERIOD_US - badLineUs) % BAD_LINE_PERIOD_US;
      const workedUs = Math.max(sinceUs - STALL_US, 0) + microseconds;
      stalledUs = Math.max(STALL_US - sinceUs, 0) + STALL_US * Math.floor(workedUs / (BAD_LINE_PERIOD_US - STALL_US));
    }
    this.cycle += Math.ceil(((microseconds + stalledUs) * port.hostHz) / 1e6);
  }

  private look(): number {
    this.seen = this.port.lines(this.cycle);
    if (this.badLineUs === undefined) return this.seen;
    this.pause(REREAD_US);
    if (this.port.lines(this.cycle) === this.seen) return this.seen;
    this.pause(2 * REREAD_US);
    return this.look();
  }

  private pull(lines: number): void {
    this.pulled = lines;
    this.port.pull(this.cycle, lines);
  }

  /** Waits for the device to free a line, which it may hold for as long as it is busy. */
  private waitPatiently(line: number): void {
    const { timeoutSeconds, port } = this;
    if (this.waitFor(line, 0, timeoutSeconds * 1e6)) return;
    this.pull(0);
    throw new BitslipError(
      "timeout",
      port.needsRom ?? `the drive has not answered in ${timeoutSeconds} emulated seconds; a chain of sectors may loop`,
    );
  }

  private waitFor(line: number, level: number, limitUs: number, pollUs = POLL_US): boolean {
    for (let waitedUs = 0; (this.look() & line) !== level; ) {
      const isLong = waitedUs >= 2 * ANSWER_US;
      if (waitedUs >= limitUs || (isLong && waitedUs % STOP_CHECK_US < SLOW_POLL_US && this.port.needsRom))
        return false;
      const stepUs = isLong ? SLOW_POLL_US : pollUs;
      this.pause(stepUs);
      waitedUs += stepUs;
    }
    return true;
  }
}
