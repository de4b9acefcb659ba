/** Which cells of a track hold nothing that can be read twice alike, and which only fill its gaps. */
import { recordedShare } from "../analyze/measure.js";
import { cellAt, totalCells, zeroRuns } from "../disk/cells.js";
import type { Medium } from "../disk/disk.js";
import type { CellRange, CellTrack, Track } from "../disk/track.js";
import { SYNC } from "../encodings/apple2/fields.js";
import { nibblesOf } from "../encodings/apple2/track.js";
import { numbersBelow } from "./field.js";
import type { Turn } from "./turn.js";

/** A byte for each cell of a ring. */
export type Mask = Uint8Array;

/** No encoding leaves this many cells without a reversal. */
const SILENCE_CELLS = { gcr: 4, mfm: 8 };
/** Noise obeys the encoding by chance for a few cells, so its edges are blurred, and more so in a capture. */
const SILENCE_EDGE_CELLS = 12;
const DISPUTE_EDGE_CELLS = 48;
/** With less of a turn than this written, the rest is taken for the noise of blank surface. */
const NOISY_SHARE = 0.15;
/** In such noise, only a stretch that keeps to the encoding for this long was recorded. */
const RECORDED_CELLS = 512;
const MIN_SYNC_NIBBLES = 2;

export function fillRange(mask: Mask, [first, count]: CellRange, value: number): void {
  const { length } = mask;
  const from = ((first % length) + length) % length;
  mask.fill(value, from, from + count).fill(value, 0, Math.max(from + count - length, 0));
}

export function countIn(mask: Mask, [first, count]: CellRange): number {
  const { length } = mask;
  let sum = 0;
  for (let i = 0, at = ((first % length) + length) % length; i < count; i++, at = at + 1 === length ? 0 : at + 1)
    sum += mask[at];
  return sum;
}

/** The runs of a value in a mask. One that crosses the index is whole. */
export function runsIn(mask: Mask, value: number): CellRange[] {
  const runs: [number, number][] = [];
  for (let from = mask.indexOf(value); from >= 0; ) {
    let to = from;
    while (to < mask.length && mask[to] === value) to++;
    runs.push([from, to - from]);
    from = mask.indexOf(value, to);
  }
  if (runs.length > 1 && mask[0] === value && mask.at(-1) === value) runs[runs.length - 1][1] += runs.shift()?.[1] ?? 0;
  return runs;
}

export function isCapture(content: Track): boolean {
  return content.kind === "flux" && !content.grid;
}

/** The cells that are weak, that have no flux, or that are the noise of blank surface. */
export function noiseMask(medium: Medium, content: Track, { cells, fields }: Turn): Mask {
  const mask = new Uint8Array(cells.cellCount);
  const widen = (ranges: readonly CellRange[], edge: number): void => {
    for (const [first, count] of ranges) fillRange(mask, [first - edge, count + 2 * edge], 1);
  };
  const isMfm = medium === "mfm";
  widen(silences(cells, SILENCE_CELLS[isMfm ? "mfm" : "gcr"]), SILENCE_EDGE_CELLS);
  widen(cells.weak ?? [], content.kind === "flux" && content.turns.length > 1 ? DISPUTE_EDGE_CELLS : 0);
  if (fields.some(({ good }) => good)) return mask;

  // FM keeps to GCR's rule, and not to MFM's.
  const share = Math.max(recordedShare(content, cells, "gcr"), isMfm ? recordedShare(content, cells, "mfm") : 0);
  if (share >= NOISY_SHARE) return mask;
  if (isCapture(content) && share * cells.cellCount < RECORDED_CELLS) return mask.fill(1);
  // A short key on a track that is otherwise silent is no noise.
  const isSilent = cells.bits.filter((byte) => byte === 0).length > (1 - NOISY_SHARE) * cells.bits.length;
  if (isSilent) return mask;
  // A 1541 reads blank surface as a 1 in every fourth cell, and an image that was made with one keeps that.
  const phantoms = medium === "commodore" ? silences(cells, 3) : [];
  widen(totalCells(phantoms) > cells.cellCount / 2 ? phantoms : silences(cells, SILENCE_CELLS.gcr), 0);
  widen(
    runsIn(mask, 0).filter(([, count]) => count < Math.min(RECORDED_CELLS, cells.cellCount)),
    0,
  );
  return mask;
}

/** Runs of zeros, wherever the index lies. */
function silences(cells: CellTrack, minCells: number): CellRange[] {
  let [before, after] = [0, 0];
  while (before < minCells && cellAt(cells, -1 - before) === 0) before++;
  while (after < minCells && cellAt(cells, after) === 0) after++;
  const runs = zeroRuns(cells, minCells);
  return before + after >= minCells ? [...runs, [-before, before + after]] : runs;
}

/** These are MFM's 4E and 00, FM's FF, and FM's 00 in halved cells, at any phase. Other fillers look the same. */
const MFM_FILLERS = new Set(
  [0x9254, 0xaaaa, 0xffff, 0x4444].flatMap((word) => numbersBelow(16).map((i) => ((word * 0x10001) << i) >>> 16)),
);

/** How many of the latest 32 cells make a run of filler, or 0. */
const FILLER_CELLS: Readonly<Record<"commodore" | "mfm", (recent: number) => number>> = {
  commodore(recent) {
    if ((recent & 0x3ff) === 0x3ff) return 10;
    return (recent & 0xffff) === 0x5555 || (recent & 0xffff) === 0xaaaa ? 16 : 0;
  },
  mfm: (recent) => (recent >>> 16 === (recent & 0xffff) && MFM_FILLERS.has(recent >>> 16) ? 32 : 0),
};

/** The cells in runs of what a formatter puts between fields. Only those `within` are sure to be looked at. */
export function fillerMask(
  medium: Medium,
  cells: CellTrack,
  within: readonly CellRange[] = [[0, cells.cellCount]],
): Mask {
  if (medium !== "commodore" && medium !== "mfm") return syncNibbleMask(cells);
  const mask = new Uint8Array(cells.cellCount);
  const widthOf = FILLER_CELLS[medium];
  for (const [first, count] of within) {
    for (let cell = first - 32, recent = 0, last = 0; cell < first + count + 32; cell++) {
      recent = (recent << 1) | cellAt(cells, cell);
      const width = cell < first ? 0 : widthOf(recent);
      if (width > 0 && width === last) mask[cell % mask.length] = 1;
      else if (width > 0) fillRange(mask, [cell - width + 1, width], 1);
      last = width;
    }
  }
  return mask;
}

function syncNibbleMask(track: CellTrack): Mask {
  const { values, cells } = nibblesOf(track);
  const mask = new Uint8Array(track.cellCount);
  for (let from = 0, to = 0; from < values.length; from = ++to) {
    while (to < values.length && values[to] === SYNC) to++;
    const end = to < values.length ? cells[to] : cells[to - 1] + 8;
    if (to - from >= MIN_SYNC_NIBBLES) fillRange(mask, [cells[from], end - cells[from]], 1);
  }
  return mask;
}
