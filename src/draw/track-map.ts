/** What lies where on a track, as plain data. Places are in turns from the index. */
import { cellAt } from "../disk/cells.js";
import type { Disk } from "../disk/disk.js";
import { asCells } from "../disk/recover.js";
import { survey } from "../disk/survey.js";
import { type CellTrack, ringNsOf, type Track, TURN, TURN_NS } from "../disk/track.js";
import type { Encoding } from "../encodings/encoding.js";
import { zoneRpm } from "../encodings/mac/zones.js";
import { cellAngles } from "./cell-angles.js";

export interface Span {
  readonly kind: "sync" | "header" | "data" | "bad" | "weak" | "blank";
  readonly fromTurn: number;
  /** Past 1 if it crosses the index. */
  readonly toTurn: number;
  /** How many cells of the size that it has would fill a turn. */
  readonly density: number;
  readonly sector?: number;
}

export interface TrackMap {
  readonly cellCount: number;
  /** A later span covers an earlier one. What none covers is gap. */
  readonly spans: readonly Span[];
}

/** No encoding has a run of zeros this long. */
const MIN_BLANK_CELLS = 32;

const maps = new WeakMap<Track, { encoding: Encoding; map: TrackMap }>();

export function mapTrack(track: Track, encoding: Encoding): TrackMap {
  const known = maps.get(track);
  if (known?.encoding === encoding) return known.map;
  const cells = asCells(track);
  const { cellCount } = cells;
  const angles = cellAngles(track);
  const turnOf = (cell: number): number => Math.floor(cell / cellCount) + angles[cell % cellCount] / TURN;
  const span = (kind: Span["kind"], first: number, count: number, sector?: number): Span => {
    const from = ((first % cellCount) + cellCount) % cellCount;
    const length = Math.min(count, cellCount);
    const [fromTurn, toTurn] = [turnOf(from), turnOf(from + length)];
    return { kind, fromTurn, toTurn, density: length / (toTurn - fromTurn), sector };
  };
  // Data goes first, since a long field may hold the headers of others.
  const fields = encoding.fields(cells).sort((a, b) => Number(b.kind === "data") - Number(a.kind === "data"));
  const spans = [
    ...fields.map((field) => span(field.good ? field.kind : "bad", field.firstCell, field.cellCount, field.sector)),
    ...blankRuns(cells).map(([first, count]) => span("blank", first, count)),
    // A capture's weak cells are counted on its most typical turn, which is near enough to the first.
    ...(survey(track).weak ?? []).map(([first, count]) => span("weak", first, count)),
  ];
  const map = { cellCount, spans: spans.filter(({ fromTurn, toTurn }) => toTurn > fromTurn) };
  maps.set(track, { encoding, map });
  return map;
}

/** How long the ring at a position takes to pass. */
export function turnMicroseconds(disk: Disk, track: number): number {
  if (disk.medium === "apple-5.25") return (ringNsOf(disk.track(track)) ?? TURN_NS) / 1000;
  return 60e6 / (disk.medium === "apple-3.5" ? zoneRpm(track) : disk.rpm);
}

function blankRuns(cells: CellTrack): [first: number, count: number][] {
  const runs: [number, number][] = [];
  for (let at = cells.bits.indexOf(0); at >= 0; ) {
    let [first, end] = [at * 8, at * 8];
    while (first > 0 && cellAt(cells, first - 1) === 0) first--;
    while (end < cells.cellCount && cellAt(cells, end) === 0) end++;
    if (end - first >= MIN_BLANK_CELLS) runs.push([first, end - first]);
    at = cells.bits.indexOf(0, (end >> 3) + 1);
  }
  return runs;
}
