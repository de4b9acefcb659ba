/** What a flux capture shows beyond one turn's cells: where its turns disagree, and where its density changes. */

import { gridOfFlux } from "./cell-size.js";
import { cellAt, cellsAt, tidyTiming, totalCells } from "./cells.js";
import { asCells } from "./recover.js";
import { type CellRange, type CellTrack, type FluxTrack, NOMINAL_TIME, type TimingRun, type Track } from "./track.js";

const MAX_TURNS = 5;
/** Two turns are in step again once this many cells agree. */
const MATCH_CELLS = 96;
/** Disagreements this close are one zone. A zone shorter than the least is a splice or a speck of dirt. */
const ZONE_JOIN_CELLS = 256;
const MIN_ZONE_CELLS = 96;

const WINDOW_REVERSALS = 32;
const MIN_RUN_WINDOWS = 3;
/** A change from the run so far that starts a new one. */
const RATE_STEP = 0.02;
/** Drives differ by up to about 3%, and the least change that a protection uses is 4.5%. */
const RATE_TOLERANCE = 0.033;
/** The mean square, in cells, by which intervals may miss the grid before they count as noise. */
const NOISE_LEVEL = 0.05;

/** Disputed cells this close are one stretch of noise. */
const NOISE_JOIN_CELLS = 16;

export interface Compared {
  /** The turn that differs least from the others, and its cells. */
  readonly turn: number;
  readonly cells: CellTrack;
  /** Where the others dispute them. */
  readonly disputed: readonly CellRange[];
}

const compared = new WeakMap<FluxTrack, Compared>();
const surveyed = new WeakMap<FluxTrack, CellTrack>();

/** A track as cells. A capture gives its most typical turn, with the weak zones and timing that it shows. */
export function survey(track: Track): CellTrack {
  if (track.kind === "cells") return track;
  const { cells, disputed } = compareTurns(track);
  if (disputed.length === 0) return cells;
  const result = surveyed.get(track) ?? { ...erased(cells, disputed), weak: [...(cells.weak ?? []), ...disputed] };
  surveyed.set(track, result);
  return result;
}

export function compareTurns(track: FluxTrack): Compared {
  let result = compared.get(track);
  if (result) return result;
  const turns = track.turns.slice(0, MAX_TURNS).map((_, turn) => asCells(track, turn));
  const comparisons = turns.map((turn) =>
    turns.filter((other) => other !== turn).map((other) => differences(turn, other)),
  );
  const costs = comparisons.map((lists) => totalCells(lists.flat()));
  const turn = costs.indexOf(Math.min(...costs));
  result = { turn, cells: timedCells(track, turn), disputed: weakZones(comparisons[turn]) };
  compared.set(track, result);
  return result;
}

/** The typical turn with no flux where it has noise, which is how a GCR image says that. */
export function silenced({ cells, disputed }: Compared): CellTrack {
  const stretches: [number, number][] = [];
  for (const [first, count] of disputed) {
    const last = stretches.at(-1);
    if (last && first <= last[0] + last[1] + NOISE_JOIN_CELLS) last[1] = first + count - last[0];
    else stretches.push([first, count]);
  }
  return erased(
    cells,
    stretches.filter(([, count]) => count >= NOISE_JOIN_CELLS),
  );
}

/** One turn's cells, with the timing that a capture shows. Quicker than `survey`. */
export function timedCells(track: Track, turn = 0): CellTrack {
  const cells = asCells(track, turn);
  if (track.kind === "cells" || track.grid) return cells;
  const timing = measureTiming(track.turns[turn], gridOfFlux(track)[0].cellAngle, cells.cellCount);
  return timing ? { ...cells, timing } : cells;
}

/** The cells of `a` that `b` does not have. The two may slip against each other wherever they differ. */
function differences(a: CellTrack, b: CellTrack): CellRange[] {
  const found: CellRange[] = [];
  for (let cell = 0, slip = 0; cell < a.cellCount; ) {
    while (cell + 24 <= a.cellCount && cellsAt(a, cell, 24) === cellsAt(b, cell + slip, 24)) cell += 24;
    while (cell < a.cellCount && cellAt(a, cell) === cellAt(b, cell + slip)) cell++;
    if (cell === a.cellCount) break;
    const [match, newSlip] = nextMatch(a, b, cell, slip);
    let end = match;
    while (end > cell && cellAt(a, end - 1) === cellAt(b, end - 1 + newSlip)) end--;
    if (newSlip !== slip) found.push([cell, end - cell]);
    else for (let i = cell; i < end; i++) if (cellAt(a, i) !== cellAt(b, i + slip)) found.push([i, 1]);
    cell = match + 1;
    slip = newSlip;
  }
  return found.filter(([, count]) => count > 0);
}

/** Looks ahead in ever longer strides, so that a track of pure noise takes no longer than a few passes. */
function nextMatch(a: CellTrack, b: CellTrack, from: number, slip: number): [cell: number, slip: number] {
  for (let ahead = 0; from + ahead < a.cellCount; ahead += 48 + (ahead >> 3)) {
    const cell = from + ahead;
    const first = cellsAt(a, cell, 24);
    for (let step = 0; step < 128 + (ahead >> 3); step++) {
      const tried = slip + (step & 1 ? ~(step >> 1) : step >> 1);
      if (cellsAt(b, cell + tried, 24) !== first) continue;
      let same = 24;
      while (same < MATCH_CELLS && cellsAt(a, cell + same, 24) === cellsAt(b, cell + tried + same, 24)) same += 24;
      if (same === MATCH_CELLS) return [cell, tried];
    }
  }
  return [a.cellCount, b.cellCount - a.cellCount];
}

/** Keeps the long zones that more than one turn disputes: a single turn may simply have been misread. */
function weakZones(byTurn: readonly CellRange[][]): CellRange[] {
  const spots = byTurn.flatMap((ranges, turn) => ranges.map(([first, count]) => ({ first, end: first + count, turn })));
  const zones: { ranges: [number, number][]; end: number; turns: Set<number> }[] = [];
  for (const { first, end, turn } of spots.sort((a, b) => a.first - b.first)) {
    if (first > (zones.at(-1)?.end ?? -Infinity) + ZONE_JOIN_CELLS)
      zones.push({ ranges: [], end: -1, turns: new Set() });
    const zone = zones[zones.length - 1];
    if (first > zone.end) zone.ranges.push([first, 0]);
    const range = zone.ranges[zone.ranges.length - 1];
    zone.end = Math.max(zone.end, end);
    range[1] = zone.end - range[0];
    zone.turns.add(turn);
  }
  return zones
    .filter(
      ({ ranges, end, turns }) => end - ranges[0][0] >= MIN_ZONE_CELLS && turns.size >= Math.min(byTurn.length, 2),
    )
    .flatMap(({ ranges }) => ranges);
}

function erased(track: CellTrack, ranges: readonly CellRange[]): CellTrack {
  const bits = track.bits.slice();
  for (const [first, count] of ranges) {
    for (let cell = first; cell < first + count; cell++) bits[cell >> 3] &= ~(0x80 >> (cell & 7));
  }
  return { ...track, bits };
}

function measureTiming(angles: Int32Array, cellAngle: number, cellCount: number): TimingRun[] | undefined {
  const windows: { cells: number; size: number }[] = [];
  for (let at = 0; at + WINDOW_REVERSALS < angles.length; at += WINDOW_REVERSALS) {
    windows.push(measureWindow(angles, at, cellAngle));
  }
  const sizes = Float64Array.from(windows, ({ size }) => size).filter((size) => size > 0);
  if (sizes.length <= windows.length / 2) return undefined;
  const usual = sizes.sort()[sizes.length >> 1];

  const runs: { cells: number; sum: number; count: number }[] = [];
  for (const { cells, size } of windows) {
    const rate = (size || usual) / usual;
    const run = runs.at(-1);
    if (run && Math.abs(rate - run.sum / run.count) < RATE_STEP) {
      run.cells += cells;
      run.sum += rate;
      run.count++;
    } else runs.push({ cells, sum: rate, count: 1 });
  }

  let cell = 0;
  let time = NOMINAL_TIME;
  const timing = runs.map(({ cells, sum, count }, i): TimingRun => {
    const rate = sum / count;
    if (count >= MIN_RUN_WINDOWS) time = Math.round(NOMINAL_TIME * (Math.abs(rate - 1) < RATE_TOLERANCE ? 1 : rate));
    const first = cell;
    cell = i === runs.length - 1 ? cellCount : Math.min(cell + cells, cellCount);
    return [cell - first, time];
  });
  return tidyTiming(timing);
}

/** The cells in a few intervals, and their size as an angle; the size is 0 in noise and on blank surface. */
function measureWindow(angles: Int32Array, at: number, cellAngle: number): { cells: number; size: number } {
  const span = angles[at + WINDOW_REVERSALS] - angles[at];
  let size = cellAngle;
  let cells = 0;
  let missed = 0;
  for (let pass = 0; pass < 3; pass++) {
    const perAngle = 1 / size;
    cells = missed = 0;
    for (let i = at; i < at + WINDOW_REVERSALS; i++) {
      const exact = (angles[i + 1] - angles[i]) * perAngle;
      const whole = Math.max((exact + 0.5) | 0, 1);
      cells += whole;
      missed += (exact - whole) * (exact - whole);
    }
    size = span / cells;
    if (Math.abs(size * perAngle - 1) < RATE_STEP) break;
  }
  const isNoise = missed > NOISE_LEVEL * WINDOW_REVERSALS || cells > 5 * WINDOW_REVERSALS;
  return isNoise ? { cells: Math.round(span / cellAngle), size: 0 } : { cells, size };
}
