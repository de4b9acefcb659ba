/** Amiga and Atari ST protections that have a name. */
import { hex } from "../base/bytes.js";
import { cellsAt } from "../disk/cells.js";
import type { CellTrack } from "../disk/track.js";
import { dataOf, SYNC_A1 } from "../encodings/mfm/modulation.js";
import { CellPattern } from "../encodings/mfm/pattern.js";
import { copylockMarks, LONG_TRACK_SYNCS } from "../encodings/mfm/sync-words.js";
import type { Sign } from "./finding.js";
import type { Zone } from "./signal.js";

const A1_SYNCS = new CellPattern((SYNC_A1 << 8) | (SYNC_A1 >> 8));

/** The places of repeated A1 syncs. */
export function a1Syncs(cells: CellTrack): number[] {
  return A1_SYNCS.findIn(cells).filter((cell) => cellsAt(cells, cell - 16, 16) !== SYNC_A1);
}

export function copylockSigns(cells: CellTrack, hasZones: boolean): Sign[] {
  const count = copylockMarks(cells).length;
  if (count === 0) return [];
  const lost = hasZones ? "" : "; their changes of density are not in this image, so the check would fail";
  return [
    {
      kind: "odd-marks",
      scheme: "Copylock",
      detail: `${count} sectors, each with its own sync, from 8A91 to 8951${lost}`,
    },
  ];
}

export function densityScheme(cells: CellTrack, zones: readonly Zone[]): string | undefined {
  const are = (...changes: number[]): boolean =>
    zones.length === changes.length && zones.every(({ ratio }, i) => Math.abs(ratio - 1 - changes[i]) < 0.02);
  // A zone over the index is two, and a track need not begin there.
  const near = (change: number): boolean => zones.some(({ ratio }) => Math.abs(ratio - 1 - change) < 0.02);
  if (are(0.1, -0.1)) return "Speedlock";
  if (zones.length <= 3 && near(-0.055) && near(0.045)) return "Copylock";
  // The ST's is the sixth sector of an ordinary track; the older Speedlock's track has no sectors.
  if (are(0.05)) return a1Syncs(cells).length >= 5 || zones[0].range[1] > 4000 ? "Copylock" : "Speedlock";
  const stepped = are(0.1, 0.05, -0.05, -0.1, -0.15);
  const keyed = zones.length > 3 && zones.every(({ ratio }) => Math.abs(Math.abs(ratio - 1) - 0.05) < 0.01);
  return stepped || keyed ? "Brierley" : undefined;
}

/** How many different 16-cell words the track has, up to `limit`. A fill has 16 at most. */
export function variety(cells: CellTrack, limit: number): number {
  const words = new Set<number>();
  for (let cell = 0; cell < cells.cellCount && words.size < limit; cell += 16) words.add(cellsAt(cells, cell, 16));
  return words.size;
}

/** A long track's one sync, before its fill. */
export function longTrackScheme(cells: CellTrack): { scheme: string; phrase: string } | undefined {
  for (let cell = 0; cell < cells.cellCount; cell++) {
    const sync = cellsAt(cells, cell, 16);
    const scheme = LONG_TRACK_SYNCS.get(sync);
    // Some put a few words, such as a name, between the two.
    const word = (index: number): number => cellsAt(cells, cell + 16 * index, 16);
    if (scheme && word(1) !== sync && [33, 34, 100, 1000].every((index) => word(index) === word(32))) {
      return { scheme, phrase: `; the sync ${hex(sync, 4)}, then a fill of ${hex(dataOf(word(32)))}` };
    }
  }
  return undefined;
}
