/** Signs in the signal itself, which all the families share: weak bits, and changes of density. */
import { covers, totalCells, zeroRuns } from "../disk/cells.js";
import { type CellRange, type CellTrack, type Track, TURN } from "../disk/track.js";
import type { Field } from "../encodings/encoding.js";
import { SLIDING } from "./advice.js";
import { hullOf, placeOf, type Sign } from "./finding.js";
import { misses } from "./measure.js";
import { counted, figure, nameSectors, percentOff } from "./words.js";

/** After this many cells with no reversal, a GCR drive's amplifier starts to invent them. */
const GCR_SILENCE_CELLS = 4;
/** MFM drives hold their gain for longer, and a no-flux area has to outlast that. */
const MFM_SILENCE_CELLS = 32;
const CLUSTER_JOIN_CELLS = 64;
/** A splice leaves fewer weak cells in a gap than this. A field has no splice inside it. */
const MIN_GAP_WEAK_CELLS = { gcr: 48, mfm: 96 };
const MIN_FIELD_WEAK_CELLS = 8;
/** Besides one on either side of each field. */
const MAX_SPLICES = 32;
/** Bounds the work on a track that is nothing but headers. */
const MAX_FIELDS = 128;
const MIN_FUZZY_BITS = 8;

/** A reversal this far off its cell reads either way. */
const SLIDE_MISS = 0.33;
const MIN_SLIDES = 12;
const SLIDE_JOIN_REVERSALS = 400;

/** Drives differ by up to about 3%, and the least change that a protection uses is 4.5%. */
const MIN_DENSITY_CHANGE = 0.035;
const MIN_ZONE_CELLS = 96;

/** Cells that are marked as weak, that differ between turns, or that have no flux. */
export function weakSigns(cells: CellTrack, fields: readonly Field[], code: "gcr" | "mfm"): Sign[] {
  const silent = code === "mfm" && !cells.weak;
  const ranges = code === "gcr" ? zeroRuns(cells, GCR_SILENCE_CELLS) : silent ? zeroRuns(cells, MFM_SILENCE_CELLS) : [];
  // Weak cells are stored as zeros, so a long range is among the runs already.
  const marked = (cells.weak ?? []).filter(([, count]) => code === "mfm" || count < GCR_SILENCE_CELLS);
  const all = [...ranges, ...marked].sort((a, b) => a[0] - b[0]);
  const bodies = fields.filter(({ kind }) => kind !== "sync").slice(0, MAX_FIELDS);
  const holder = ([first]: CellRange): Field | undefined =>
    bodies.find((field) => covers(cells, [field.firstCell, field.cellCount], first));

  // A field that checks out ends before any silence in it, in bytes that nothing reads.
  const inFields = all.filter((range) => holder(range)?.good === false || (marked.length > 0 && holder(range)));
  const inside = totalCells(inFields) >= (marked.length > 0 ? 1 : MIN_FIELD_WEAK_CELLS);
  const isScattered = all.length > MAX_SPLICES + 2 * fields.length;
  const inGaps = isScattered ? all : clusters(all, CLUSTER_JOIN_CELLS, MIN_GAP_WEAK_CELLS[code]).flat();
  const found = inside ? inFields : silent ? [] : inGaps;
  if (found.length === 0) return [];

  const sectors = inside ? found.flatMap((range) => holder(range)?.sector ?? []) : [];
  const fuzzy = found.length >= MIN_FUZZY_BITS && found.every(([, count]) => count < GCR_SILENCE_CELLS);
  const scheme = silent ? "No-flux area" : fuzzy ? "Fuzzy bits" : undefined;
  const what = cells.weak ? "that differ from turn to turn" : "with no flux";
  const where = sectors.length > 0 ? ` of ${nameSectors(sectors)}` : "";
  const detail = `${counted(totalCells(found), "cell")} ${what}, in ${counted(found.length, "place")}${where}`;
  const mayBeHabit = !inside && fields.length > 0;
  return [
    { kind: "weak-bits", ...(scheme && { scheme }), detail, mayBeHabit, ...placeOf(cells, hullOf(cells, found)) },
  ];
}

/** Groups of ascending ranges that lie within `join` of each other, and that add up to at least `minTotal`. */
function clusters(ranges: readonly CellRange[], join: number, minTotal: number): CellRange[][] {
  const groups: CellRange[][] = [];
  let end = -Infinity;
  for (const range of ranges) {
    if (range[0] > end + join) groups.push([]);
    groups[groups.length - 1].push(range);
    end = range[0] + range[1];
  }
  return groups.filter((group) => totalCells(group) >= minTotal);
}

/** Reversals that sit on the edge between two cells while their neighbours keep time, as noise would not. */
export function slidingSigns(track: Track): Sign[] {
  if (track.kind !== "flux") return [];
  const missed = misses(track);
  const steady = (i: number): boolean => Math.abs(missed[i]) < 0.2;
  const slides: CellRange[] = [];
  for (let i = 1; i + 2 < missed.length; i++) {
    const pair = missed[i] + missed[i + 1];
    const isSlide = Math.abs(missed[i]) > SLIDE_MISS && Math.abs(pair - Math.round(pair)) < 0.15;
    if (isSlide && steady(i - 1) && steady(i + 2)) slides.push([i + 1, 1]);
  }
  const [angles] = track.turns;
  return clusters(slides, SLIDE_JOIN_REVERSALS, MIN_SLIDES)
    .map((group) => ({ count: group.length, from: group[0][0], to: group[group.length - 1][0] }))
    .filter(
      ({ count, from, to }) =>
        missed.subarray(from, to).filter((miss) => Math.abs(miss) > SLIDE_MISS).length < 4 * count,
    )
    .slice(0, 1)
    .map(({ count, from, to }) => ({
      kind: "weak-bits",
      scheme: SLIDING,
      detail: `${counted(count, "reversal")} slid to the edge between two cells, where they read either way`,
      fromTurn: angles[from] / TURN,
      toTurn: angles[to] / TURN,
    }));
}

export interface Zone {
  readonly range: CellRange;
  /** Its cell time, over the track's usual one. */
  readonly ratio: number;
}

/** The stretches whose cells are clearly longer or shorter than most of the track's. */
export function densityZones({ timing = [], cellCount }: CellTrack): Zone[] {
  let below = 0;
  const middle = [...timing]
    .sort((a, b) => a[1] - b[1])
    .find(([count]) => {
      below += count;
      return 2 * below >= cellCount;
    });
  const zones: Zone[] = [];
  let first = 0;
  for (const [count, time] of timing) {
    const ratio = time / (middle?.[1] ?? time);
    const last = zones.at(-1);
    if (last && Math.abs(ratio - last.ratio) < MIN_DENSITY_CHANGE / 2) {
      const total = last.range[1] + count;
      zones[zones.length - 1] = {
        range: [last.range[0], total],
        ratio: last.ratio + ((ratio - last.ratio) * count) / total,
      };
    } else zones.push({ range: [first, count], ratio });
    first += count;
  }
  return zones.filter(({ range, ratio }) => range[1] >= MIN_ZONE_CELLS && Math.abs(ratio - 1) >= MIN_DENSITY_CHANGE);
}

export function densitySigns(cells: CellTrack, zones = densityZones(cells), scheme?: string): Sign[] {
  if (zones.length === 0) return [];
  const listed = zones.slice(0, 5).map(({ range, ratio }) => `${percentOff(ratio)} for ${figure(range[1])} cells`);
  const more = zones.length > listed.length ? `, and ${counted(zones.length - listed.length, "more zone")}` : "";
  const place = placeOf(
    cells,
    hullOf(
      cells,
      zones.map(({ range }) => range),
    ),
  );
  return [
    { kind: "variable-density", ...(scheme && { scheme }), detail: `cell time ${listed.join(", ")}${more}`, ...place },
  ];
}
