/** Cuts a stream of captured flux into turns. */

import { checkTrackCells } from "../../base/limits.js";
import { median } from "../../base/median.js";
import { measureCellAngle } from "../../disk/cell-size.js";
import { distinctRepeats, type Repeat } from "../../disk/repeats.js";
import { type FluxTrack, TURN } from "../../disk/track.js";

/** In the ticks of the capturing clock, whose rate does not matter: each turn is spread over its own length. */
export interface Capture {
  /** Ascending. */
  readonly reversalTicks: Float64Array;
  readonly indexTicks: readonly number[];
}

/** A turn whose length is further than this from the others' is partial, or its index pulse false. */
const TURN_TOLERANCE = 0.03;
/** How far an index sensor is taken to stray from one turn to the next. */
const INDEX_JITTER_TURNS = 0.0005;
const MAX_CANDIDATES = 48;
/** Intervals in a row that must agree; and enough to outlast a sector of one repeated byte. */
const MIN_MATCH = 64;
const MAX_MATCH = 5000;

/** Intervals in a row that tell a place from all others; and how many such places must agree on a turn's length. */
const TELLING_INTERVALS = 96;
const MIN_REPEATS = 32;
/** Some captures are spun faster or slower than a drive, but none twice as fast as this. */
const USUAL_TURN_SECONDS = 0.2;

/** The usual time from index to index; 0 if there is no whole turn. */
export function usualTurnTicks(indexTicks: readonly number[]): number {
  const lengths = indexTicks.slice(1).map((tick, i) => tick - indexTicks[i]);
  return median(lengths.filter((length) => length > 0)) ?? 0;
}

/**
 * For a capture that did not wait for the index. Its first mark is only where it began; and with a disk whose hole
 * the drive cannot see, the others come from a timer. So marks that the flux does not bear out are replaced.
 * Undefined if there is no whole turn to be sure of.
 */
export function cued({ reversalTicks, indexTicks }: Capture, tickHz: number): Capture | undefined {
  const given = indexTicks.slice(1);
  const found = repeatTicks(reversalTicks, USUAL_TURN_SECONDS * tickHz);
  const [period, usual] = [usualTurnTicks(found), usualTurnTicks(given)];
  if (period > 0 && Math.abs(usual / period - 1) > 2 * INDEX_JITTER_TURNS) return { reversalTicks, indexTicks: found };
  return usual > 0 ? { reversalTicks, indexTicks: given } : undefined;
}

/** The times at which the first spot passes, going by the flux alone. Empty if it does not come again. */
function repeatTicks(ticks: Float64Array, roughTurnTicks: number): number[] {
  const spanTicks = ticks[ticks.length - 1];
  if (!(spanTicks > roughTurnTicks / 2)) return [];
  const first = ticks.subarray(0, firstAfter(ticks, roughTurnTicks));
  const cellTicks = (measureCellAngle(anglesOf(first, 0, roughTurnTicks)) * roughTurnTicks) / TURN;
  const cells = new Uint8Array(ticks.length - 1).map((_, i) => Math.round((ticks[i + 1] - ticks[i]) / cellTicks));
  const all = distinctRepeats(cells, TELLING_INTERVALS, first.length / 2);
  const lengthOf = ([from, to]: Repeat): number => ticks[to] - ticks[from];
  const period = Float64Array.from(all, lengthOf).sort()[all.length >> 1];
  const repeats = all.filter((repeat) => Math.abs(lengthOf(repeat) / period - 1) < TURN_TOLERANCE);
  if (repeats.length < MIN_REPEATS) return [];
  const marks = [ticks[repeats[0][0]]];
  for (const repeat of repeats) {
    const from = marks[marks.length - 1];
    if (ticks[repeat[0]] >= from - period / 100 && from + lengthOf(repeat) <= spanTicks)
      marks.push(from + lengthOf(repeat));
  }
  return marks;
}

/** Undefined if no turn has a reversal. */
export function trackOfCapture({ reversalTicks, indexTicks }: Capture): FluxTrack | undefined {
  const usual = usualTurnTicks(indexTicks);
  const turns: Int32Array[] = [];
  for (let i = 1, from = indexTicks[0]; i < indexTicks.length; i++) {
    const whole = Math.abs(indexTicks[i] - indexTicks[i - 1] - usual) < usual * TURN_TOLERANCE;
    const to = whole ? endOfTurn(reversalTicks, from, indexTicks[i]) : indexTicks[i];
    const ticks = reversalTicks.subarray(firstAfter(reversalTicks, from), firstAfter(reversalTicks, to));
    if (whole && ticks.length > 0) turns.push(anglesOf(ticks, from, to));
    from = to;
  }
  return turns.length > 0 ? { kind: "flux", turns } : undefined;
}

function anglesOf(ticks: Float64Array, fromTick: number, toTick: number): Int32Array {
  checkTrackCells("a turn", ticks.length);
  const anglePerTick = TURN / (toTick - fromTick);
  const angles = new Int32Array(ticks.length);
  for (let i = 0; i < ticks.length; i++) angles[i] = Math.min((ticks[i] - fromTick) * anglePerTick, TURN - 1);
  return angles;
}

/**
 * When the spot that passed at `fromTick` passes again. The index pulse strays by some cells, which would break
 * a sector that lies across it once the turn is joined into a ring. So the flux itself is matched.
 */
function endOfTurn(ticks: Float64Array, fromTick: number, indexTick: number): number {
  const reachTicks = (indexTick - fromTick) * INDEX_JITTER_TURNS;
  // After the last index there may be nothing to match, so then the flux before it is.
  const direction = ticks.length - firstAfter(ticks, indexTick) > MIN_MATCH ? 1 : -1;
  const anchor = firstAfter(ticks, fromTick) - (direction > 0 ? 0 : 1);
  if (anchor < 0 || anchor >= ticks.length) return indexTick;
  const lead = ticks[anchor] - fromTick;
  const nearest = firstAfter(ticks, indexTick + lead);
  let best = { match: MIN_MATCH - 1, tick: indexTick };
  for (let n = 1; n <= MAX_CANDIDATES && best.match < MAX_MATCH; n++) {
    const candidate = nearest + (n & 1 ? -(n + 1) >> 1 : (n >> 1) - 1);
    if (candidate < 0 || candidate >= ticks.length) continue;
    const tick = ticks[candidate] - lead;
    if (Math.abs(tick - indexTick) > reachTicks) continue;
    const match = matchLength(ticks, anchor, candidate, direction);
    const closer = match === best.match && Math.abs(tick - indexTick) < Math.abs(best.tick - indexTick);
    if (match > best.match || closer) best = { match, tick };
  }
  return best.tick;
}

function matchLength(ticks: Float64Array, first: number, second: number, direction: number): number {
  const most = Math.min(direction > 0 ? ticks.length - 1 - second : first, MAX_MATCH);
  for (let count = 0, a = first, b = second; count < most; count++, a += direction, b += direction) {
    const interval = Math.abs(ticks[a + direction] - ticks[a]);
    if (Math.abs(Math.abs(ticks[b + direction] - ticks[b]) - interval) > interval / 5) return count;
  }
  return most;
}

function firstAfter(ticks: Float64Array, tick: number): number {
  let low = 0;
  for (let high = ticks.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (ticks[middle] <= tick) low = middle + 1;
    else high = middle;
  }
  return low;
}
