/** Gathers the code that a computer sends to its drive, up to the command that starts it. */
import type { DriveCode } from "../events.js";
import { commandName, memoryOperands, writtenBytes } from "./commands.js";

const RAM_BYTES = 0x800;
/** The first address past the DOS's own variables. */
const FIRST_BUFFER = 0x300;
const COMMAND_BUFFER = 0x200;
const USER_JUMPS = 0x500;

/** The pages that hold code which has been started, and the addresses that M-W has filled since. It never changes. */
export interface Sent {
  readonly knownPages: number;
  readonly written: readonly (readonly [from: number, to: number])[];
}

export const NOTHING_SENT: Sent = { knownPages: 0, written: [] };

/**
 * What has been sent after one more command, and the code that this starts, unless it is all old. That is what RAM
 * holds over the addresses written; or, for code that came through a buffer's channel, the page of its entry.
 */
export function withCommand(
  sent: Sent,
  text: string,
  peek: (address: number) => number,
): { sent: Sent; code?: DriveCode } {
  const name = commandName(text);
  const operands = memoryOperands(text);
  if (name === "M-W" && operands) {
    const [from, to] = [operands.address, Math.min(operands.address + writtenBytes(operands.rest).length, RAM_BYTES)];
    return { sent: from < to ? { ...sent, written: joined(sent.written, from, to) } : sent };
  }
  const entry =
    name === "M-E" ? operands?.address : /^U[3-8]$/.test(name) ? USER_JUMPS + 3 * (Number(name[1]) - 3) : undefined;
  if (entry === undefined) return { sent };

  // Jobs and variables are written too, and are no code.
  const spans = sent.written.filter(([from, to]) => to > FIRST_BUFFER || (entry >= from && entry < to));
  const isKnown = sent.knownPages & (1 << (entry >> 8)) || spans.some(([from, to]) => entry >= from && entry < to);
  if (entry >= FIRST_BUFFER && entry < RAM_BYTES && !isKnown) spans.push([entry & 0xff00, (entry & 0xff00) + 0x100]);
  // A few bytes of code may follow M-E in the command itself.
  if (entry >= COMMAND_BUFFER && entry < COMMAND_BUFFER + text.length)
    spans.push([entry, COMMAND_BUFFER + text.length]);
  if (spans.length === 0) return { sent };
  const origin = Math.min(...spans.map(([from]) => from));
  const bytes = Uint8Array.from({ length: Math.max(...spans.map(([, to]) => to)) - origin }, (_, i) =>
    peek(origin + i),
  );
  const pages = (2 << ((origin + bytes.length - 1) >> 8)) - (1 << (origin >> 8));
  return { sent: { knownPages: sent.knownPages | pages, written: [] }, code: { origin, entry, bytes } };
}

/** As a PRG file, which begins with its load address. */
export function prgOf({ origin, bytes }: DriveCode): Uint8Array<ArrayBuffer> {
  return Uint8Array.of(origin, origin >> 8, ...bytes);
}

function joined(spans: Sent["written"], from: number, to: number): Sent["written"] {
  const touches = ([start, end]: readonly number[]): boolean => start <= to && end >= from;
  const ends = [from, to, ...spans.filter(touches).flat()];
  return [...spans.filter((span) => !touches(span)), [Math.min(...ends), Math.max(...ends)]];
}
