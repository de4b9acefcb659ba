/** The size of a track's cells, from its flux alone. */
import { MAX_TRACK_CELLS } from "../base/limits.js";
import { type FluxTrack, type GridArc, NOMINAL_TIME, TURN } from "./track.js";

/** For a track with too few reversals to measure. */
const FALLBACK_CELL_ANGLE = TURN / 50_000;
/** MFM has intervals of 2 to 4 cells, GCR of 1 to 3, and FM of 1 and 2. */
const MAX_INTERVAL_CELLS = 4;
const BINS_TO_MEDIAN = 200;
/** The least share of the intervals that makes a peak the shortest one, and not a patch of noise. */
const MIN_PEAK_SHARE = 0.005;

/** How many intervals there are of each length. */
class Histogram {
  private readonly binAngle: number;
  /** Running totals, of the intervals and of their lengths. */
  private readonly counts = new Float64Array(BINS_TO_MEDIAN * (MAX_INTERVAL_CELLS + 1));
  private readonly sums = new Float64Array(this.counts.length);

  constructor(angles: Int32Array, median: number) {
    const { counts, sums } = this;
    this.binAngle = median / BINS_TO_MEDIAN;
    const binsPerAngle = 1 / this.binAngle;
    for (let i = 1; i < angles.length; i++) {
      const interval = angles[i] - angles[i - 1];
      const bin = Math.min(interval * binsPerAngle, counts.length - 1) | 0;
      counts[bin]++;
      sums[bin] += interval;
    }
    for (let bin = 1; bin < counts.length; bin++) {
      counts[bin] += counts[bin - 1];
      sums[bin] += sums[bin - 1];
    }
  }

  count(middle: number, reach: number): number {
    return this.within(this.counts, middle, reach);
  }

  sum(middle: number, reach: number): number {
    return this.within(this.sums, middle, reach);
  }

  private within(totals: Float64Array, middle: number, reach: number): number {
    const upTo = (angle: number): number => totals[Math.min(Math.floor(angle / this.binAngle), totals.length - 2)];
    return upTo(middle + reach) - upTo(middle - reach);
  }
}

/** The shortest common interval is one cell in GCR and FM, and two in MFM, which alone has 1.5 times that too. */
export function measureCellAngle(angles: Int32Array): number {
  if (angles.length < 100) return FALLBACK_CELL_ANGLE;
  const median = Math.max(medianInterval(angles), 1);
  const histogram = new Histogram(angles, median);
  const shortest = shortestPeak(histogram, median, angles.length * MIN_PEAK_SHARE);
  let cellAngle = hasHalfSteps(histogram, shortest, angles.length) ? shortest / 2 : shortest;

  // Peak shift lengthens short intervals at their neighbours' cost, so all of them must count.
  for (let pass = 0; pass < 3; pass++) {
    let [angle, cellCount] = [0, 0];
    for (let cells = 1; cells <= MAX_INTERVAL_CELLS; cells++) {
      angle += histogram.sum(cells * cellAngle, cellAngle / 2);
      cellCount += cells * histogram.count(cells * cellAngle, cellAngle / 2);
    }
    if (cellCount > 0) cellAngle = angle / cellCount;
  }
  return Math.max(cellAngle, (2 * TURN) / MAX_TRACK_CELLS);
}

function hasHalfSteps(histogram: Histogram, shortest: number, total: number): boolean {
  const near = (times: number, reach = 0.08): number => histogram.count(times * shortest, reach * shortest);
  // So many need not form a peak, which peak shift may have split.
  if (near(1.41, 0.14) > total / 10) return true;
  // Splices give a few intervals of any length, but GCR and FM give themselves away by a large peak at 2.
  const strays = near(2, 0.25) > total / 100 ? 10 : 0;
  // A large peak's tail may fill the valley before; but GCR's second peak, however far shifted, lies after.
  return near(1.5) > near(1.7) && near(1.5) > 2 * Math.min(near(1.25), near(1.7)) + strays;
}

/** The median itself if no shorter peak stands out. */
function shortestPeak(histogram: Histogram, median: number, minCount: number): number {
  let peak = median / 3.6;
  for (; peak < median; peak *= 1.02) {
    const [before, at, after] = [0.75, 1, 1.25].map((times) => histogram.count(times * peak, 0.08 * peak));
    if (at > minCount && at > 3 * Math.max(before, after)) break;
  }
  for (let pass = 0; pass < 4; pass++) peak = histogram.sum(peak, peak / 5) / histogram.count(peak, peak / 5) || peak;
  return peak;
}

/** Of a sample that is spread over the track. */
function medianInterval(angles: Int32Array): number {
  const sample = new Int32Array(99).map((_, i) => {
    const at = Math.floor((i * (angles.length - 1)) / 99);
    return angles[at + 1] - angles[at];
  });
  return sample.sort()[49];
}

/** The track's cell sizes: as written if known, else as measured. */
export function gridOfFlux(track: FluxTrack): readonly GridArc[] {
  return track.grid ?? [{ fromAngle: 0, cellAngle: measureCellAngle(track.turns[0]), time: NOMINAL_TIME }];
}
