/**
 * Lines up two rings of symbols, wherever each begins, and finds the stretches in which they differ. Between those,
 * the rings are the same symbol for symbol, so a poor alignment can overstate a difference but never hide one.
 * It is patience diff: runs that each side has just once are matched in order, and then what lies between them.
 */
import { commonest } from "../base/commonest.js";
import { windowHashes } from "../disk/repeats.js";
import { type CellRange, lowerBound } from "../disk/track.js";

/** Two places, one on each ring, that belong together. */
export type Pin = readonly [a: number, b: number];

/** What each ring has in place of the other's. Either may be empty, and either may wrap. */
export interface Mismatch {
  readonly a: CellRange;
  readonly b: CellRange;
}

/** In a stretch of more windows than this, one in eight is tried. They are picked by content, so both sides agree. */
const SAMPLED_FROM = 1024;
/** Narrower windows are of nibbles, of which a field may have too few to spare any. */
const MIN_SAMPLED_WIDTH = 32;
/** Bounds the work on rings that are made to be hard. */
const MAX_DEPTH = 8;
const OFFSET_BINS = 64;

/** `width` symbols in a row are taken not to agree by chance. `pins` are places known to match, in `a`'s order. */
export function alignRings(a: Uint8Array, b: Uint8Array, width: number, pins: readonly Pin[] = []): Mismatch[] {
  if (a.length === 0 || b.length === 0) return a.length === b.length ? [] : [{ a: [0, a.length], b: [0, b.length] }];
  if (isRotation(a, b)) return [];
  const known = pins.length > 0 ? pins : [findOrigin(a, b, width)];
  const [originA, originB] = likeliest(known, a.length, b.length);
  const [lineA, lineB] = [cutOpen(a, originA), cutOpen(b, originB)];
  const moved = known.map(([i, j]): Pin => [(i - originA + a.length) % a.length, (j - originB + b.length) % b.length]);
  const cuts: Pin[] = [[0, 0], ...inSequence(moved.sort((x, y) => x[0] - y[0])), [a.length, b.length]];

  const found: Mismatch[] = [];
  const report = ([fromA, fromB]: Pin, [toA, toB]: Pin): void => {
    found.push({ a: [(fromA + originA) % a.length, toA - fromA], b: [(fromB + originB) % b.length, toB - fromB] });
  };
  const align = (from: Pin, to: Pin, depth: number): void => {
    const most = Math.min(to[0] - from[0], to[1] - from[1]);
    const ahead = sameCount(lineA, from[0], lineB, from[1], 1, most);
    const behind = sameCount(lineA, to[0] - 1, lineB, to[1] - 1, -1, most - ahead);
    const [fromA, fromB, toA, toB] = [from[0] + ahead, from[1] + ahead, to[0] - behind, to[1] - behind];
    if (fromA === toA && fromB === toB) return;
    const matches = depth < MAX_DEPTH ? loneMatches(lineA.subarray(fromA, toA), lineB.subarray(fromB, toB), width) : [];
    const anchors = inSequence(matches).map(([i, j]): Pin => [fromA + i, fromB + j]);
    let last: Pin = [fromA, fromB];
    if (anchors.length > 0) {
      for (const anchor of [...anchors, [toA, toB] as const]) {
        align(last, anchor, depth + 1);
        last = anchor;
      }
    } else if (toA - fromA !== toB - fromB) report(last, [toA, toB]);
    else {
      for (const [first, end] of unequalRuns(lineA.subarray(fromA, toA), lineB.subarray(fromB, toB), width))
        report([fromA + first, fromB + first], [fromA + end, fromB + end]);
    }
  };
  for (let i = 1; i < cuts.length; i++) align(cuts[i - 1], cuts[i], 0);
  return found;
}

/** How many symbols agree from `i` and `j` on, going by `step`. */
function sameCount(a: Uint8Array, i: number, b: Uint8Array, j: number, step: number, most: number): number {
  let count = 0;
  while (count < most && a[i + step * count] === b[j + step * count]) count++;
  return count;
}

function cutOpen(ring: Uint8Array, origin: number, extra = 0): Uint8Array {
  const line = new Uint8Array(ring.length + extra);
  line.set(ring.subarray(origin));
  line.set(ring.subarray(0, origin), ring.length - origin);
  return line.copyWithin(ring.length, 0);
}

/** Walks both rings towards their least rotations, which are one and the same if the rings are. */
function isRotation(a: Uint8Array, b: Uint8Array): boolean {
  const { length } = a;
  if (b.length !== length) return false;
  const [twiceA, twiceB] = [a, b].map((ring) => cutOpen(ring, 0, length));
  for (let i = 0, j = 0; i < length && j < length; ) {
    const same = sameCount(twiceA, i, twiceB, j, 1, length);
    if (same === length) return true;
    if (twiceA[i + same] > twiceB[j + same]) i += same + 1;
    else j += same + 1;
  }
  return false;
}

/** A place at which the rings agree, at the rotation that most such places have; or else their starts. */
function findOrigin(a: Uint8Array, b: Uint8Array, width: number): Pin {
  const [lineA, lineB] = [a, b].map((ring) => cutOpen(ring, 0, width - 1));
  let matches = loneMatches(lineA, lineB, width);
  if (matches.length === 0) matches = loneMatches(lineA, lineB, width, false);
  // A ring of one repeated pattern has no run just once, and then any run that both have will do.
  if (matches.length === 0) matches = loneMatches(lineA, lineB, width, false, true);
  return matches.length > 0 ? likeliest(matches, a.length, b.length) : [0, 0];
}

function likeliest(pins: readonly Pin[], lengthA: number, lengthB: number): Pin {
  const bins = pins.map(([i, j]) => Math.round(OFFSET_BINS * (j / lengthB - i / lengthA + 1)) % OFFSET_BINS);
  const { value } = commonest(bins);
  const agreeing = pins.filter((_, i) => bins[i] === value);
  const offset = commonest(agreeing.map(([i, j]) => j - i)).value;
  return agreeing.find(([i, j]) => j - i === offset) as Pin;
}

/** Where a window that each line has just once lies in both, in `a`'s order. */
function loneMatches(a: Uint8Array, b: Uint8Array, width: number, mayBeSampled = true, mayRepeat = false): Pin[] {
  if (a.length < width || b.length < width) return [];
  const isSampled = mayBeSampled && width >= MIN_SAMPLED_WIDTH && Math.max(a.length, b.length) > SAMPLED_FROM;
  const [placesA, placesB] = [a, b].map((line) => {
    const places = new Map<number, number>();
    const hashes = windowHashes(line, width);
    for (let place = 0; place < hashes.length; place++) {
      if (isSampled && Math.imul(hashes[place], 0x9e3779b1) >>> 29 !== 0) continue;
      // A Map is quicker with keys of 31 bits.
      const key = hashes[place] >> 1;
      places.set(key, places.has(key) && !mayRepeat ? -1 : place);
    }
    return places;
  });
  const matches: Pin[] = [];
  let free = 0;
  placesA.forEach((i, key) => {
    // A window that overlaps the last match adds nothing to it.
    const j = i < free ? -1 : (placesB.get(key) ?? -1);
    if (j < 0 || sameCount(a, i, b, j, 1, width) < width) return;
    matches.push([i, j]);
    free = i + width;
  });
  return matches;
}

/** The most pins that ascend in `b` too. */
function inSequence(pins: readonly Pin[]): Pin[] {
  const ends = new Int32Array(pins.length);
  const lasts: number[] = [];
  const before = pins.map(([, j], i) => {
    const length = lowerBound(ends, j, lasts.length);
    ends[length] = j;
    lasts[length] = i;
    return length > 0 ? lasts[length - 1] : -1;
  });
  const chain: Pin[] = [];
  for (let i = lasts.at(-1) ?? -1; i >= 0; i = before[i]) chain.push(pins[i]);
  return chain.reverse();
}

/** The lines have one length. Differences less than `width` apart are one run. */
function unequalRuns(a: Uint8Array, b: Uint8Array, width: number): [from: number, to: number][] {
  const runs: [number, number][] = [];
  for (let i = 0; i < a.length; i++) {
    if (a[i] === b[i]) continue;
    const last = runs.at(-1);
    if (last && i - last[1] < width) last[1] = i + 1;
    else runs.push([i, i + 1]);
  }
  return runs;
}
