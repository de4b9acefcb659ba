/**
 * Which sync word a held separator looks for at each angle. It can look for only one, and a track such as Copylock's
 * has another for each sector, so its host changes the word as each comes near.
 */
import { angleOfCell } from "../disk/flux.js";
import { timedCells } from "../disk/survey.js";
import { type Track, TURN } from "../disk/track.js";
import { SYNC_A1 } from "../encodings/mfm/modulation.js";
import { syncMarks } from "../encodings/mfm/sync-words.js";
import type { SyncWord } from "./system.js";

/** The turns of a capture do not line up exactly; but further off, data might pass for a word such as 4454. */
const MARGIN_CELLS = 200;

/** A track never changes, and snapshots share it. */
const PLANS = new WeakMap<Track, SyncPlan>();

export function syncPlanOf(track: Track): SyncPlan {
  const plan = PLANS.get(track) ?? new SyncPlan(track);
  PLANS.set(track, plan);
  return plan;
}

export class SyncPlan {
  /** In the order in which they first pass the head. */
  readonly words: readonly SyncWord[];
  /** Whether it ever looks for another word than 4489. */
  readonly varies: boolean;
  private readonly marks: readonly { word: number; angle: number }[];
  private readonly marginAngle: number;

  constructor(track: Track) {
    const cells = timedCells(track);
    const { cellCount } = cells;
    const marks = syncMarks(cells);
    const counts = new Map<number, number>();
    for (const { word } of marks) counts.set(word, (counts.get(word) ?? 0) + 1);
    this.words = Array.from(counts, ([word, count]) => ({ word, count }));
    this.varies = marks.some(({ word }) => word !== SYNC_A1);
    this.marks = marks.map(({ word, endCell }) => ({ word, angle: angleOfCell(cells, endCell % cellCount) }));
    this.marginAngle = (MARGIN_CELLS * TURN) / cellCount;
  }

  /** That of the nearest mark; or, far from any, 4489, which no data can imitate. */
  wordAt(angle: number): number {
    let word = SYNC_A1;
    let least = this.marginAngle;
    for (const mark of this.marks) {
      const apart = Math.abs(mark.angle - angle);
      const distance = Math.min(apart, TURN - apart);
      if (distance >= least) continue;
      least = distance;
      word = mark.word;
    }
    return word;
  }
}
