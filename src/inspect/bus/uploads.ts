/** Gathers the code that a computer sends to its drive, up to the command that starts it. */
import type { Bench } from "../../mos6502/bench.js";
import type { DriveCode } from "../events.js";
import { commandName, memoryOperands, writtenBytes } from "./commands.js";

/** The first address past the DOS's own variables. */
const FIRST_BUFFER = 0x300;
const COMMAND_BUFFER = 0x200;
const USER_JUMPS = 0x500;

type Span = readonly [from: number, to: number];

/** The pages that hold code which has been started, and the addresses that M-W has filled since. It never changes. */
export interface Sent {
  readonly known: readonly Span[];
  readonly written: readonly Span[];
}

export const NOTHING_SENT: Sent = { known: [], written: [] };

export interface DriveMemory {
  peek(address: number): number;
  /** Each stretch of addresses that has RAM, without its repeats. */
  readonly ram: readonly Span[];
}

/** Call it before anything stands between the CPU and its bus. */
export function memoryOf(bench: Bench | undefined): DriveMemory {
  let ram: readonly Span[] = [];
  for (const [page, base] of bench?.cpu.bus.writePages.entries() ?? [])
    if (base >= 0 && bench?.cpu.bus.writePages.indexOf(base) === page) ram = joined(ram, page << 8, (page + 1) << 8);
  return { peek: (address) => bench?.peek(address) ?? 0, ram };
}

const spanAt = (spans: readonly Span[], address: number): Span | undefined =>
  spans.find(([from, to]) => address >= from && address < to);

/**
 * What has been sent after one more command, and the code that this starts, unless it is all old. That is what RAM
 * holds over the addresses written; or, for code that came through a buffer's channel, the page of its entry.
 */
export function withCommand(sent: Sent, text: string, { peek, ram }: DriveMemory): { sent: Sent; code?: DriveCode } {
  const name = commandName(text);
  const operands = memoryOperands(text);
  if (name === "M-W" && operands) {
    const from = operands.address;
    const to = Math.min(from + writtenBytes(operands.rest).length, spanAt(ram, from)?.[1] ?? 0);
    return { sent: from < to ? { ...sent, written: joined(sent.written, from, to) } : sent };
  }
  const entry =
    name === "M-E" ? operands?.address : /^U[3-8]$/.test(name) ? USER_JUMPS + 3 * (Number(name[1]) - 3) : undefined;
  if (entry === undefined) return { sent };

  // Jobs and variables are written too, and are no code.
  const home = spanAt(ram, entry) ?? ram[0];
  const isNear = ([from]: Span): boolean => spanAt(ram, from) === home;
  const spans = sent.written.filter(isNear).filter(([from, to]) => to > FIRST_BUFFER || (entry >= from && entry < to));
  const isKnown = spanAt([...sent.known, ...spans], entry);
  if (entry >= FIRST_BUFFER && spanAt(ram, entry) && !isKnown) spans.push([entry & 0xff00, (entry & 0xff00) + 0x100]);
  // A few bytes of code may follow M-E in the command itself.
  if (entry >= COMMAND_BUFFER && entry < COMMAND_BUFFER + text.length)
    spans.push([entry, COMMAND_BUFFER + text.length]);
  if (spans.length === 0) return { sent };
  const origin = Math.min(...spans.map(([from]) => from));
  const bytes = Uint8Array.from({ length: Math.max(...spans.map(([, to]) => to)) - origin }, (_, i) =>
    peek(origin + i),
  );
  const known = joined(sent.known, origin & 0xff00, (origin + bytes.length + 0xff) & ~0xff);
  return { sent: { known, written: sent.written.filter((span) => !isNear(span)) }, code: { origin, entry, bytes } };
}

/** As a PRG file, which begins with its load address. */
export function prgOf({ origin, bytes }: DriveCode): Uint8Array<ArrayBuffer> {
  return Uint8Array.of(origin, origin >> 8, ...bytes);
}

function joined(spans: readonly Span[], from: number, to: number): Span[] {
  const touches = ([start, end]: readonly number[]): boolean => start <= to && end >= from;
  const ends = [from, to, ...spans.filter(touches).flat()];
  return [...spans.filter((span) => !touches(span)), [Math.min(...ends), Math.max(...ends)]];
}
