/** IPF stores no times. A track's density number says which of its blocks are faster or slower. */
import { tidyTiming } from "../../disk/cells.js";
import { NOMINAL_TIME, type TimingRun } from "../../disk/track.js";
import type { Layout } from "./blocks.js";

export const Density = {
  unformatted: 1,
  uniform: 2,
  copylockAmiga: 3,
  copylockAmigaNewer: 4,
  copylockSt: 5,
  speedlock: 6,
  speedlockOlder: 7,
  brierley: 8,
  brierleyKeyed: 9,
} as const;

/** The change of cell time in each block, from block 0. */
export const TIME_CHANGES: Readonly<Record<number, readonly number[]>> = {
  [Density.copylockAmiga]: [0, 0, 0, 0, -55, -5, 45],
  [Density.copylockAmigaNewer]: [-55, -5, 45],
  [Density.copylockSt]: [0, 0, 0, 0, 0, 50],
  [Density.speedlock]: [0, 100, -100],
  [Density.speedlockOlder]: [0, 50],
  [Density.brierley]: [0, 100, 50, 0, -50, -100, -150],
};
export const KEYED_CHANGE = 50;

/** Times are kept for slots of this many cells, counted from the index. */
export const SLOT_CELLS = 8;

/** Each block's data and gap are rounded up to whole slots, so the zones drift a little from the blocks' edges. */
export function timingOf(
  { blocks, density, densityKey, startCell }: Layout,
  cellCount: number,
): TimingRun[] | undefined {
  if (density === Density.uniform) return undefined;
  const slotsOf = (cells: number): number => Math.ceil(cells / SLOT_CELLS);
  const times = new Uint16Array(slotsOf(cellCount)).fill(NOMINAL_TIME);
  const coversGapBefore = density === Density.copylockAmiga || density === Density.copylockAmigaNewer;
  let slot = Math.floor((startCell % cellCount) / SLOT_CELLS);
  for (const [k, { dataCells, gap }] of blocks.entries()) {
    const keyed = (densityKey >>> (k - 1)) & 1 ? -KEYED_CHANGE : KEYED_CHANGE;
    const change = density === Density.brierleyKeyed ? (k > 0 ? keyed : 0) : (TIME_CHANGES[density][k] ?? 0);
    const first = slot - (coversGapBefore ? slotsOf(blocks[(k || blocks.length) - 1].gap.cellCount) : 0);
    for (let i = first; i < slot + slotsOf(dataCells); i++) times[(i + times.length) % times.length] += change;
    slot += slotsOf(dataCells) + slotsOf(gap.cellCount);
  }
  return tidyTiming(Array.from(times, (time, i) => [Math.min(SLOT_CELLS, cellCount - i * SLOT_CELLS), time]));
}
