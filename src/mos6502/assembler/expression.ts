/** Expressions, with ca65's operators and precedence, on 32-bit integers. */
import { type Cursor, isName, type SourcePlace, sourceError } from "./line.js";

/** Gives a symbol's value, or undefined while it has none. */
export type Reference = () => number | undefined;

type Unary = (a: number) => number;
type Binary = (a: number, b: number) => number;
type Term = number | { symbol: Reference } | { unary: Unary } | { binary: Binary };

export interface Expression {
  readonly place: SourcePlace;
  /** In postfix order, so that a long sum needs no deep recursion. */
  readonly terms: readonly Term[];
}

/** What an expression may refer to. */
export interface Names {
  readonly pc: number;
  reference(token: string, place: SourcePlace): Reference;
  isDefined(name: string): boolean;
}

const MAX_NESTING = 64;

const lowByte: Unary = (a) => a & 0xff;
const highByte: Unary = (a) => (a >> 8) & 0xff;

function table<T>(rows: Record<string, T>): ReadonlyMap<string, T> {
  return new Map(Object.entries(rows).flatMap(([names, value]) => names.split(" ").map((name) => [name, value])));
}

const UNARY = table<Unary>({
  "+": (a) => a,
  "-": (a) => -a,
  "~ .bitnot": (a) => ~a,
  "< .lobyte": lowByte,
  "> .hibyte": highByte,
  "! .not": (a) => +!a,
});

/** From the loosest to the tightest. */
const BINARY = [
  table<Binary>({ "|| .or": (a, b) => +!!(a || b) }),
  table<Binary>({ "&& .and": (a, b) => +!!(a && b), ".xor": (a, b) => +(!a !== !b) }),
  table<Binary>({
    "=": (a, b) => +(a === b),
    "<>": (a, b) => +(a !== b),
    "<": (a, b) => +(a < b),
    ">": (a, b) => +(a > b),
    "<=": (a, b) => +(a <= b),
    ">=": (a, b) => +(a >= b),
  }),
  table<Binary>({ "+": (a, b) => a + b, "-": (a, b) => a - b, "| .bitor": (a, b) => a | b }),
  table<Binary>({
    "*": Math.imul,
    "/": (a, b) => a / b,
    ".mod": (a, b) => a % b,
    "& .bitand": (a, b) => a & b,
    "^ .bitxor": (a, b) => a ^ b,
    "<< .shl": (a, b) => (b < 32 ? a << b : 0),
    ">> .shr": (a, b) => a >> Math.min(b, 31),
  }),
];

function parseNumber(token: string): number | undefined {
  if (/^'.'$/s.test(token)) return token.charCodeAt(1);
  if (/^\d+$/.test(token)) return Number(token);
  if (/^%[01]+$/.test(token)) return Number.parseInt(token.slice(1), 2);
  const hex = /^(?:\$|0x)([\da-f]+)$/i.exec(token);
  return hex ? Number.parseInt(hex[1], 16) : undefined;
}

export function parseExpression(cursor: Cursor, names: Names): Expression {
  const terms: Term[] = [];

  function parseFactor(depth: number): void {
    if (depth > MAX_NESTING) throw cursor.error("the expression is nested too deeply");
    const word = cursor.peek();
    const unary = UNARY.get(word);
    if (unary) {
      cursor.next();
      parseFactor(depth + 1);
      terms.push({ unary });
    } else if (cursor.accept("(")) {
      parseLevel(0, depth + 1);
      cursor.expect(")");
    } else if (cursor.accept(".defined", "(")) {
      terms.push(+names.isDefined(cursor.name()));
      cursor.expect(")");
    } else if (cursor.accept("*")) terms.push(names.pc);
    else if (isName(word) || /^:(\++|-+)$/.test(word)) {
      terms.push({ symbol: names.reference(cursor.next(), cursor.line) });
    } else {
      const value = parseNumber(cursor.line.tokens[cursor.position] ?? "");
      if (value === undefined) throw cursor.unexpected("a value");
      if (value > 0xffffffff) throw cursor.unexpected("a number of at most 32 bits");
      cursor.next();
      terms.push(value | 0);
    }
  }

  function parseLevel(level: number, depth: number): void {
    const parseOperand = (): void => (level + 1 < BINARY.length ? parseLevel(level + 1, depth) : parseFactor(depth));
    parseOperand();
    for (let binary = BINARY[level].get(cursor.peek()); binary; binary = BINARY[level].get(cursor.peek())) {
      cursor.next();
      parseOperand();
      terms.push({ binary });
    }
  }

  // At the front of an expression, "not" applies to the whole of it.
  const negated = cursor.accept("!") || cursor.accept(".not");
  parseLevel(0, 0);
  if (negated) terms.push({ unary: (a) => +!a });
  return { place: cursor.line, terms };
}

/** Undefined while a symbol in it has no value. */
export function evaluate({ place, terms }: Expression): number | undefined {
  const stack: number[] = [];
  const pop = (): number => stack.pop() as number;
  for (const term of terms) {
    let value: number | undefined;
    if (typeof term === "number") value = term;
    else if ("symbol" in term) value = term.symbol();
    else if ("unary" in term) value = term.unary(pop());
    else {
      const right = pop();
      value = term.binary(pop(), right);
    }
    if (value === undefined) return undefined;
    if (!Number.isFinite(value)) throw sourceError(place, "division by zero");
    stack.push(value | 0);
  }
  return pop();
}

/** True if its form alone shows that it fits a byte. */
export function isByteSized({ terms }: Expression): boolean {
  const last = terms[terms.length - 1];
  return typeof last === "object" && "unary" in last && (last.unary === lowByte || last.unary === highByte);
}
