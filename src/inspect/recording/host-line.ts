/** The lines that a host sends to `bitslip bridge`, and that a recording holds; docs/bridge.md describes them. */
import { BitslipError } from "../../base/error.js";
import type { BridgePort, LineForm } from "../../systems/system.js";
import { NO_PC } from "../signal.js";
import { badLine, type LineReader } from "./line-reader.js";
import { isRequest, parseRequest, type Request } from "./request.js";

const SPACE = 0x20;
const TAB = 0x09;
const ZERO = 0x30;
const AT = 0x40;
const END: LineForm = { fields: [], act() {} };
const REQUEST: LineForm = { fields: [], act() {} };

/** The three lines that read a register. They differ only in what the bridge replies. */
const READS = { R: "value", L: "stretch", N: "nothing" } as const;

export interface Greeting {
  readonly machine: string;
  readonly hostHz: number;
}

export function parseGreeting(text: string): Greeting {
  // Some editors put a byte order mark first.
  const [, machine, hostHz] = /^(?:\xef\xbb\xbf)?H\s+(\w+)\s+(\d{1,10}(?:\.\d+)?)\s*$/.exec(text) ?? [];
  if (!machine || Number(hostHz) === 0) throw badLine("expected H, a machine and its ticks a second");
  return { machine, hostHz: Number(hostHz) };
}

/** The latest line after the greeting. One that `parse` takes can be carried out. */
export class HostLine {
  tick = 0;
  /** The host's program counter, if the line gives it. */
  pc = NO_PC;
  /** For a read, what is to be replied. */
  reply: (typeof READS)[keyof typeof READS] | undefined = undefined;
  /** For a line that is a word. Only the bridge carries those out. */
  request: Request | undefined = undefined;
  private form = END;
  private readonly numbers: number[] = [];
  private readonly values: number[] = [];
  private readonly replies: HostLine["reply"][] = [];
  /** By the code of their letter. */
  private readonly forms: (LineForm | undefined)[] = [];
  private readonly letters: string;

  constructor(private readonly port: BridgePort) {
    const read: LineForm = { fields: [["register", 0, port.registerCount - 1]], act() {} };
    const forms = Object.entries({ R: read, ...port.lines, L: read, N: read, E: END });
    for (const [letter, reply] of Object.entries(READS)) this.replies[letter.charCodeAt(0)] = reply;
    for (const [letter, form] of forms) this.forms[letter.charCodeAt(0)] = form;
    this.letters = forms.map(([letter]) => letter).join(", ");
  }

  get isEnd(): boolean {
    return this.form === END;
  }

  /** Whether a recording is played no further: it has one disk, in one drive, and no saved states. */
  get endsRecording(): boolean {
    return this.isEnd || this.request?.changesDrive === true;
  }

  /** That of a read. */
  get register(): number {
    return this.values[0];
  }

  get lastValue(): number {
    return this.values.at(-1) ?? 0;
  }

  parse({ bytes, start, end }: LineReader, lastTick: number): void {
    const { numbers, values } = this;
    if (isRequest(bytes[start])) {
      this.takeRequest(parseRequest(bytes.subarray(start, end)), lastTick);
      return;
    }
    const form = this.forms[bytes[start]];
    if (!form) throw badLine(`this machine has no ${String.fromCharCode(bytes[start])} line, only ${this.letters}`);
    const count = this.parseNumbers(bytes, start + 1, end) - 1;
    const { fields, last } = form;
    const fits =
      last === "repeated"
        ? count >= fields.length
        : count === fields.length - Number(last === "optional" && count < fields.length);
    if (!fits)
      throw badLine(
        `expected ${fields.length + 1} numbers after ${String.fromCharCode(bytes[start])}, not ${count + 1}`,
      );
    const tick = checkOrder(numbers[0], lastTick);
    if (values.length !== count) values.length = count;
    for (let i = 0; i < count; i++) {
      const field = fields[Math.min(i, fields.length - 1)];
      values[i] = numbers[i + 1];
      if (values[i] < field[1]) throw badLine(`the ${field[0]} is ${field[1]} at least`);
      if (values[i] > field[2]) throw badLine(`the ${field[0]} is ${field[2]} at most`);
    }
    const problem = form.problemOf?.(values);
    if (problem) throw badLine(problem);
    this.form = form;
    this.tick = tick;
    this.reply = this.replies[bytes[start]];
    this.request = undefined;
  }

  /** Gives the value, if the line is a read. */
  carryOut(): number | undefined {
    if (this.reply) return this.port.read(this.tick, this.values[0]);
    this.form.act(this.tick, this.values);
    return undefined;
  }

  private takeRequest(request: Request, lastTick: number): void {
    this.tick = checkOrder(request.tick ?? lastTick, lastTick);
    this.form = REQUEST;
    this.pc = NO_PC;
    this.reply = undefined;
    this.request = request;
  }

  private parseNumbers(bytes: Uint8Array, start: number, end: number): number {
    let count = 0;
    this.pc = NO_PC;
    for (let at = start; at < end; ) {
      if (bytes[at] !== SPACE && bytes[at] !== TAB) throw badLine("expected decimal numbers, with spaces between");
      const isPc = ++at < end && bytes[at] === AT;
      const first = isPc ? ++at : at;
      let value = 0;
      for (; at < end && bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) value = value * 10 + (bytes[at] - ZERO);
      if (value > Number.MAX_SAFE_INTEGER) throw badLine("a number is too large");
      if (at === first ? isPc : this.pc !== NO_PC)
        throw badLine("@ takes a decimal program counter, and ends the line");
      if (isPc) this.pc = value;
      else if (at > first) this.numbers[count++] = value;
    }
    return count;
  }
}

function checkOrder(tick: number, lastTick: number): number {
  if (tick >= lastTick) return tick;
  throw new BitslipError("time-backwards", `time runs backwards: tick ${tick} comes after tick ${lastTick}`);
}
