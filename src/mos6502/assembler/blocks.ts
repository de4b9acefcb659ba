/** What spans several lines: conditionals, repeats and macros. */
import { type Cursor, type Line, sourceError } from "./line.js";

export interface Macro {
  readonly parameters: readonly string[];
  readonly body: readonly Line[];
}

const KINDS: readonly Record<"open" | "divide" | "close", string[]>[] = [
  { open: [".if", ".ifdef", ".ifndef", ".ifblank", ".ifnblank"], divide: [".else", ".elseif"], close: [".endif"] },
  { open: [".repeat"], divide: [], close: [".endrepeat", ".endrep"] },
  { open: [".macro", ".mac"], divide: [], close: [".endmacro", ".endmac"] },
];

export const opensBlock = (word: string): boolean => KINDS.some(({ open }) => open.includes(word));

/** A line that opens or divides a block, and the lines up to the next such. */
export interface Part {
  readonly head: Line;
  readonly body: Line[];
}

/** Takes from `lines` the rest of the block that `head` opens. */
export function readBlock(head: Line, lines: Iterator<Line>): Part[] {
  const wordOf = (line: Line): string => line.tokens[0]?.toLowerCase();
  const { open, divide, close } = KINDS.find((kind) => kind.open.includes(wordOf(head))) ?? KINDS[0];
  const parts: Part[] = [{ head, body: [] }];
  let depth = 0;
  for (let next = lines.next(); !next.done; next = lines.next()) {
    const word = wordOf(next.value);
    if (open.includes(word)) depth++;
    else if (close.includes(word) && depth-- === 0) return parts;
    if (depth === 0 && divide.includes(word)) parts.push({ head: next.value, body: [] });
    else parts[parts.length - 1].body.push(next.value);
  }
  throw sourceError(head, `${wordOf(head)} has no ${close[0]}`);
}

/** A macro call's arguments. Braces keep commas inside one. */
export function readArguments(cursor: Cursor): string[][] {
  const all: string[][] = cursor.atEnd ? [] : [[]];
  let braces = 0;
  for (const token of cursor.rest()) {
    if (token === "{" && braces++ === 0) continue;
    if (token === "}" && --braces === 0) continue;
    if (token === "," && braces === 0) all.push([]);
    else all[all.length - 1].push(token);
  }
  return all;
}

/** The names that a macro's own .local lines list. */
export function localNames({ body }: Macro): string[] {
  return body
    .filter(({ tokens }) => tokens[0]?.toLowerCase() === ".local")
    .flatMap(({ tokens }) => tokens.slice(1).filter((token) => token !== ","));
}
