/**
 * Compresses all the streams of a container. A stream's cheapest parse makes a poor file: only bytes stored in one
 * piece can be referred to in one piece, so ending a block inside a passage costs a block at each of its repeats.
 * That cost is charged as a toll, first estimated from the source, then from the references of the last attempt.
 */
import { concatBytes } from "../../base/bytes.js";
import { HEADER_BYTES } from "../container.js";
import { LITERAL, SHORT_REFERENCE } from "../stream.js";
import { Encoder } from "./encoder.js";
import { MatchIndex } from "./match-index.js";

export interface Compressed {
  /** With room for the header. */
  readonly bytes: Uint8Array;
  readonly offsets: readonly number[];
}

/** The shortest repeat that counts, and the toll in bytes for cutting it. A long reference takes 3. */
const STRATEGIES = [
  { shortest: 10, toll: 3 },
  { shortest: 10, toll: 4 },
  { shortest: 16, toll: 4 },
  { shortest: 5, toll: 2.5 },
];
const ATTEMPTS_PER_STRATEGY = 4;
const LONGEST_REPEAT = 1024;
const REPEAT_TRIES = 1024;

/** For each place in the joined sources, how many later repeats span it. */
function countRepeats(sources: readonly Uint8Array[], shortest: number): Float32Array {
  const joined = concatBytes(sources);
  const spans = new Float32Array(joined.length);
  const index = new MatchIndex(joined, 4);
  let [at, end] = [0, 0];
  for (const { length } of sources) {
    for (end += length; at < end; ) {
      index.grow(at);
      const repeat = index.find(joined, at, Math.min(end - at, LONGEST_REPEAT), REPEAT_TRIES);
      let run = 1;
      while (at + run < end && joined[at + run] === joined[at]) run++;
      if (run >= Math.max(4, repeat)) at += run;
      else if (repeat < shortest) at++;
      else {
        for (let i = 1; i < repeat; i++) spans[index.found + i]++;
        at += repeat;
      }
    }
  }
  return spans;
}

/** One pass over the sources. `spans` counts, for each of their places, the references that now span it. */
function attempt(encoder: Encoder, sources: readonly Uint8Array[], tolls: Float32Array) {
  const spans = new Float32Array(tolls.length);
  const placeOfByte = new Int32Array(encoder.out.length).fill(-1);
  const offsets: number[] = [];
  let [end, first] = [HEADER_BYTES, 0];
  for (const source of sources) {
    offsets.push(end);
    encoder.encode(source, end, tolls.subarray(first));
    encoder.eachBlock((at, count, kind, address) => {
      if (kind === LITERAL) for (let i = 0; i < count; i++) placeOfByte[address + i] = first + at + i;
    });
    encoder.eachBlock((_, count, kind, address) => {
      if (kind < SHORT_REFERENCE) return;
      for (let i = 1; i < count; i++) if (placeOfByte[address + i] >= 0) spans[placeOfByte[address + i]]++;
    });
    end = encoder.end;
    first += source.length;
  }
  return { bytes: encoder.out.slice(0, end), offsets, spans };
}

/** The smallest result of at most `attempts` passes. Streams that are equal are stored once. */
export function compress(streams: readonly Uint8Array[], attempts: number): Compressed {
  const keys = streams.map((stream) => stream.join());
  const distinct = new Map(keys.map((key, i) => [key, streams[i]]));
  const sources = [...distinct.values()];
  const encoder = new Encoder(sources, HEADER_BYTES);
  const results: Compressed[] = [];
  for (const { shortest, toll } of STRATEGIES) {
    if (results.length === attempts) break;
    const repeats = countRepeats(sources, shortest);
    let tolls = repeats.map((count) => count * toll);
    for (let round = 0; round < ATTEMPTS_PER_STRATEGY && results.length < attempts; round++) {
      const { bytes, offsets, spans } = attempt(encoder, sources, tolls);
      results.push({ bytes, offsets });
      tolls = spans.map((count, place) => count + repeats[place]);
    }
  }
  const best = results.reduce((a, b) => (b.bytes.length < a.bytes.length ? b : a));
  const offsetOf = new Map([...distinct.keys()].map((key, i) => [key, best.offsets[i]]));
  return { bytes: best.bytes, offsets: keys.map((key) => offsetOf.get(key) as number) };
}
