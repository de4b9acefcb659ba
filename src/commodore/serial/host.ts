/** A computer on the serial bus, for programs that have no C64: it does what a C64's KERNAL would. */
import { type Bytes, latin1Bytes, latin1Text } from "../../base/bytes.js";
import { BitslipError, checkInteger, checkRange } from "../../base/error.js";
import { CLOSE, COMMAND_CHANNEL, LISTEN, OPEN, SECONDARY, TALK, UNLISTEN, UNTALK } from "./codes.js";
import { type Directory, parseDirectory } from "./directory.js";
import type { SerialPort } from "./lines.js";
import { BAD_LINE_PERIOD_US, SerialProtocol } from "./protocol.js";

export interface SerialHostOptions {
  /** The drive to address. The default is 8. */
  device?: number;
  /** How long the drive may be busy, in emulated time. The default, 400, is enough to validate any disk. */
  timeoutSeconds?: number;
  /**
   * Gives the host a C64's bad lines: it stalls for 43 µs in every 504, first at this many µs (0 to 503) from cycle 0.
   * By default it never stalls.
   */
  badLineUs?: number;
}

/** What the drive says on channel 15. */
export interface DosStatus {
  /** 0 is OK. */
  readonly code: number;
  /** The whole of it, such as "62, FILE NOT FOUND,00,00". */
  readonly line: string;
  /** False for an error: a code of 20 or more. */
  readonly ok: boolean;
}

export interface Loaded {
  /** After an error, those that came before it. */
  readonly bytes: Bytes;
  readonly status: DosStatus;
}

/** Bytes, or a string with a character for each byte. A C64's plain letters are "A" to "Z". */
export type Petscii = string | Uint8Array;

const LOAD_CHANNEL = 0;
const SAVE_CHANNEL = 1;
/** The last channel that a program is likely to be using. */
const FILE_CHANNEL = 14;
const TYPE_MISMATCH = 64;

/** Every block of a 1581's disk. A longer file must pass through some block twice. */
const MAX_FILE_BYTES = 3200 * 254;
/** Commodore's ROM hears nothing while it tests itself after a reset. */
const RESET_US = 1_500_000;

function bytesOf(text: Petscii): Uint8Array {
  if (text instanceof Uint8Array) return text;
  if (typeof text === "string" && !/[^\0-\xff]/.test(text)) return latin1Bytes(text);
  throw new BitslipError("bad-argument", "a name, a command or data must be bytes, or characters up to U+00FF");
}

const checkChannel = (channel: number): number => checkInteger("channel", channel, 0, 15);

/**
 * Works the three lines of a Commodore drive or a `SerialBus`, and runs it until each call is done.
 * A DOS error is a result, in `status`; a drive that is absent or never answers is a "timeout" error.
 */
export class SerialHost {
  private readonly protocol: SerialProtocol;
  private readonly device: number;

  constructor(port: SerialPort, { device = 8, timeoutSeconds = 400, badLineUs }: SerialHostOptions = {}) {
    this.device = checkInteger("device", device, 4, 30);
    checkRange("hostHz", port.hostHz, 100_000, 1e10);
    if (badLineUs !== undefined) checkInteger("badLineUs", badLineUs, 0, BAD_LINE_PERIOD_US - 1);
    this.protocol = new SerialProtocol(port, checkRange("timeoutSeconds", timeoutSeconds, 0.1, 86_400), badLineUs);
  }

  /** Reads the status, which clears it. */
  status(): DosStatus {
    const line = latin1Text(this.read(COMMAND_CHANNEL, 300)).replace(/\r$/, "");
    const code = Number(/^\d\d(?=,)/.exec(line)?.[0] ?? 0);
    return { code, line, ok: code < 20 };
  }

  /** Sends a command such as "S:NAME", and waits for its result. For "M-R", use `write` and `read` on channel 15. */
  command(text: Petscii): DosStatus {
    const bytes = bytesOf(text);
    this.write(COMMAND_CHANNEL, bytes);
    if (/^U[IJ9:]/.test(latin1Text(bytes.subarray(0, 2)))) this.protocol.pause(RESET_US);
    return this.status();
  }

  /** Lists all files, or those that a pattern such as "A*" or "*=P" matches. */
  directory(pattern = ""): Directory & { status: DosStatus } {
    const { bytes, status } = this.load(pattern === "" ? "$" : `$:${pattern}`);
    return { ...parseDirectory(bytes), status };
  }

  /** A whole file; a program's first two bytes are its load address. Sequential and user files load too. */
  load(name: Petscii): Loaded {
    const program = this.readFile(LOAD_CHANNEL, name);
    if (program.status.code !== TYPE_MISMATCH || this.isRelative(name)) return program;
    return this.readFile(FILE_CHANNEL, name);
  }

  /** Saves a program, or with ",S" or ",U" after the name another type. "@:NAME" replaces a file. */
  save(name: Petscii, bytes: Uint8Array): DosStatus {
    const content = bytesOf(bytes);
    this.open(SAVE_CHANNEL, name);
    const opened = this.status();
    if (opened.ok) this.write(SAVE_CHANNEL, content);
    const written = this.finish(SAVE_CHANNEL);
    return opened.ok ? written : opened;
  }

  /** Opens a file on a channel from 0 to 14. `status` tells whether that worked. */
  open(channel: number, name: Petscii): void {
    const bytes = bytesOf(name);
    if (bytes.length === 0) throw new BitslipError("bad-argument", "a file's name cannot be empty");
    this.send(OPEN | checkChannel(channel), bytes);
  }

  /** Reads to the end of the file, or `maxBytes` if that is less. */
  read(channel: number, maxBytes = MAX_FILE_BYTES): Bytes {
    const { protocol } = this;
    const bytes: number[] = [];
    checkInteger("maxBytes", maxBytes, 0, 2 ** 30);
    if (!protocol.attention(TALK | this.device, SECONDARY | checkChannel(channel)) || !protocol.becomeListener()) {
      throw this.absent();
    }
    while (bytes.length < maxBytes) {
      const byte = protocol.receive();
      if (byte !== undefined) bytes.push(byte);
      if (byte === undefined || protocol.eoi) break;
    }
    protocol.attention(UNTALK);
    protocol.leave();
    return Uint8Array.from(bytes);
  }

  /** Writes to an open channel. A drive that meets an error stops listening, and `status` tells why. */
  write(channel: number, data: Petscii): void {
    this.send(SECONDARY | checkChannel(channel), bytesOf(data));
  }

  close(channel: number): void {
    this.send(CLOSE | checkChannel(channel), new Uint8Array());
  }

  /** Only a relative file can be positioned. Read as a stream, it would seem to end with its first record. */
  private isRelative(name: Petscii): boolean {
    this.open(FILE_CHANNEL, name);
    const isRelative = this.status().ok && this.command(`P${String.fromCharCode(FILE_CHANNEL)}`).code !== TYPE_MISMATCH;
    this.close(FILE_CHANNEL);
    return isRelative;
  }

  private readFile(channel: number, name: Petscii): Loaded {
    this.open(channel, name);
    const bytes = this.read(channel, MAX_FILE_BYTES + 1);
    const status = this.finish(channel);
    if (bytes.length <= MAX_FILE_BYTES) return { bytes, status };
    throw new BitslipError("bad-file", "the drive sent more than a disk can hold, so a chain of sectors loops");
  }

  /** Closes a channel, and gives the first error from before or during that. */
  private finish(channel: number): DosStatus {
    const before = this.status();
    this.close(channel);
    const after = this.status();
    return before.ok ? after : before;
  }

  private send(secondary: number, bytes: Uint8Array): void {
    const { protocol } = this;
    if (!protocol.attention(LISTEN | this.device, secondary)) throw this.absent();
    protocol.becomeTalker();
    bytes.every((byte, index) => protocol.send(byte, index === bytes.length - 1));
    protocol.attention(UNLISTEN);
    protocol.leave();
  }

  private absent(): BitslipError {
    this.protocol.leave();
    return new BitslipError("timeout", `device ${this.device} is not present`);
  }
}
