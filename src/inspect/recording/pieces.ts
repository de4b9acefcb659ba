/** A recording's bytes, plain or gzipped, as a chain of pieces that is read as it is walked. */
import { Gunzip } from "fflate";
import { concatBytes, hasText } from "../../base/bytes.js";
import { damaged } from "../../base/inflate.js";
import { LF, MAX_LINE_BYTES } from "./line-reader.js";

/** Gives up to `length` of a file's bytes from `offset`, and none at its end. */
export type ByteSource = (offset: number, length: number) => Uint8Array;

const PLAIN_BYTES = 1 << 16;
/** Deflate expands a thousandfold at most, so this bounds a piece. */
const PACKED_BYTES = 1 << 13;

export const sourceOf =
  (bytes: Uint8Array): ByteSource =>
  (offset, length) =>
    bytes.subarray(offset, offset + length);

/** Whole lines. Nothing points back along the chain, so a piece is freed once no snapshot is as old. */
export class Piece {
  // These are hidden from the history, which measures a snapshot by its fields.
  readonly #rest: Iterator<Uint8Array>;
  #next: Piece | undefined;

  constructor(
    readonly bytes: Uint8Array,
    rest: Iterator<Uint8Array>,
  ) {
    this.#rest = rest;
  }

  /** An empty piece that leads to the first. */
  static before(source: ByteSource): Piece {
    return new Piece(new Uint8Array(0), wholeLines(unpacked(source)));
  }

  get next(): Piece | undefined {
    const { value } = this.#next ? { value: undefined } : this.#rest.next();
    if (value) this.#next = new Piece(value, this.#rest);
    return this.#next;
  }
}

function* unpacked(source: ByteSource): Generator<Uint8Array> {
  const isPacked = hasText(source(0, 3), 0, "\x1f\x8b\x08");
  const pieces: Uint8Array[] = [];
  const stream = new Gunzip((piece) => pieces.push(piece));
  for (let offset = 0, isLast = false; !isLast; ) {
    const bytes = source(offset, isPacked ? PACKED_BYTES : PLAIN_BYTES);
    offset += bytes.length;
    isLast = bytes.length === 0;
    try {
      if (isPacked) stream.push(bytes, isLast);
      else pieces.push(bytes);
    } catch (error) {
      throw damaged("gzip", (error as Error).message);
    }
    yield* pieces.splice(0);
  }
}

function* wholeLines(pieces: Iterable<Uint8Array>): Generator<Uint8Array> {
  let begun: Uint8Array = new Uint8Array(0);
  for (const piece of pieces) {
    const bytes = concatBytes([begun, piece]);
    const whole = bytes.lastIndexOf(LF) + 1;
    // A line that is too long is passed on, to be refused.
    const end = bytes.length - whole > MAX_LINE_BYTES ? bytes.length : whole;
    begun = bytes.subarray(end);
    if (end > 0) yield bytes.subarray(0, end);
  }
  if (begun.length > 0) yield concatBytes([begun, Uint8Array.of(LF)]);
}
