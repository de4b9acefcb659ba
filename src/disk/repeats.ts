/** Where a recording of more than one turn meets itself again. */

/** Two places that begin alike. */
export type Repeat = readonly [first: number, second: number];

const MULTIPLIER = 0x01000193;

/** A hash of each run of `width` symbols, by the place of its first. */
export function windowHashes(symbols: Uint8Array, width: number): Int32Array {
  const hashes = new Int32Array(Math.max(symbols.length - width + 1, 0));
  let leavingWeight = 1;
  for (let i = 0; i < width; i++) leavingWeight = Math.imul(leavingWeight, MULTIPLIER);
  for (let end = 0, hash = 0; end < symbols.length; end++) {
    const leaving = end >= width ? Math.imul(symbols[end - width], leavingWeight) : 0;
    hash = (Math.imul(hash, MULTIPLIER) + symbols[end] - leaving) | 0;
    if (end >= width - 1) hashes[end - width + 1] = hash;
  }
  return hashes;
}

/**
 * The places at which the same `width` symbols come again `least` or more later, and nowhere nearer to either.
 * Filler and blank sectors are alike all round a track, so they never count.
 */
export function distinctRepeats(symbols: Uint8Array, width: number, least: number): Repeat[] {
  const count = Math.max(symbols.length - width + 1, 0);
  const previous = new Int32Array(count).fill(-1);
  const isCommon = new Uint8Array(count);
  const lastPlaces = new Map<number, number>();
  const hashes = windowHashes(symbols, width);
  for (let place = 0; place < count; place++) {
    const hash = hashes[place];
    const last = lastPlaces.get(hash);
    lastPlaces.set(hash, place);
    if (last === undefined) continue;
    if (place - last < least) isCommon[place] = isCommon[last] = 1;
    else previous[place] = last;
  }
  const repeats: Repeat[] = [];
  for (const [second, first] of previous.entries()) {
    if (first < 0 || isCommon[first] || isCommon[second]) continue;
    if (symbols.subarray(first, first + width).every((symbol, i) => symbol === symbols[second + i]))
      repeats.push([first, second]);
  }
  return repeats;
}
