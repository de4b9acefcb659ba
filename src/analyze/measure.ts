/** Measurements of a track that need no encoding. */

import { gridOfFlux } from "../disk/cell-size.js";
import { cellAt, cellsAt } from "../disk/cells.js";
import type { CellTrack, FluxTrack, Track } from "../disk/track.js";

/** Noise does not keep to an encoding's rule for this long. */
const LEGAL_STRETCH_CELLS = 256;
const WINDOW_REVERSALS = 64;
/** Intervals at random miss a whole number of cells by a mean square of 1/12. */
const NOISE_LEVEL = 0.05;

/** The share of a turn that was written, and is not blank surface or the noise that a drive makes of it. */
export function recordedShare(track: Track, cells: CellTrack, code: "gcr" | "mfm"): number {
  const isCapture = track.kind === "flux" && !track.grid;
  const zerosMask = code === "gcr" ? 0b111 : 0b1111;
  // A capture of nothing but 00 bytes has one interval, which is taken for one cell.
  const bansTwoOnes = code === "mfm" && !isCapture;
  let legal = 0;
  let stretch = 0;
  for (let cell = 0, recent = 1; cell < cells.cellCount; cell++) {
    recent = ((recent << 1) | cellAt(cells, cell)) & 0xf;
    stretch = (recent & zerosMask) === 0 || (bansTwoOnes && (recent & 0b11) === 0b11) ? 0 : stretch + 1;
    if (stretch >= LEGAL_STRETCH_CELLS) legal += stretch === LEGAL_STRETCH_CELLS ? stretch : 1;
  }
  return Math.min(legal / cells.cellCount, isCapture ? regularShare(track) : 1);
}

/** By how much each interval of a capture's first turn misses a whole number of cells. */
export function misses(track: FluxTrack): Float32Array {
  const [angles] = track.turns;
  const { cellAngle } = gridOfFlux(track)[0];
  const result = new Float32Array(Math.max(angles.length - 1, 0));
  for (let i = 0; i < result.length; i++) {
    const cells = (angles[i + 1] - angles[i]) / cellAngle;
    result[i] = cells - Math.round(cells);
  }
  return result;
}

function regularShare(track: FluxTrack): number {
  const missed = misses(track);
  let regular = 0;
  for (let at = 0; at + WINDOW_REVERSALS <= missed.length; at += WINDOW_REVERSALS) {
    let sum = 0;
    for (let i = at; i < at + WINDOW_REVERSALS; i++) sum += missed[i] * missed[i];
    if (sum < NOISE_LEVEL * WINDOW_REVERSALS) regular += WINDOW_REVERSALS;
  }
  return regular / Math.max(missed.length, 1);
}

/** Hashes of some of the track's 48-cell stretches. They are picked by content, so any rotation gives the same. */
export function fingerprint(track: CellTrack): Set<number> {
  const prints = new Set<number>();
  for (let cell = 0; cell < track.cellCount; cell++) {
    const hash = Math.imul(Math.imul(cellsAt(track, cell, 24), 0x9e3779b1) ^ cellsAt(track, cell + 24, 24), 0x85ebca6b);
    if (hash >>> 28 === 0) prints.add(hash);
  }
  return prints;
}

/** The share of `prints` that `others` has too. */
export function likeness(prints: ReadonlySet<number>, others: ReadonlySet<number>): number {
  let shared = 0;
  for (const print of prints) if (others.has(print)) shared++;
  return shared / Math.max(prints.size, 1);
}
