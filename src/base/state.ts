/**
 * Shapes of saved state. A shape checks a value and returns a plain copy of it, so one shape serves both
 * `save` (given the part itself) and `restore` (given what the user brings).
 */
import { BitslipError } from "./error.js";

/** A device's whole state, as plain data that survives `structuredClone`. The other keys are private. */
export interface SavedState {
  readonly device: string;
  readonly version: number;
}

export type Shape<T> = (value: unknown, path?: string) => T;
export type StateOf<S> = S extends Shape<infer T> ? T : never;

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

/** Not copied: for data that nobody changes. */
export const sharedBytes: Shape<Uint8Array> = shape("a Uint8Array", (value) => isA("Uint8Array", value));
export const sharedInts: Shape<Int32Array> = shape("an Int32Array", (value) => isA("Int32Array", value));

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

export function record<T extends object>(fields: { [Key in keyof T]: Shape<T[Key]> }): Shape<T> {
  const entries = Object.entries<Shape<unknown>>(fields);
  return (value, path) => {
    if (typeof value !== "object" || value === null) throw badState(`${path ?? "it"} should be an object`);
    const copy: Record<string, unknown> = {};
    for (const [key, field] of entries) {
      copy[key] = field((value as Record<string, unknown>)[key], path ? `${path}.${key}` : key);
    }
    return copy as T;
  };
}

/** Checks a user's state from end to end, so that a device can refuse it before changing anything. */
export function checkState<T>(state: unknown, device: string, version: number, body: Shape<T>): T {
  const head = record({ device: text, version: count })(state);
  if (head.device !== device) throw badState(`it is of a ${head.device}, not of a ${device}`);
  if (head.version !== version) throw badState(`it has version ${head.version}; this ${device} reads ${version}`);
  return body(state);
}
