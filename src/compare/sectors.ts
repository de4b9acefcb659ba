/** Pairs the sectors of two tracks by number, and says how each pair differs. */
import { sameBytes } from "../base/bytes.js";
import type { SectorStatus } from "../encodings/encoding.js";
import { type FoundField, overlap, rangeOf } from "../listing/field.js";
import { countIn } from "../listing/surface.js";
import type { FoundSector } from "../listing/turn.js";
import { counted, headerValue } from "../listing/words.js";
import type { Mismatch } from "./align.js";
import { isSameFormat, isWhole, numberOf, type Side } from "./side.js";

export interface SectorDiff {
  /** The number in its header, or the standard one that this stands for in a changed format. */
  readonly sector: number | null;
  /** Null on the disk that lacks it. */
  readonly a: SectorStatus | null;
  readonly b: SectorStatus | null;
  /** The runs of its bytes that differ, as far as both disks give them. */
  readonly bytes: readonly (readonly [offset: number, count: number])[];
  readonly detail: string;
}

interface ComparedSectors {
  readonly differences: SectorDiff[];
  /** How many were found the same. */
  readonly sameCount: number;
  /** Where equal sectors differ in what an image of sectors may not keep, such as a volume number. */
  readonly notes: string[];
}

/** These only label a disk, and an image of its sectors may not keep them. */
const LABELS = ["id", "volume", "format"];
/** These say which sector it is. A header's number is what pairs it. */
const ADDRESS = ["track", "head", "size"];
const NO_BYTES: Uint8Array = new Uint8Array(0);
const SHOWN_RUNS = 3;

/** `mismatches` are the tracks' own, for the fields whose bytes do not tell all. */
export function compareSectors(
  a: Side | undefined,
  b: Side | undefined,
  mismatches: readonly Mismatch[],
): ComparedSectors {
  const [restA, restB] = [a, b].map((side) => (side?.best ?? []).filter(isComparable));
  const differences: SectorDiff[] = [];
  const notes = new Map<string, string>();
  let sameCount = 0;
  const faultsOf = (x: FoundSector, y: FoundSector): string[] => faults(a as Side, b as Side, x, y, mismatches);
  /** Takes out each pair with one number that `fits`. */
  const pair = (fits: (x: FoundSector, y: FoundSector) => boolean): [FoundSector, FoundSector][] =>
    [...restA].flatMap((x): [FoundSector, FoundSector][] => {
      const at = restB.findIndex((y) => numberOf(x) === numberOf(y) && fits(x, y));
      return at < 0 ? [] : [[restA.splice(restA.indexOf(x), 1)[0], restB.splice(at, 1)[0]]];
    });

  // Equals go first, so that duplicates find each other wherever the index lies.
  for (const [x, y] of pair((x, y) => faultsOf(x, y).length === 0)) {
    sameCount++;
    if (isWhole(x) && (x.header?.epilogue !== y.header?.epilogue || x.data?.epilogue !== y.data?.epilogue))
      notes.set("epilogue", "some fields end in other nibbles");
    for (const name of LABELS) {
      const [inA, inB] = [x, y].map(({ header }) => header?.values?.[name]);
      if (inA === inB || inA === undefined || inB === undefined || notes.has(name)) continue;
      notes.set(name, `the headers' ${name} is ${headerValue(name, inA)} in A and ${headerValue(name, inB)} in B`);
    }
  }
  for (const [x, y] of pair(() => true)) {
    const bytes = unequalBytes(x.data?.bytes, y.data?.bytes);
    differences.push({ sector: numberOf(x), a: x.status, b: y.status, bytes, detail: faultsOf(x, y).join("; ") });
  }
  for (const x of restA)
    differences.push({ sector: numberOf(x), a: x.status, b: null, bytes: [], detail: "only in A" });
  for (const y of restB)
    differences.push({ sector: numberOf(y), a: null, b: y.status, bytes: [], detail: "only in B" });
  differences.sort((x, y) => (x.sector ?? 256) - (y.sector ?? 256));
  return { differences, sameCount, notes: [...notes.values()] };
}

/** Only its place says which sector a data field with no header is, so it is compared with the unread parts. */
function isComparable({ header }: FoundSector): boolean {
  return header !== undefined;
}

function faults(a: Side, b: Side, x: FoundSector, y: FoundSector, mismatches: readonly Mismatch[]): string[] {
  const [weakA, weakB] = [isWeak(a, x), isWeak(b, y)];
  const found: string[] = [];
  if (weakA !== weakB) found.push(`weak in ${weakA ? "A" : "B"} only`);
  // Whether a weak sector's checksum holds is chance.
  if (x.status !== y.status && !(weakA && weakB && x.data && y.data)) found.push(`${x.status} in A, ${y.status} in B`);
  const [valuesA, valuesB] = [x, y].map(
    ({ header }): Record<string, number> => ({ ...header?.values, ...header?.standsFor }),
  );
  for (const [name, value] of Object.entries(valuesA)) {
    if (ADDRESS.includes(name) && name in valuesB && valuesB[name] !== value)
      found.push(`its header's ${name} is ${value} in A and ${valuesB[name]} in B`);
  }
  // Between two formats, other marks are no fault of a sector. Within one they are.
  const hasOtherMark = (p?: FoundField, q?: FoundField): boolean =>
    p?.mark !== q?.mark && !p?.oddMark && !q?.oddMark && isSameFormat(a, b);
  if (a.changes && hasOtherMark(x.header, y.header))
    found.push(`its header's mark is ${x.header?.mark} in A and ${y.header?.mark} in B`);
  if (!x.data || !y.data) {
    if (x.data !== y.data && x.status === y.status) found.push(`only ${x.data ? "A" : "B"} has its data`);
    return found;
  }
  if (Boolean(x.data.deleted) !== Boolean(y.data.deleted)) found.push(`deleted in ${x.data.deleted ? "A" : "B"} only`);
  else if (hasOtherMark(x.data, y.data)) found.push(`its data mark is ${x.data.mark} in A and ${y.data.mark} in B`);

  if ((weakA && weakB) || (!x.data.exact && !y.data.exact)) {
    const [rangeA, rangeB] = [rangeOf(x.data), rangeOf(y.data)];
    if (mismatches.some((each) => overlap(a.cells, rangeA, each.a) || overlap(b.cells, rangeB, each.b)))
      found.push(weakA && weakB ? "its steady cells differ" : "its data cannot be decoded, and its cells differ");
    return found;
  }
  return [...found, ...byteFaults(x.data, y.data)];
}

function byteFaults(x: FoundField, y: FoundField): string[] {
  const [bytesA = NO_BYTES, bytesB = NO_BYTES] = [x.bytes, y.bytes];
  const found: string[] = [];
  if (bytesA.length !== bytesB.length) found.push(`${bytesA.length} bytes in A, ${bytesB.length} in B`);
  const runs = unequalBytes(bytesA, bytesB);
  if (runs.length > 0) {
    const total = runs.reduce((sum, [, count]) => sum + count, 0);
    const span = (from: number, end: number): string => (end - from > 1 ? `${from}-${end - 1}` : String(from));
    const [lastOffset, lastCount] = runs[runs.length - 1];
    const where =
      runs.length > SHOWN_RUNS
        ? `within ${span(runs[0][0], lastOffset + lastCount)}`
        : `at ${runs.map(([offset, count]) => span(offset, offset + count)).join(", ")}`;
    found.push(`${counted(total, "byte")} ${total === 1 ? "differs" : "differ"}, ${where}`);
  }
  if (!sameBytes(x.tags ?? NO_BYTES, y.tags ?? NO_BYTES)) found.push("its tags or label differ");
  return found;
}

function isWeak({ medium, cells, content, noise }: Side, sector: FoundSector): boolean {
  const { data } = sector;
  // In a capture, a sector that is whole on one turn was only misread on the others.
  if (!data || (isWhole(sector) && !content.weak)) return false;
  if (!data.exact) return countIn(noise, rangeOf(data)) > 0;
  const isMarked = cells.weak?.some((range) => overlap(cells, rangeOf(data), range)) ?? false;
  // An FM or MFM field is decoded whatever it holds, even a stretch with no flux.
  return isMarked || (medium === "mfm" && !data.good && countIn(noise, rangeOf(data)) > 0);
}

function unequalBytes(a = NO_BYTES, b = NO_BYTES): [number, number][] {
  const runs: [number, number][] = [];
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    if (a[i] === b[i]) continue;
    const last = runs.at(-1);
    if (last && last[0] + last[1] === i) last[1]++;
    else runs.push([i, 1]);
  }
  return runs;
}
