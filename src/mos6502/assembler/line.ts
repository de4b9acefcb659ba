/** A line of source, as tokens. */
import { BitslipError } from "../../base/error.js";

export interface SourcePlace {
  readonly file: string;
  /** From 1. */
  readonly line: number;
}

/** Tokens are kept as written: the first character tells a token's kind. */
export interface Line extends SourcePlace {
  readonly tokens: readonly string[];
}

const TOKEN = /;.*|"[^"]*"|'.'|[.@$]?\w+(?:::\w+)*|%[01]+|:[-+]+|:=|<<|>>|<=|>=|<>|&&|\|\||\S/gs;

export function sourceError({ file, line }: SourcePlace, problem: string): BitslipError {
  return new BitslipError("bad-source", `${file}, line ${line}: ${problem}`);
}

export const isName = (token: string): boolean => /^(@\w|[a-z_])/i.test(token);
export const isString = (token: string): boolean => token.length > 1 && token[0] === '"';

/** A token for a message: short, and with no control character. */
export function quote(token: string): string {
  return token === "" ? "the end of the line" : `'${token.slice(0, 40).replace(/[^ -~]/g, "?")}'`;
}

export function splitLines(source: string, file: string): Line[] {
  const lines: Line[] = [];
  // Ctrl-Z ends a file from CP/M or MS-DOS.
  for (const [index, text] of source
    .split("\x1a", 1)[0]
    .split(/\r\n?|\n/)
    .entries()) {
    const tokens = text.match(TOKEN)?.filter((token) => token[0] !== ";" && token !== "\0");
    if (tokens?.length) lines.push({ file, line: index + 1, tokens });
  }
  return lines;
}

/** Reads a line from left to right. Past its end, every token is empty. */
export class Cursor {
  position = 0;

  constructor(readonly line: Line) {}

  get atEnd(): boolean {
    return this.position >= this.line.tokens.length;
  }

  /** A coming token, in lower case. */
  peek(ahead = 0): string {
    return this.line.tokens[this.position + ahead]?.toLowerCase() ?? "";
  }

  next(): string {
    return this.line.tokens[this.position++] ?? "";
  }

  /** Passes over these tokens, if they all come next. */
  accept(...tokens: string[]): boolean {
    if (!tokens.every((token, ahead) => this.peek(ahead) === token)) return false;
    this.position += tokens.length;
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) throw this.unexpected(quote(token));
  }

  name(): string {
    if (!isName(this.peek())) throw this.unexpected("a name");
    return this.next();
  }

  string(): string {
    if (!isString(this.peek())) throw this.unexpected("text in double quotes");
    return this.next().slice(1, -1);
  }

  /** Takes all that is left. */
  rest(): string[] {
    const tokens = this.line.tokens.slice(this.position);
    this.position = this.line.tokens.length;
    return tokens;
  }

  error(problem: string): BitslipError {
    return sourceError(this.line, problem);
  }

  unexpected(wanted: string): BitslipError {
    return this.error(`expected ${wanted}, found ${quote(this.line.tokens[this.position] ?? "")}`);
  }
}
