/**
 * Shapes, which declare what a saved state holds. A shape checks a value from outside, and returns a plain copy of it.
 * Its keys are a stored format, so each part copies its own fields to and from them by name.
 */
import { BitslipError } from "./error.js";

export type Shape<T> = (value: unknown, path?: string) => T;
export type StateOf<S> = S extends Shape<infer T> ? T : never;
/** What `record` makes of a set of shapes. */
export type RecordOf<Shapes> = { [Key in keyof Shapes]: StateOf<Shapes[Key]> };

const PREFIX = "saved state: ";

export function badState(problem: string): BitslipError {
  return new BitslipError("bad-state", PREFIX + problem);
}

/** Holds an argument to a shape. */
export function checkArgument<T>(name: string, value: unknown, expected: Shape<T>): T {
  try {
    return expected(value, name);
  } catch (error) {
    throw error instanceof BitslipError ? new BitslipError("bad-argument", error.message.slice(PREFIX.length)) : error;
  }
}

function shape<T>(expected: string, test: (value: unknown) => boolean): Shape<T> {
  return (value, path = "the value") => {
    if (!test(value)) throw badState(`${path} should be ${expected}`);
    return value as T;
  };
}

export function real(min: number, max: number): Shape<number> {
  return shape(`a number from ${min} to ${max}`, (value) => typeof value === "number" && value >= min && value <= max);
}

export function int(min: number, max: number): Shape<number> {
  const fits = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= min && Number(value) <= max;
  return shape(`a whole number from ${min} to ${max}`, fits);
}

export const u8: Shape<number> = int(0, 0xff);
export const u16: Shape<number> = int(0, 0xffff);
export const u32: Shape<number> = int(0, 2 ** 32 - 1);
export const i32: Shape<number> = int(-(2 ** 31), 2 ** 31 - 1);
/** A count of cycles or ticks. */
export const count: Shape<number> = int(0, Number.MAX_SAFE_INTEGER);
/** A count, or Infinity for never. */
export const due: Shape<number> = (value, path) => (value === Infinity ? value : count(value, path));
export const bool: Shape<boolean> = shape("true or false", (value) => typeof value === "boolean");
export const text: Shape<string> = shape("text", (value) => typeof value === "string");

export function oneOf<const T>(...choices: readonly T[]): Shape<T> {
  return shape(`one of ${choices.join(", ")}`, (value) => choices.includes(value as T));
}

export function optional<T>(inner: Shape<T>): Shape<T | undefined> {
  return (value, path) => (value === undefined ? undefined : inner(value, path));
}

// By tag, since `instanceof` fails on arrays from another realm.
const isA = (name: string, value: unknown): boolean =>
  ArrayBuffer.isView(value) && Object.prototype.toString.call(value) === `[object ${name}]`;

export const isBytes = (value: unknown): value is Uint8Array => isA("Uint8Array", value);
export const isInts = (value: unknown): value is Int32Array => isA("Int32Array", value);

/** Not copied: for data that nobody changes. */
export const sharedBytes: Shape<Uint8Array> = shape("a Uint8Array", isBytes);
export const sharedInts: Shape<Int32Array> = shape("an Int32Array", isInts);

export function bytes(length: number): Shape<Uint8Array> {
  return (value, path) => {
    const array = sharedBytes(value, path);
    if (array.length !== length) throw badState(`${path} should hold ${length} bytes`);
    return new Uint8Array(array);
  };
}

export function list<T>(item: Shape<T>, minLength = 0, maxLength = Infinity): Shape<T[]> {
  return (value, path) => {
    if (!Array.isArray(value)) throw badState(`${path} should be a list`);
    if (value.length < minLength || value.length > maxLength) throw badState(`${path} has the wrong length`);
    return Array.from(value, (element, i) => item(element, `${path}[${i}]`));
  };
}

export function record<T extends object>(shapes: { [Key in keyof T]: Shape<T[Key]> }): Shape<T> {
  const entries = Object.entries<Shape<unknown>>(shapes);
  return (value, path) => {
    const given = fields(value, path);
    const copy: Record<string, unknown> = {};
    for (const [key, field] of entries) {
      copy[key] = field(given[key], path ? `${path}.${key}` : key);
    }
    return copy as T;
  };
}

/** Any object, whose fields are still to be checked. */
export type Fields = Readonly<Record<string, unknown>>;

export const fields: Shape<Fields> = (value, path) => {
  if (typeof value !== "object" || value === null) throw badState(`${path ?? "it"} should be an object`);
  return value as Fields;
};
