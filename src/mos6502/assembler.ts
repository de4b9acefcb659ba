/**
 * An assembler for a subset of ca65's syntax (docs/assembler.md). Like ca65 it makes one pass, and fills in
 * forward references at the end.
 */
import { BitslipError, checkInteger } from "../base/error.js";
import { localNames, type Macro, opensBlock, type Part, readArguments, readBlock } from "./assembler/blocks.js";
import { type Expression, evaluate, type Names, parseExpression, type Reference } from "./assembler/expression.js";
import { Image } from "./assembler/image.js";
import { isMnemonic, parseInstruction } from "./assembler/instruction.js";
import {
  Cursor,
  isName,
  isString,
  type Line,
  quote,
  type SourcePlace,
  sourceError,
  splitLines,
} from "./assembler/line.js";
import { Symbols } from "./assembler/symbols.js";
import { OPERAND_BYTES } from "./opcodes.js";

export interface AssembleOptions {
  /** The source's name in messages. */
  name?: string;
  /** Gives the text of a file that `.include` names. */
  include?(fileName: string): string;
  /** Where a program with no `.org` goes. The default is 0. */
  origin?: number;
}

export interface Program {
  readonly origin: number;
  readonly bytes: Uint8Array;
  /** Labels and constants. */
  readonly symbols: Map<string, number>;
  /** The file and line of the instruction at each address. */
  readonly lines: Map<number, SourcePlace>;
}

const MAX_SOURCE_CHARACTERS = 8_000_000;
/** Tokens read, macros and repeats included. 64 KiB of code takes about a tenth of this. */
const MAX_STEPS = 2_000_000;
const MAX_DEPTH = 64;

/** These matter only to a linker or a listing. */
const IGNORED = /^\.(setcpu|p02|segment|code|data|rodata|export(zp)?|global(zp)?|local|list|debuginfo|out|warning)$/;

class Assembler implements Names {
  private readonly image: Image;
  private readonly symbols = new Symbols((steps, place) => this.spend(steps, place));
  private readonly macros = new Map<string, Macro>();
  private readonly assertions: { condition: Expression; message: string }[] = [];
  private readonly lines = new Map<number, SourcePlace>();
  private steps = 0;
  private characters = 0;
  private depth = 0;
  private ended = false;

  constructor(private readonly options: AssembleOptions) {
    this.image = new Image(checkInteger("origin", options.origin ?? 0, 0, 0xffff));
  }

  get pc(): number {
    return this.image.pc;
  }

  reference(token: string, place: SourcePlace): Reference {
    return this.symbols.reference(token, place);
  }

  isDefined(name: string): boolean {
    return this.symbols.isDefined(name);
  }

  assemble(source: string): Program {
    const start = { file: this.options.name ?? "source", line: 1 };
    const lines = this.split(source, start.file, start);
    this.run(lines, start);
    if (this.symbols.inScope) throw sourceError(lines[lines.length - 1], "a .proc or .scope is still open");
    const bytes = this.image.finish((value) => this.symbols.resolve(value));
    for (const { condition, message } of this.assertions) {
      if (!this.symbols.resolve(condition)) throw sourceError(condition.place, message);
    }
    return { origin: this.image.origin, bytes, symbols: this.symbols.list(), lines: this.lines };
  }

  private spend(steps: number, place: SourcePlace): void {
    this.steps += steps;
    if (this.steps > MAX_STEPS) throw sourceError(place, `the source expands to over ${MAX_STEPS} tokens`);
  }

  private split(source: string, file: string, place: SourcePlace): Line[] {
    this.characters += source.length;
    if (this.characters <= MAX_SOURCE_CHARACTERS) return splitLines(source, file);
    throw sourceError(place, `the source is over ${MAX_SOURCE_CHARACTERS} characters long`);
  }

  private run(lines: readonly Line[], from: SourcePlace): void {
    if (++this.depth > MAX_DEPTH) throw sourceError(from, "includes, macros or blocks are nested too deeply");
    this.spend(1 + lines.length, from);
    const rest = lines.values();
    for (const line of rest) {
      if (this.ended) break;
      this.spend(line.tokens.length, line);
      const cursor = new Cursor(line);
      this.labels(cursor);
      if (opensBlock(cursor.peek())) this.block(readBlock({ ...line, tokens: cursor.rest() }, rest));
      else if (!cursor.atEnd) this.statement(cursor);
      cursor.expect("");
    }
    this.depth--;
  }

  private labels(cursor: Cursor): void {
    if (cursor.accept(":")) this.symbols.defineUnnamed(this.pc);
    while (isName(cursor.peek()) && cursor.peek(1) === ":") {
      this.symbols.define(cursor.next(), this.pc, cursor.line);
      cursor.next();
    }
  }

  private statement(cursor: Cursor): void {
    const word = cursor.peek();
    if (cursor.accept("*", "=")) this.directive(".org", cursor);
    else if (word[0] === ".") this.directive(cursor.next().toLowerCase(), cursor);
    else if (isName(word) && ["=", ":="].includes(cursor.peek(1))) {
      const name = cursor.next();
      cursor.next();
      const value = parseExpression(cursor, this);
      this.symbols.define(name, evaluate(value) ?? value, cursor.line);
    } else if (isMnemonic(word)) this.instruction(cursor);
    else this.expand(cursor);
  }

  private instruction(cursor: Cursor): void {
    const { opcode, mode, value } = parseInstruction(cursor, this);
    this.lines.set(this.pc, { file: cursor.line.file, line: cursor.line.line });
    this.image.fill(1, opcode, cursor.line);
    if (value) this.image.add(mode === "rel" ? "branch" : OPERAND_BYTES[mode] === 2 ? "word" : "byte", value);
  }

  private constant(cursor: Cursor): number {
    return this.symbols.resolve(parseExpression(cursor, this));
  }

  private directive(word: string, cursor: Cursor): void {
    const { image, symbols } = this;
    const place = cursor.line;
    switch (word) {
      case ".org":
        image.moveTo(this.constant(cursor), place);
        break;
      case ".byte":
      case ".byt":
      case ".asciiz":
        do this.bytes(cursor);
        while (cursor.accept(","));
        if (word === ".asciiz") image.fill(1, 0, place);
        break;
      case ".word":
      case ".addr":
        do image.add("word", parseExpression(cursor, this));
        while (cursor.accept(","));
        break;
      case ".res":
      case ".align": {
        const size = this.constant(cursor);
        if (word === ".align" && size < 1) throw cursor.error(`cannot align to ${size} bytes`);
        const count = word === ".res" ? size : (size - (this.pc % size)) % size;
        image.fill(count, cursor.accept(",") ? this.constant(cursor) : 0, place);
        break;
      }
      case ".include":
        this.include(cursor.string(), place);
        break;
      case ".proc":
      case ".scope": {
        const name = word === ".scope" && cursor.atEnd ? `scope${this.steps}` : cursor.name();
        if (word === ".proc") symbols.define(name, this.pc, place);
        symbols.openScope(name, place);
        break;
      }
      case ".endproc":
      case ".endscope":
        symbols.closeScope(place);
        break;
      case ".assert":
        this.assert(cursor);
        break;
      case ".error":
        throw cursor.error(cursor.string());
      case ".end":
        this.ended = true;
        break;
      default:
        if (!IGNORED.test(word)) throw cursor.error(`${quote(word)} is not a directive that can stand here`);
        cursor.rest();
    }
  }

  private bytes(cursor: Cursor): void {
    if (!isString(cursor.peek())) this.image.add("byte", parseExpression(cursor, this));
    else for (const character of cursor.string()) this.image.fill(1, character.charCodeAt(0), cursor.line);
  }

  private assert(cursor: Cursor): void {
    const condition = parseExpression(cursor, this);
    cursor.expect(",");
    const isError = /error$/i.test(cursor.name());
    const message = cursor.accept(",") ? cursor.string() : "the assertion fails";
    if (isError) this.assertions.push({ condition, message });
  }

  private include(file: string, place: SourcePlace): void {
    let text: string | undefined;
    let reason = "";
    try {
      text = this.options.include?.(file);
    } catch (error) {
      if (error instanceof Error) reason = `: ${error.message}`;
    }
    if (typeof text !== "string") throw sourceError(place, `cannot include ${quote(file)}${reason}`);
    this.run(this.split(text, file, place), place);
  }

  private block(parts: Part[]): void {
    for (const { head, body } of parts) {
      const cursor = new Cursor(head);
      const word = cursor.next().toLowerCase();
      if (word === ".repeat") this.repeat(cursor, body);
      else if (word.startsWith(".mac")) this.defineMacro(cursor, body);
      else if (this.holds(word, cursor)) {
        cursor.expect("");
        this.run(body, head);
        return;
      }
      cursor.expect("");
    }
  }

  private holds(word: string, cursor: Cursor): boolean {
    if (word.endsWith("def")) return this.isDefined(cursor.name()) === (word === ".ifdef");
    if (word.endsWith("blank")) return (cursor.rest().length === 0) === (word === ".ifblank");
    return word === ".else" || this.constant(cursor) !== 0;
  }

  private repeat(cursor: Cursor, body: readonly Line[]): void {
    const count = this.constant(cursor);
    const counter = cursor.accept(",") ? cursor.name() : "";
    if (count < 0) throw cursor.error(`cannot repeat ${count} times`);
    for (let n = 0; n < count; n++) this.run(this.substitute(body, new Map([[counter, [String(n)]]])), cursor.line);
  }

  private defineMacro(cursor: Cursor, body: readonly Line[]): void {
    const name = cursor.name();
    if (this.macros.has(name)) throw cursor.error(`the macro ${quote(name)} is already defined`);
    const parameters: string[] = [];
    if (!cursor.atEnd) {
      do parameters.push(cursor.name());
      while (cursor.accept(","));
    }
    this.macros.set(name, { parameters, body });
  }

  private expand(cursor: Cursor): void {
    const name = cursor.next();
    const macro = this.macros.get(name);
    if (!macro) throw cursor.error(`${quote(name)} is not an instruction or a macro; a label needs a colon`);
    const values = readArguments(cursor);
    if (values.length > macro.parameters.length) throw cursor.error(`too many arguments for ${quote(name)}`);
    this.spend(macro.parameters.length, cursor.line);
    const words = new Map(macro.parameters.map((parameter, index) => [parameter, values[index] ?? []]));
    for (const local of localNames(macro)) words.set(local, [this.symbols.uniqueName(local)]);
    this.run(this.substitute(macro.body, words), cursor.line);
  }

  private substitute(lines: readonly Line[], words: ReadonlyMap<string, readonly string[]>): Line[] {
    return lines.map((line) => ({
      ...line,
      tokens: line.tokens.flatMap((token) => {
        const replacement = words.get(token) ?? [token];
        this.spend(1 + replacement.length, line);
        return replacement;
      }),
    }));
  }
}

/** Assembles one run of bytes. Any fault in the source throws a "bad-source" error that names the file and line. */
export function assemble(source: string, options: AssembleOptions = {}): Program {
  if (typeof source !== "string") throw new BitslipError("bad-argument", "the source must be a string");
  return new Assembler(options).assemble(source);
}
