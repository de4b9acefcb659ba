/** The computer's half of the serial protocol, a byte at a time, with about a C64's timing. */
import { BitslipError } from "../base/error.js";
import { ATN, CLK, DATA, type SerialPort } from "./serial-lines.js";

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

export class SerialProtocol {
  /** Whether the last byte received ended its stream. */
  eoi = false;
  private cycle = 0;
  private pulled = 0;

  constructor(
    private readonly port: SerialPort,
    private readonly timeoutSeconds: number,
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
    this.eoi = !this.waitFor(CLK, CLK, EOI_US);
    if (this.eoi) {
      this.pull(DATA);
      this.pause(EOI_PULSE_US);
      this.pull(0);
      if (!this.waitFor(CLK, CLK, ANSWER_US)) return undefined;
    }
    let byte = 0;
    for (let bit = 0; bit < 8; bit++) {
      if (!this.waitFor(CLK, 0, ANSWER_US)) return undefined;
      if (!(this.port.lines(this.cycle) & DATA)) byte |= 1 << bit;
      if (!this.waitFor(CLK, CLK, ANSWER_US)) return undefined;
    }
    this.pull(DATA);
    this.pause(POLL_US);
    return byte;
  }

  pause(microseconds: number): void {
    this.cycle += Math.ceil((microseconds * this.port.hostHz) / 1e6);
  }

  private pull(lines: number): void {
    this.pulled = lines;
    this.port.pull(this.cycle, lines);
  }

  /** Waits for the device to free a line, which it may hold for as long as it is busy. */
  private waitPatiently(line: number): void {
    if (this.waitFor(line, 0, this.timeoutSeconds * 1e6)) return;
    this.pull(0);
    throw new BitslipError(
      "timeout",
      `the drive has not answered in ${this.timeoutSeconds} emulated seconds; a chain of sectors may loop`,
    );
  }

  private waitFor(line: number, level: number, limitUs: number): boolean {
    for (let waitedUs = 0; (this.port.lines(this.cycle) & line) !== level; ) {
      if (waitedUs >= limitUs) return false;
      const stepUs = waitedUs < 2 * ANSWER_US ? POLL_US : SLOW_POLL_US;
      this.pause(stepUs);
      waitedUs += stepUs;
    }
    return true;
  }
}
