/** Where two tracks differ cell by cell, or nibble by nibble, leaving out what differs only by chance. */
import { type CellRange, type CellTrack, lowerBound } from "../disk/track.js";
import { nibblesOf } from "../encodings/apple2/track.js";
import { sectorOf } from "../listing/field.js";
import { countIn, fillRange } from "../listing/surface.js";
import { alignRings, type Mismatch, type Pin } from "./align.js";
import { isSameFormat, type Side } from "./side.js";

/** This many cells, or nibbles, in a row do not agree by chance. */
const MATCH_CELLS = 64;
const MATCH_NIBBLES = 8;
/** Stands for a weak cell, which is neither 0 nor 1. */
const WEAK = 2;
/** By how much two images may disagree on where a stretch of noise ends. */
const NOISE_SLACK_CELLS = 96;

export function cellMismatches(a: Side, b: Side): Mismatch[] {
  const found = alignRings(symbolsOf(a.cells), symbolsOf(b.cells), MATCH_CELLS, headerPins(a, b));
  return found.filter((mismatch) => !isChance(a, b, mismatch));
}

/** Compares nibbles as a shift register frames them, which drops the zeros between nibbles. The ranges are still in cells. */
export function nibbleMismatches(a: Side, b: Side): Mismatch[] {
  const [ringA, ringB] = [a, b].map(({ cells: track }) => {
    const { values, cells, first, end } = nibblesOf(track);
    const starts = cells.subarray(first, end);
    const cellOf = (nibble: number): number =>
      starts.length === 0 ? 0 : starts[nibble % starts.length] + track.cellCount * Math.floor(nibble / starts.length);
    const toCells = ([from, count]: CellRange): CellRange => [cellOf(from), cellOf(from + count) - cellOf(from)];
    return { values: values.subarray(first, end), starts, toCells };
  });
  const pins = headerPins(a, b).map(([i, j]): Pin => [lowerBound(ringA.starts, i), lowerBound(ringB.starts, j)]);
  return alignRings(ringA.values, ringB.values, MATCH_NIBBLES, pins)
    .map((mismatch) => ({ a: ringA.toCells(mismatch.a), b: ringB.toCells(mismatch.b) }))
    .filter((mismatch) => !isChance(a, b, mismatch));
}

function symbolsOf({ bits, cellCount, weak = [] }: CellTrack): Uint8Array {
  const symbols = new Uint8Array(cellCount);
  for (let cell = 0; cell < cellCount; cell++) symbols[cell] = (bits[cell >> 3] >> (~cell & 7)) & 1;
  for (const range of weak) fillRange(symbols, range, WEAK);
  return symbols;
}

/** The good headers that each track has once. They line up sectors whose contents are alike, or have been moved. */
function headerPins(a: Side, b: Side): Pin[] {
  const isAlike = isSameFormat(a, b);
  const [placesA, placesB] = [a, b].map(({ fields }) => {
    const places = new Map<string, number>();
    for (const field of fields) {
      const { values, good, firstCell } = field;
      const key = `${isAlike ? field.mark : ""} ${sectorOf(field)}`;
      if (values && good) places.set(key, places.has(key) ? -1 : firstCell);
    }
    return places;
  });
  return [...placesA].map(([key, cell]): Pin => [cell, placesB.get(key) ?? -1]).filter(([i, j]) => i >= 0 && j >= 0);
}

/** Whether both have noise there. Noise on one track where the other has steady cells is a true difference. */
function isChance(a: Side, b: Side, mismatch: Mismatch): boolean {
  const [onA, onB] = [noiseIn(a, mismatch.a), noiseIn(b, mismatch.b)];
  const [lengthA, lengthB] = [mismatch.a[1], mismatch.b[1]];
  return (
    onA.touches &&
    onB.touches &&
    Math.min(onA.steady, onB.steady) === 0 &&
    Math.max(onA.steady, onB.steady) <= NOISE_SLACK_CELLS &&
    // Nothing keeps the clock in noise, so its length in cells is not exact.
    Math.abs(lengthA - lengthB) <= NOISE_SLACK_CELLS + Math.max(lengthA, lengthB) / 4
  );
}

export function noiseIn({ noise }: Side, [first, count]: CellRange): { touches: boolean; steady: number } {
  const noisy = countIn(noise, [first, count]);
  return { touches: noisy > 0 || (count === 0 && countIn(noise, [first - 1, 2]) > 0), steady: count - noisy };
}
