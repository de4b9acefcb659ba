/**
 * Splits a state into an outline that JSON can hold, and the bytes of its typed arrays. This is a stored format.
 * Text, booleans, null and ordinary numbers stand for themselves. All else is a list that begins with its kind:
 *
 *   ["undefined"]       ["number", "Infinity"]      ["list", item...]      ["record", key, value...]
 *   ["bytes", length]   a Uint8Array, which takes the next bytes of the arrays
 *   ["ints", length]    an Int32Array, which takes the next varints: each is the zigzag of the step from the one before
 *   ["same", n]         the nth list, record or array to have been completed, from 0
 *
 * A written track is a long list of ascending angles, whose few different steps deflate well. "same" keeps a track that
 * lies at several positions as one track.
 */
import { badState, isBytes, isInts } from "../base/state.js";

/** Far past any state's, and far short of the stack's. */
const MAX_DEPTH = 64;
const MAX_VARINT_BYTES = 5;
const ODD_NUMBERS = ["Infinity", "-Infinity", "NaN", "-0"];

export function outlineOf(state: unknown): { outline: unknown; arrays: Uint8Array[] } {
  const arrays: Uint8Array[] = [];
  const completed = new Map<object, number>();

  const describe = (value: unknown, depth: number): unknown => {
    if (value === undefined) return ["undefined"];
    if (Object.is(value, -0)) return ["number", "-0"];
    if (typeof value === "number") return Number.isFinite(value) ? value : ["number", String(value)];
    if (value === null || typeof value === "string" || typeof value === "boolean") return value;
    if (typeof value !== "object" || depth > MAX_DEPTH) throw badState("it is not what a device's save() gives");
    if (completed.has(value)) return ["same", completed.get(value)];
    const outline = describeObject(value, (inner) => describe(inner, depth + 1));
    completed.set(value, completed.size);
    return outline;
  };

  const describeObject = (value: object, inside: (inner: unknown) => unknown): unknown[] => {
    if (isBytes(value) || isInts(value)) {
      arrays.push(isBytes(value) ? value : varintsOf(value));
      return [isBytes(value) ? "bytes" : "ints", value.length];
    }
    if (ArrayBuffer.isView(value)) throw badState("it holds a kind of array that no device stores");
    if (Array.isArray(value)) return ["list", ...Array.from(value, inside)];
    return ["record", ...Object.entries(value).flatMap(([key, inner]) => [key, inside(inner)])];
  };

  return { outline: describe(state, 0), arrays };
}

export function fromOutline(outline: unknown, arrays: Uint8Array): unknown {
  const reader = new ArrayReader(arrays);
  const completed: unknown[] = [];
  const malformed = (): Error => badState("its outline is malformed");

  const build = (node: unknown, depth: number): unknown => {
    if (typeof node !== "object" || node === null) return node;
    if (!Array.isArray(node) || depth > MAX_DEPTH) throw malformed();
    const [kind, ...rest] = node;
    const [first] = rest;
    if (kind === "undefined") return undefined;
    if (kind === "number" && ODD_NUMBERS.includes(first)) return Number(first);
    if (kind === "same" && Number.isInteger(first) && first >= 0 && first < completed.length) return completed[first];
    const value = buildObject(kind, rest, (inner) => build(inner, depth + 1));
    completed.push(value);
    return value;
  };

  const buildObject = (kind: unknown, rest: unknown[], inside: (inner: unknown) => unknown): object => {
    if (kind === "bytes") return reader.bytes(rest[0]);
    if (kind === "ints") return reader.ints(rest[0]);
    if (kind === "list") return rest.map(inside);
    const keys = rest.filter((_, i) => i % 2 === 0);
    if (kind !== "record" || rest.length % 2 !== 0 || keys.some((key) => typeof key !== "string")) throw malformed();
    return Object.fromEntries(keys.map((key, i) => [key, inside(rest[2 * i + 1])]));
  };

  const value = build(outline, 0);
  if (!reader.isDone) throw malformed();
  return value;
}

function varintsOf(values: Int32Array): Uint8Array {
  const bytes = new Uint8Array(MAX_VARINT_BYTES * values.length);
  let length = 0;
  for (let i = 0, before = 0; i < values.length; before = values[i++]) {
    const step = (values[i] - before) | 0;
    let rest = ((step << 1) ^ (step >> 31)) >>> 0;
    for (; rest >= 0x80; rest >>>= 7) bytes[length++] = rest | 0x80;
    bytes[length++] = rest;
  }
  return bytes.slice(0, length);
}

class ArrayReader {
  private at = 0;

  constructor(private readonly source: Uint8Array) {}

  get isDone(): boolean {
    return this.at === this.source.length;
  }

  bytes(length: unknown): Uint8Array {
    const start = this.at;
    this.at += this.checked(length);
    return this.source.slice(start, this.at);
  }

  ints(length: unknown): Int32Array {
    const { source } = this;
    const values = new Int32Array(this.checked(length));
    let { at } = this;
    for (let i = 0, value = 0; i < values.length; i++) {
      let zigzag = 0;
      for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
        if (at === source.length || shift === 7 * MAX_VARINT_BYTES) throw badState("one of its arrays is malformed");
        byte = source[at++];
        zigzag |= (byte & 0x7f) << shift;
      }
      value = (value + ((zigzag >>> 1) ^ -(zigzag & 1))) | 0;
      values[i] = value;
    }
    this.at = at;
    return values;
  }

  /** Each element takes a byte at least. */
  private checked(length: unknown): number {
    const fits = typeof length === "number" && Number.isInteger(length) && length >= 0;
    if (fits && length <= this.source.length - this.at) return length;
    throw badState("one of its arrays runs past the end");
  }
}
