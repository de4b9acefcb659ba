/** A directory, from the BASIC program that a drive sends for "$". */
import { latin1Text } from "../../base/bytes.js";

/** Text is PETSCII, a character for each byte. */
export interface Directory {
  readonly title: string;
  /** The ID and the format, such as "01 2A". */
  readonly id: string;
  readonly files: readonly DirectoryEntry[];
  /** Undefined if the listing was cut short. */
  readonly blocksFree: number | undefined;
  /** As LIST shows them. */
  readonly lines: readonly string[];
}

export interface DirectoryEntry {
  readonly name: string;
  /** "PRG", "SEQ", "USR", "REL" or "DEL". */
  readonly type: string;
  readonly blocks: number;
  /** False if the file was never closed, which a listing marks with a star. */
  readonly closed: boolean;
  readonly locked: boolean;
}

const LOAD_ADDRESS_BYTES = 2;
/** A link and a line number come before each line's text. */
const TEXT_OFFSET = 4;
/** With its link, its number and its closing zero. A name may hold zeros, so they cannot be what ends a line. */
const HEADER_BYTES = 30;
const LINE_BYTES = 32;

function parseEntry(blocks: number, text: string): DirectoryEntry | undefined {
  // The closing quote stands in place of the name's first padding byte.
  const fields = /^ *"(.{17})(.)(.{3})(.)/s.exec(text);
  if (!fields) return undefined;
  const [, name, star, type, lock] = fields;
  return { name: name.split('"')[0], type, blocks, closed: star !== "*", locked: lock === "<" };
}

export function parseDirectory(program: Uint8Array): Directory {
  const rows: { number: number; text: string }[] = [];
  for (let at = LOAD_ADDRESS_BYTES; at + TEXT_OFFSET < program.length; ) {
    const end = at + (rows.length === 0 ? HEADER_BYTES : LINE_BYTES);
    const text = latin1Text(program.subarray(at + TEXT_OFFSET, end)).replace(/\0+$/, "");
    rows.push({ number: program[at + 2] | (program[at + 3] << 8), text });
    at = end;
  }
  const [header, ...rest] = rows;
  const heading = header?.text.slice(1) ?? ""; // After "reverse on".
  return {
    title: heading.slice(1, 17).trimEnd(),
    id: heading.slice(19),
    files: rest.flatMap(({ number, text }) => parseEntry(number, text) ?? []),
    blocksFree: rest.find(({ text }) => text.startsWith("BLOCKS FREE"))?.number,
    lines: rows.map(({ number, text }, row) => `${number} ${row === 0 ? heading : text}`.trimEnd()),
  };
}
