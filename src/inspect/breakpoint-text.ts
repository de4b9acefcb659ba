/** Breakpoints as people type and read them. */
import { hex } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import type { Breakpoint } from "./breakpoints.js";

const NUMBER = String.raw`(\d+|(?:\$|0x)[\da-f]+)`;
const DECIMAL = String.raw`(\d+(?:\.\d+)?)`;

type Access = "read" | "write" | undefined;

const numberOf = (text: string): number => Number(text.replace("$", "0x"));
const maybe = (key: string, text: string | undefined): object => (text === undefined ? {} : { [key]: numberOf(text) });
const accessOf = (word: string | undefined): { access?: Access } =>
  word === "read" || word === "write" ? { access: word } : {};

const FORMS: readonly (readonly [string, (groups: string[]) => Breakpoint])[] = [
  [`(?:pc )?${NUMBER}`, ([address]) => ({ kind: "pc", address: numberOf(address) })],
  [
    `(read|write|memory) ${NUMBER}(?: ?- ?${NUMBER})?`,
    ([word, address, to]) => ({ kind: "memory", address: numberOf(address), ...maybe("to", to), ...accessOf(word) }),
  ],
  [
    `(?:(read|write) )?register(?: ${NUMBER})?`,
    ([word, register]) => ({ kind: "register", ...maybe("register", register), ...accessOf(word) }),
  ],
  [
    `step|(?=.)(?:track ${DECIMAL} ?)?(?:head ${NUMBER} ?)?(?:angle ${DECIMAL})?`,
    ([track, head, angle]) => ({
      kind: "position",
      ...maybe("track", track),
      ...maybe("head", head),
      ...maybe("angle", angle),
    }),
  ],
  [`sync(?: ?> ?${NUMBER})?`, ([cells]) => ({ kind: "sync", ...maybe("longerThan", cells) })],
  [
    String.raw`(sync )?bytes?((?: (?:\$?[\da-f]{2}|\?\?))+)`,
    ([sync, bytes]) => ({
      kind: "bytes",
      pattern: Array.from(bytes.match(/[\w?]{2}/g) ?? [], (byte) => (byte === "??" ? null : Number.parseInt(byte, 16))),
      ...(sync && { afterSync: true }),
    }),
  ],
  ["(weak|write|slip)", ([kind]) => ({ kind: kind as "weak" | "write" | "slip" })],
];

const EXAMPLES =
  "pc $0300, read $1C01, write $0300-$03FF, register 13, track 18 angle 90, step, sync > 40, bytes D5 AA ??, sync bytes 52, weak, write or slip";

export function parseBreakpoint(text: string): Breakpoint {
  const words = text.trim().toLowerCase().replace(/\s+/g, " ");
  for (const [form, make] of FORMS) {
    const match = new RegExp(`^(?:${form})$`).exec(words);
    if (match) return make(match.slice(1));
  }
  throw new BitslipError("bad-argument", `"${text}" is not a breakpoint. These are: ${EXAMPLES}`);
}

/** What `parseBreakpoint` reads. */
export function describeBreakpoint(breakpoint: Breakpoint): string {
  const words = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(" ");
  const named = (name: string, value: number | undefined): string => (value === undefined ? "" : `${name} ${value}`);
  switch (breakpoint.kind) {
    case "pc":
      return `pc $${hex(breakpoint.address, 4)}`;
    case "memory": {
      const { access = "memory", address, to } = breakpoint;
      return `${access} $${hex(address, 4)}${to === undefined ? "" : `-$${hex(to, 4)}`}`;
    }
    case "register":
      return words(breakpoint.access, "register", breakpoint.register?.toString());
    case "position": {
      const { track, head, angle } = breakpoint;
      return words(named("track", track), named("head", head), named("angle", angle)) || "step";
    }
    case "sync":
      return words("sync", named(">", breakpoint.longerThan));
    case "bytes": {
      const bytes = breakpoint.pattern.map((byte) => (byte === null ? "??" : hex(byte)));
      return words(breakpoint.afterSync && "sync", "bytes", ...bytes);
    }
    default:
      return breakpoint.kind;
  }
}
