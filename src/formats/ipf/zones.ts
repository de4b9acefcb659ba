/** Fits a track's timing to one of IPF's densities, by cutting it into the blocks that the density expects. */
import { type CellTrack, NOMINAL_TIME } from "../../disk/track.js";
import { type Block, cellCountOf, type Layout, MIN_GAP_CELLS } from "./blocks.js";
import { Density, KEYED_CHANGE, SLOT_CELLS, TIME_CHANGES, timingOf } from "./density.js";
import { blockOf } from "./elements.js";
import { fillStarts, findGap } from "./gaps.js";
import { type Ring, WORD_CELLS } from "./ring.js";

/** A change of 2% or less is within what drives differ by, and what other formats round to. */
const TOLERANCE = 20;
/** A capture shows a zone's edges no closer than this. */
const EDGE_SLOTS = 16;
const KEY_BITS = 32;

/** In slots, unwrapped. */
interface Zone {
  readonly from: number;
  readonly to: number;
  readonly change: number;
}

interface Plan {
  readonly density: number;
  readonly densityKey: number;
  /** The untimed blocks before the first zone. */
  readonly leading: number;
  /** The data of each block from the first zone's on. */
  readonly spans: readonly Pick<Zone, "from" | "to">[];
  /** Whether an untimed block may follow them. */
  readonly trailing: boolean;
}

/** The layout whose timing is nearest to the track's; undefined if none is near. Timing comes before the splice. */
export function timedLayout(track: CellTrack, ring: Ring, uniform: Layout, mayWrap: boolean): Layout | undefined {
  const wanted = slotChanges(track.timing, track.cellCount);
  const zones = zonesOf(wanted);
  if (zones.length === 0) return uniform;
  if (zones.length > KEY_BITS || (!mayWrap && zones.some(({ to }) => to > wanted.length))) return undefined;

  for (const splice of new Set([track.splice, undefined])) {
    let best: { layout: Layout; error: number } | undefined;
    for (const plan of zones.flatMap((_, first) => plansFor(rotated(zones, first, wanted.length)))) {
      const layout = layoutOf(ring, plan, uniform, splice);
      const error = layout
        ? errorOf(slotChanges(timingOf(layout, track.cellCount), track.cellCount), wanted)
        : Infinity;
      if (layout && error < (best?.error ?? Infinity)) best = { layout, error };
      if (error === 0) break;
    }
    if (best) return best.layout;
  }
  return undefined;
}

/** Each slot's time, less the track's ordinary time. */
function slotChanges(timing: CellTrack["timing"], cellCount: number): Float32Array {
  const changes = new Float32Array(Math.ceil(cellCount / SLOT_CELLS));
  if (!timing) return changes;
  const longest = timing.reduce((best, run) => (run[0] > best[0] ? run : best));
  const ordinary = timing.some(([, time]) => time === NOMINAL_TIME) ? NOMINAL_TIME : longest[1];
  let cell = 0;
  for (const [count, time] of timing) {
    changes.fill(
      NOMINAL_TIME * (time / ordinary - 1),
      Math.round(cell / SLOT_CELLS),
      Math.ceil((cell + count) / SLOT_CELLS),
    );
    cell += count;
  }
  return changes;
}

function zonesOf(changes: Float32Array): Zone[] {
  const zones: Zone[] = [];
  for (let from = 0, to = 0; from < changes.length; from = to) {
    while (to < changes.length && Math.abs(changes[to] - changes[from]) <= TOLERANCE) {
      if (Math.abs(changes[to]) > TOLERANCE !== Math.abs(changes[from]) > TOLERANCE) break;
      to++;
    }
    if (Math.abs(changes[from]) > TOLERANCE) zones.push({ from, to, change: changes[(from + to) >> 1] });
  }
  const [first, last] = [zones[0], zones[zones.length - 1]];
  const wraps = zones.length > 1 && first.from === 0 && last.to === changes.length && first.change === last.change;
  return wraps ? [...zones.slice(1, -1), { ...last, to: last.to + first.to }] : zones;
}

function rotated(zones: readonly Zone[], first: number, slotCount: number): Zone[] {
  const later = ({ from, to, change }: Zone): Zone => ({ from: from + slotCount, to: to + slotCount, change });
  return [...zones.slice(first), ...zones.slice(0, first).map(later)];
}

function plansFor(zones: readonly Zone[]): Plan[] {
  const keyed = [0, ...zones.map(({ change }) => Math.sign(change) * KEYED_CHANGE)];
  const key = zones.reduce((bits, { change }, i) => (change < 0 ? bits | (1 << i) : bits), 0) >>> 0;
  return Object.entries({ ...TIME_CHANGES, [Density.brierleyKeyed]: keyed }).flatMap(([density, changes]) => {
    const leading = changes.findIndex((change) => change !== 0);
    const spans: Plan["spans"][number][] = [];
    let used = 0;
    for (const change of changes.slice(leading)) {
      if (used === zones.length) break;
      if (Math.abs(change) <= TOLERANCE) spans.push({ from: zones[used - 1].to, to: zones[used].from });
      else if (Math.abs(zones[used].change - change) <= TOLERANCE) spans.push(zones[used++]);
      else return [];
    }
    if (used < zones.length) return [];
    const trailing = changes !== keyed && leading + spans.length === changes.length;
    return [{ density: Number(density), densityKey: changes === keyed ? key : 0, leading, spans, trailing }];
  });
}

/** Blocks of whole slots make the reader's rounding exact. The last block takes what is over. */
function layoutOf(ring: Ring, plan: Plan, uniform: Layout, spliceCell: number | undefined): Layout | undefined {
  const { density, densityKey, leading, spans, trailing } = plan;
  const { cellCount } = ring;
  const slotCount = Math.ceil(cellCount / SLOT_CELLS);
  const zoneCell = spans[0].from * SLOT_CELLS;
  // With no block before it, the first zone begins in the last block's gap, which may hold the splice.
  const starts = leading > 0 || spliceCell !== undefined ? [uniform.startCell, zoneCell, zoneCell + 1] : [zoneCell];
  if (spliceCell !== undefined) starts.push(spliceCell, spliceCell + MIN_GAP_CELLS);
  // Where nothing but fill lies between the splice and the zone, the gap can take all of it.
  if (leading > 0 && spliceCell !== undefined)
    starts.unshift(...[0, 1].map((odd) => zoneCell + odd + cellCount - leading * WORD_CELLS));

  for (const raw of [false, true]) {
    for (const startCell of starts.map((cell) => cell % cellCount)) {
      const start = ring.origin + startCell;
      const end = start + cellCount;
      const slotsToZone = (spans[0].from - Math.floor(startCell / SLOT_CELLS) + slotCount) % slotCount;
      const slotsBehind = leading > 0 ? 0 : (slotCount - slotsToZone) % slotCount;
      const cellOf = (slot: number): number =>
        start + SLOT_CELLS * (slot - spans[0].from + (leading > 0 ? slotsToZone : -slotsBehind));
      const floor = cellOf(spans[spans.length - 1].to);
      if (floor > end - slotsBehind * SLOT_CELLS || cellOf(spans[0].to) < start) continue;

      const splice = spliceCell === undefined ? undefined : ring.onOrAfter(start + 1, spliceCell);
      const lastFrom = trailing ? floor : cellOf(spans[spans.length - 1].from);
      const free = trailing && leading > 0;
      const froms = free
        ? [...fillStarts(ring, floor, splice ?? end), (splice ?? end) - MIN_GAP_CELLS, splice ?? end]
        : [trailing ? end - slotsBehind * SLOT_CELLS : floor];
      const search = { froms: froms.filter((from) => from >= floor), to: end, raw, forced: !free };
      const found = findGap(ring, { ...search, splice: splice ?? "unknown" });
      if (found ? raw && ring.hasWeak(lastFrom, end) : splice !== undefined || !(free || froms[0] === end)) continue;

      const blocks: (Block | undefined)[] = [];
      // The blocks before the first zone are the track's own, to the nearest slot, or else share that stretch evenly.
      const own = (k: number): number => Math.floor(cellCountOf(uniform.blocks.slice(0, k)) / SLOT_CELLS);
      const keepsOwn = startCell === uniform.startCell && own(leading - 1) < slotsToZone;
      const edge = (k: number): number =>
        start + SLOT_CELLS * (keepsOwn && k < leading ? own(k) : Math.floor((slotsToZone * k) / leading));
      for (let k = 0; k < leading; k++) blocks.push(blockOf(ring, edge(k), edge(k + 1)));
      for (const [i, { from, to }] of (trailing ? spans : spans.slice(0, -1)).entries()) {
        blocks.push(blockWithGap(ring, Math.max(cellOf(from), start), cellOf(to), cellOf(spans[i + 1]?.from ?? to)));
      }
      blocks.push(blockOf(ring, lastFrom, end, found));
      if (blocks.every((block) => block !== undefined) && cellCountOf(blocks) === cellCount) {
        return { startCell, blocks, density, densityKey };
      }
    }
  }
  return undefined;
}

function blockWithGap(ring: Ring, from: number, gapFrom: number, to: number): Block | undefined {
  if (gapFrom === to) return blockOf(ring, from, to);
  const search = { froms: [gapFrom], to, forced: true };
  const found = findGap(ring, { ...search, raw: false }) ?? findGap(ring, { ...search, raw: true });
  return found && !(found.raw && ring.hasWeak(from, to)) ? blockOf(ring, from, to, found) : undefined;
}

/** The sum of the differences; Infinity if the two part for longer than an edge could account for. */
function errorOf(got: Float32Array, wanted: Float32Array): number {
  let sum = 0;
  for (let slot = 0, apart = 0; slot < got.length; slot++) {
    const difference = Math.abs(got[slot] - wanted[slot]);
    apart = difference > TOLERANCE ? apart + 1 : 0;
    if (apart > EDGE_SLOTS) return Infinity;
    sum += difference;
  }
  return sum;
}
