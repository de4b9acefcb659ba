/** The bridge's lines that begin with a word. They are about disks, states and events, and each has a reply. */
import { strFromU8 } from "fflate";
import { badLine } from "./line-reader.js";

type Field = "tick" | "drive" | "level" | "text";

/** A text is the rest of the line, so it may hold spaces. */
const FIELDS = {
  events: ["tick"],
  status: ["tick", "drive"],
  insert: ["tick", "drive", "text"],
  "insert-data": ["tick", "drive", "text"],
  eject: ["tick", "drive"],
  protect: ["tick", "drive", "level"],
  store: ["tick", "drive", "level", "text"],
  "store-data": ["tick", "drive", "level", "text"],
  save: ["tick", "level"],
  restore: [],
  data: ["text"],
} as const satisfies Record<string, readonly Field[]>;

export type Word = keyof typeof FIELDS;

const CHANGING: readonly Word[] = ["insert", "insert-data", "eject", "protect", "restore"];
const PATTERNS: Readonly<Record<Field, string>> = { tick: "\\d+", drive: "\\d+", level: "[01]", text: "\\S.*" };
const FORMS = new Map(
  Object.entries<readonly Field[]>(FIELDS).map(([word, fields]) => {
    const pattern = fields.map((field) => `[ \\t]+(?<${field}>${PATTERNS[field]})`).join("");
    return [word, new RegExp(`^${word}${pattern}[ \\t]*$`, "s")];
  }),
);

export interface Request {
  readonly word: Word;
  /** Whether the registers may show something else because of it. */
  readonly changesDrive: boolean;
  readonly tick: number | undefined;
  /** These three mean nothing for a word that lacks them. */
  readonly drive: number;
  readonly level: boolean;
  readonly text: string;
}

/** By a line's first byte, which is then a small letter. */
export function isRequest(code: number): boolean {
  return code >= 0x61 && code <= 0x7a;
}

/** The line is UTF-8, since it may hold a path. */
export function parseRequest(bytes: Uint8Array): Request {
  const line = strFromU8(bytes);
  const word = line.split(/[ \t]/, 1)[0] as Word;
  const form = FORMS.get(word);
  if (!form) throw badLine(`there is no such word, only ${[...FORMS.keys()].join(", ")}`);
  const found = form.exec(line);
  if (!found) throw badLine(`expected ${[word, ...FIELDS[word].map((field) => field.toUpperCase())].join(" ")}`);
  const { tick, drive, level, text = "" } = found.groups ?? {};
  if (Number(tick) > Number.MAX_SAFE_INTEGER) throw badLine("a number is too large");
  if (word === "data" && !/^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]=)?[ \t]*$/.test(text))
    throw badLine("expected base64, in whole groups of four characters");
  return {
    word,
    changesDrive: CHANGING.includes(word),
    tick: tick === undefined ? undefined : Number(tick),
    drive: Number(drive),
    level: level === "1",
    text,
  };
}
