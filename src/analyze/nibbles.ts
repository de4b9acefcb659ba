/** Signs in a stream of nibbles, which Apple's 5.25 and 3.5 disks share. */
import { commonest } from "../base/commonest.js";
import type { CellTrack } from "../disk/track.js";
import { type AddressField, type DataField, SYNC } from "../encodings/apple2/fields.js";
import type { Nibbles } from "../encodings/apple2/track.js";
import { placeOf, type Sign } from "./finding.js";
import { counted, figure, hexBytes } from "./words.js";

const STANDARD_PROLOGUES = [0xd5aa96, 0xd5aab5, 0xd5aaad];
const MIN_PROLOGUES = 4;
const E7 = 0xe7;
const MIN_E7_RUN = 12;
const MIN_SLIPS = 4;
/** As nibbles and the zeros after each. */
const E7_SEAM = [
  [E7, 2],
  [E7, 0],
  [E7, 1],
  [0xe6, 1],
  [0xcd, 1],
];
const E7_SEAM_MARK = 0xd5aabb;
const E7_SEAM_REACH_NIBBLES = 32;
/** More than a missing sector and its gaps leave. */
const LONG_SYNC_NIBBLES = 900;

/** The zeros between a nibble and the next. */
export function zerosAfter({ cells, values }: Nibbles, index: number): number {
  return index + 1 < values.length ? cells[index + 1] - cells[index] - 8 : 0;
}

/** Names the commonest opening of a field that is not a standard one, if any is frequent. */
export function changedPrologue(nibbles: Nibbles): string | undefined {
  const { values, first, end } = nibbles;
  const tripleAt = (i: number): number => (values[i] << 16) | (values[i + 1] << 8) | values[i + 2];
  const openings: number[] = [];
  for (let i = first, syncs = 0; i < end; i++) {
    if (values[i] === SYNC) syncs += Number(zerosAfter(nibbles, i) > 0);
    else {
      if ((syncs >= 3 || values[i] === 0xd5) && !STANDARD_PROLOGUES.includes(tripleAt(i))) openings.push(i);
      syncs = 0;
    }
  }
  const { value, count } = commonest(openings.map(tripleAt));
  if (count < MIN_PROLOGUES) return undefined;
  const zeros = commonest(openings.filter((i) => tripleAt(i) === value).map((i) => zerosAfter(nibbles, i))).value;
  const held = zeros > 0 ? `, whose first nibble stays in the latch for ${counted(zeros, "extra zero")}` : "";
  return `the prologue ${hexBytes(value, 3)}, ${count} times${held}`;
}

export function e7Signs(track: CellTrack, nibbles: Nibbles): Sign[] {
  for (const [from, to] of runsOf(nibbles, (i) => nibbles.values[i] === E7, MIN_E7_RUN)) {
    const zeros = Array.from({ length: to - from }, (_, i) => zerosAfter(nibbles, from + i));
    if (zeros.filter((count) => count > 0).length < MIN_SLIPS) continue;
    const pattern = zeros.slice(0, Math.min(zeros.findLastIndex((count) => count > 0) + 1, 24)).join(" ");
    const detail = `${to - from} x E7, with ${pattern} zeros after successive nibbles`;
    return [{ kind: "bit-slip", scheme: "E7", detail, ...placeOfNibbles(track, nibbles, from, to) }];
  }
  return [];
}

/** The short form of the E7 key, which a duplicator put in a gap of every track. */
export function e7SeamSigns(track: CellTrack, nibbles: Nibbles): Sign[] {
  const { values, first, end } = nibbles;
  const isMarked = (at: number): boolean => {
    for (let i = Math.max(at - E7_SEAM_REACH_NIBBLES, 0); i < at; i++)
      if (((values[i] << 16) | (values[i + 1] << 8) | values[i + 2]) === E7_SEAM_MARK) return true;
    return false;
  };
  for (let at = values.indexOf(E7, first); at >= 0 && at < end; at = values.indexOf(E7, at + 1)) {
    if (values[at + 1] !== E7 || values[at + 2] !== E7) continue;
    const slips = [0, 1, 2].filter((i) => zerosAfter(nibbles, at + i) > 0).length;
    const isSeam = E7_SEAM.every(
      ([nibble, zeros], i) => values[at + i] === nibble && zerosAfter(nibbles, at + i) === zeros,
    );
    if (!isSeam && !(slips >= 2 && isMarked(at))) continue;
    const shown = E7_SEAM.map((_, i) => {
      const zeros = zerosAfter(nibbles, at + i);
      return `${hexBytes(values[at + i], 1)}${zeros > 0 ? `(${zeros})` : ""}`;
    });
    const detail = `the key ${shown.join(" ")}, with its extra zeros in brackets`;
    // The key goes on for two nibbles, and has one before it.
    const place = placeOfNibbles(track, nibbles, Math.max(at - 1, 0), Math.min(at + E7_SEAM.length + 2, values.length));
    return [{ kind: "bit-slip", scheme: "E7 Everywhere", detail, ...place }];
  }
  return [];
}

/** The same zeros in or just after the DE AA of nearly every field. A splice leaves some, but never so evenly. */
export function epilogueBitSigns(nibbles: Nibbles, fields: readonly (AddressField | DataField)[]): Sign[] {
  const closed = fields.filter(({ good, closed }) => good && closed);
  for (const [back, name] of [
    [2, "DE"],
    [1, "AA"],
  ] as const) {
    const { value, count } = commonest(closed.map(({ endNibble }) => zerosAfter(nibbles, endNibble - back)));
    if (value > 0 && count >= 2 * MIN_SLIPS && 4 * count >= 3 * closed.length)
      return [{ kind: "bit-slip", detail: `${counted(value, "extra zero")} after the ${name} of ${count} epilogues` }];
  }
  return [];
}

/** Zeros hidden between the nibbles from `from` up to `to`, where no DOS writes any. */
export function timingBitSigns(track: CellTrack, nibbles: Nibbles, from: number, to: number): Sign[] {
  const slips: number[] = [];
  for (let i = from; i < to; i++) if (zerosAfter(nibbles, i) > 0) slips.push(i);
  if (slips.length < MIN_SLIPS) return [];
  const place = placeOfNibbles(track, nibbles, slips[0], slips[slips.length - 1] + 1);
  return [{ kind: "bit-slip", detail: `extra zeros after ${slips.length} nibbles of a good data field`, ...place }];
}

export function longSyncSigns(track: CellTrack, nibbles: Nibbles): Sign[] {
  const isSync = (i: number): boolean => nibbles.values[i] === SYNC && zerosAfter(nibbles, i) > 0;
  const [longest] = runsOf(nibbles, isSync, LONG_SYNC_NIBBLES);
  if (!longest) return [];
  const detail = `a run of ${figure(Math.min(longest[1] - longest[0], nibbles.end - nibbles.first))} sync nibbles`;
  return [{ kind: "long-sync", scheme: "Nibble count", detail, ...placeOfNibbles(track, nibbles, ...longest) }];
}

/** The longest first. The nibbles reach past both ends of the turn, so a run over the index is found whole. */
function runsOf({ values }: Nibbles, fits: (index: number) => boolean, minCount: number): [number, number][] {
  const runs: [number, number][] = [];
  // A run that is long enough takes in one of these places.
  for (let at = minCount - 1, to = 0; at < values.length; at += minCount) {
    if (at < to || !fits(at)) continue;
    let from = at;
    while (from > 0 && fits(from - 1)) from--;
    for (to = at; to < values.length && fits(to); ) to++;
    if (to - from >= minCount) runs.push([from, to]);
  }
  return runs.sort((a, b) => b[1] - b[0] - (a[1] - a[0]));
}

function placeOfNibbles(track: CellTrack, { cells }: Nibbles, from: number, to: number): ReturnType<typeof placeOf> {
  return placeOf(track, [cells[from], cells[to - 1] + 8 - cells[from]]);
}
