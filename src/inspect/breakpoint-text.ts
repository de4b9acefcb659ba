/** Breakpoints as people type and read them. */
import { hex } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import { petsciiOf, textOf } from "../base/petscii.js";
import type { Breakpoint } from "./breakpoints.js";
import { JOB_NAMES } from "./bus/commands.js";
import { describeCommandBreakpoint, parseCommandBreakpoint } from "./command-text.js";
import type { CpuId } from "./events.js";

const NUMBER = String.raw`(\d+|(?:\$|0x)[\da-f]+)`;
/** How an address may be written is checked once it is known which way to read it. */
const ADDRESS = String.raw`((?:\$|0x)?[\da-f]+)`;
const DECIMAL = String.raw`(\d+(?:\.\d+)?)`;

const CPU = "(?:(drive|host|c64) )?";

type Access = "read" | "write" | undefined;
type NumberReader = (text: string) => number;

const numberOf = (text: string): number => Number(text.replace("$", "0x"));
const maybe = (key: string, text: string | undefined, read = numberOf): object =>
  text === undefined ? {} : { [key]: read(text) };
const accessOf = (word: string | undefined): { access?: Access } =>
  word === "read" || word === "write" ? { access: word } : {};

const cpuOf = (word: string | undefined): { cpu?: CpuId } => (word ? { cpu: word === "drive" ? word : "host" } : {});
const commandOf = (text: string | undefined): { text?: string } => (text ? { text: petsciiOf(text) } : {});

const FORMS: readonly (readonly [string, (groups: string[], addressOf: NumberReader) => Breakpoint])[] = [
  [
    `${CPU}(?:pc )?${ADDRESS}`,
    ([cpu, address], addressOf) => ({ kind: "pc", address: addressOf(address), ...cpuOf(cpu) }),
  ],
  [
    `${CPU}(read|write|memory) ${ADDRESS}(?: ?- ?${ADDRESS})?`,
    ([cpu, word, address, to], addressOf) => ({
      kind: "memory",
      address: addressOf(address),
      ...maybe("to", to, addressOf),
      ...accessOf(word),
      ...cpuOf(cpu),
    }),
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
    String.raw`(?:(read|write) )?(sync )?bytes?((?: (?:\$?[\da-f]{2}|\?\?))+)`,
    ([word, sync, bytes]) => ({
      kind: "bytes",
      pattern: Array.from(bytes.match(/[\w?]{2}/g) ?? [], (byte) => (byte === "??" ? null : Number.parseInt(byte, 16))),
      ...(sync && { afterSync: true }),
      ...accessOf(word),
    }),
  ],
  ["(weak|write|slip)", ([kind]) => ({ kind: kind as "weak" | "write" | "slip" })],
  [
    `(?:command )?(m-[wre])(?: ${ADDRESS})?`,
    ([text, address], addressOf) => ({ kind: "command", ...commandOf(text), ...maybe("address", address, addressOf) }),
  ],
  [
    String.raw`(b-[a-z]|u[\da-j])|command(?: (.+))?`,
    ([name, text]) => ({ kind: "command", ...commandOf(name ?? text) }),
  ],
  [
    `job(?: (${JOB_NAMES.join("|")}))?(?: ${NUMBER}(?:[ /]${NUMBER})?)?`,
    ([name, track, sector]) => ({
      kind: "job",
      ...(name && { name }),
      ...maybe("track", track),
      ...maybe("sector", sector),
    }),
  ],
];

const EXAMPLES =
  "pc $0300, host pc $C000, read $1C01, write $0300-$03FF, register 13, track 18 angle 90, step, sync > 40, bytes D5 AA ??, sync bytes 52, read bytes D5 AA, write bytes 55, weak, write, slip, M-W, M-W $1C00, U1, command or job read 18/0";
const CHIP_EXAMPLES =
  "command, command read, command seek 39, command read 0/$C1, result, failed result, register 1, track 18 angle 90, step, sync, bytes FE ?? 00, read bytes E5 E5, write bytes 55, weak, write or slip";

export interface BreakpointSyntax {
  /** Whether an address is hex even with no `$`, as a listing prints it. Other numbers stay decimal. */
  readonly hexAddresses?: boolean;
  /** For a chip that takes commands: their names. Without them, a command is a Commodore drive's. */
  readonly commandNames?: readonly string[];
  /** For a drive that has both: a command is then the chip's only if it begins as one of those names does. */
  readonly hasBus?: boolean;
}

export function parseBreakpoint(
  text: string,
  { hexAddresses, commandNames, hasBus }: BreakpointSyntax = {},
): Breakpoint {
  const refusal = (why: string): BitslipError =>
    new BitslipError("bad-argument", `"${text}" is not a breakpoint${why}`);
  const addressOf = (word: string): number => {
    const isBare = !/^(\$|0x)/.test(word);
    if (isBare && !hexAddresses && /\D/.test(word))
      throw refusal(`: a hex address needs its $, as in $${word.toUpperCase()}`);
    const address = numberOf(isBare && hexAddresses ? `$${word}` : word);
    if (address > 0xffff) throw refusal(": addresses end at $FFFF");
    return address;
  };
  const words = text.trim().toLowerCase().replace(/\s+/g, " ");
  const [first, second] = words.split(" ");
  const isNamed = commandNames?.some((name) => name.toLowerCase().split(" ")[0] === second);
  const isDos = hasBus && first === "command" && !isNamed && !/^(track|sector|failed)$/.test(second);
  const onChip = commandNames && !isDos && parseCommandBreakpoint(words, commandNames);
  if (onChip) return onChip;
  for (const [form, make] of FORMS) {
    const match = new RegExp(`^(?:${form})$`).exec(words);
    if (match) return make(match.slice(1), addressOf);
  }
  if (/^(failed|result)\b/.test(words) && !commandNames) throw refusal(" here: only a µPD765 or a WD177x has results");
  const driveExamples = commandNames ? `command read sector, failed result, ${EXAMPLES}` : EXAMPLES;
  throw refusal(`. These are: ${commandNames && !hasBus ? CHIP_EXAMPLES : driveExamples}`);
}

/** A sync word is always hex. */
export function parseSyncWord(text: string): number {
  const [, digits] = /^(?:\$|0x)?([\da-f]{4})$/i.exec(text.trim()) ?? [];
  if (digits) return Number.parseInt(digits, 16);
  throw new BitslipError("bad-argument", `"${text}" is not a sync word, which is four hex digits, such as 4489`);
}

/** What `parseBreakpoint` reads. */
export function describeBreakpoint(breakpoint: Breakpoint): string {
  const words = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(" ");
  const named = (name: string, value: number | undefined): string => (value === undefined ? "" : `${name} ${value}`);
  switch (breakpoint.kind) {
    case "pc":
      return words(breakpoint.cpu, `pc $${hex(breakpoint.address, 4)}`);
    case "memory": {
      const { access = "memory", address, to } = breakpoint;
      return words(breakpoint.cpu, `${access} $${hex(address, 4)}${to === undefined ? "" : `-$${hex(to, 4)}`}`);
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
      return words(breakpoint.access, breakpoint.afterSync && "sync", "bytes", ...bytes);
    }
    case "command": {
      const { text = "", address } = breakpoint;
      return words(describeCommandBreakpoint(breakpoint), textOf(text), address !== undefined && `$${hex(address, 4)}`);
    }
    case "result":
      return describeCommandBreakpoint(breakpoint);
    case "job": {
      const { name, track, sector } = breakpoint;
      return words("job", name, [track, sector].filter((number) => number !== undefined).join("/"));
    }
    default:
      return breakpoint.kind;
  }
}
