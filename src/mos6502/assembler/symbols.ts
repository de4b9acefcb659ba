/** Labels and constants: global, inside a .proc or .scope, @local, and unnamed. */
import { type Expression, evaluate, type Reference } from "./expression.js";
import { quote, type SourcePlace, sourceError } from "./line.js";

const MAX_CHAIN = 100;
const MAX_SCOPE_NAME = 500;

export class Symbols {
  private readonly values = new Map<string, number | Expression>();
  private readonly unnamed: number[] = [];
  /** The prefix of each open scope's names, innermost first. */
  private scopes: readonly string[] = [""];
  /** Numbers the stretches between plain labels, in which @local names live. */
  private stretch = 0;
  private uniqueNames = 0;
  private chain = 0;
  private mustResolve = false;

  /** `spend` is told of work done, so that a hostile source runs out. */
  constructor(private readonly spend: (steps: number, place: SourcePlace) => void) {}

  get inScope(): boolean {
    return this.scopes.length > 1;
  }

  openScope(name: string, place: SourcePlace): void {
    const prefix = `${this.scopes[0]}${name}::`;
    if (prefix.length > MAX_SCOPE_NAME) throw sourceError(place, "scopes are nested too deeply");
    this.scopes = [prefix, ...this.scopes];
  }

  closeScope(place: SourcePlace): void {
    if (!this.inScope) throw sourceError(place, "no .proc or .scope is open");
    this.scopes = this.scopes.slice(1);
  }

  /** The name that stands for a macro's .local `name` in one expansion. No source can spell it, since it has a dot. */
  uniqueName(name: string): string {
    return `@${name.replace("@", "")}.${++this.uniqueNames}`;
  }

  defineUnnamed(address: number): void {
    this.unnamed.push(address);
  }

  define(name: string, value: number | Expression, place: SourcePlace): void {
    const [key] = this.keys(name);
    if (this.values.has(key)) throw sourceError(place, `${quote(name)} is already defined`);
    this.values.set(key, value);
    if (name[0] !== "@") this.stretch++;
  }

  isDefined(name: string): boolean {
    return this.keys(name).some((key) => this.values.has(key));
  }

  reference(token: string, place: SourcePlace): Reference {
    const lookUp = token[0] === ":" ? this.unnamedReference(token) : this.namedReference(token, place);
    return () => {
      const value = lookUp();
      if (value === undefined && this.mustResolve) throw sourceError(place, `${quote(token)} is not defined`);
      return value;
    };
  }

  /** The value of an expression that may not wait for later lines. */
  resolve(expression: Expression): number {
    this.mustResolve = true;
    const value = evaluate(expression) as number;
    this.mustResolve = false;
    return value;
  }

  /** Every symbol but the @local ones. */
  list(): Map<string, number> {
    const all = new Map<string, number>();
    for (const [key, value] of this.values) {
      const resolved = typeof value === "number" ? value : this.resolve(value);
      if (key[0] !== "@") all.set(key, resolved);
    }
    return all;
  }

  private keys(name: string): string[] {
    if (name[0] !== "@") return this.scopes.map((prefix) => prefix + name);
    // A macro's .local name holds for the whole expansion, also past a plain label.
    return [name.includes(".") ? name : `${name} ${this.stretch}`];
  }

  private unnamedReference(token: string): Reference {
    const distance = token.length - 1;
    const index = this.unnamed.length + (token[1] === "+" ? distance - 1 : -distance);
    return () => this.unnamed[index];
  }

  private namedReference(name: string, place: SourcePlace): Reference {
    const keys = this.keys(name);
    this.spend(keys.length, place);
    return () => {
      const key = keys.find((candidate) => this.values.has(candidate)) ?? "";
      const value = this.values.get(key);
      if (typeof value !== "object") return value;
      if (++this.chain > MAX_CHAIN) {
        throw sourceError(place, `${quote(name)} depends on itself, or on a chain of over ${MAX_CHAIN} later symbols`);
      }
      this.spend(value.terms.length, place);
      const result = evaluate(value);
      this.chain--;
      if (result !== undefined) this.values.set(key, result);
      return result;
    };
  }
}
