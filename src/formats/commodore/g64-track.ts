/** One track of a G64: its bytes, and a speed that is a zone from 0 to 3 or a map with two bits for each byte. */
import { concatBytes } from "../../base/bytes.js";
import { commonest } from "../../base/commonest.js";
import { CellWriter, cellTrack, tidyTiming } from "../../disk/cells.js";
import { angleOfCell, gridOf } from "../../disk/flux.js";
import { type CellTrack, NOMINAL_TIME, type TimingRun, type Track, TURN } from "../../disk/track.js";
import { findHeaders, findSyncs, type Sync } from "../../encodings/commodore/decode.js";
import { HEADER_MARK, MIN_SILENT_CELLS } from "../../encodings/commodore/layout.js";

const MAX_TRACK_BYTES = 0xffff;
/** A drive's speed tolerance. */
const TIMING_TOLERANCE = 0.03;
/** Two syncs, a header and its gap, with some to spare. It is 2 degrees of a turn. */
const HEADER_SPAN_BYTES = 36;
const ZONES = [0, 1, 2, 3];
/** In 16 MHz ticks at 300 rpm, a cell of zone z takes 4 * (16 - z). */
const ANGLE_PER_COUNT = 400;

export interface Slot {
  readonly bytes: Uint8Array;
  readonly speed: number | Uint8Array;
  /** The form of an MFM track, as g64-mfm.ts describes them. */
  readonly mfm?: "sectors" | "cells" | "bytes";
}

/** A plain speed is not used: files often have it wrong, and the bytes fill one turn whatever it says. */
export function trackOf({ bytes, speed }: Slot): CellTrack {
  if (typeof speed === "number") return cellTrack(bytes);
  const zones = Array.from(bytes, (_, i) => (speed[i >> 2] >> (6 - 2 * (i & 3))) & 3);
  const usualTicks = 16 - commonest(zones).value;
  const timing = tidyTiming(zones.map((zone): TimingRun => [8, Math.round((NOMINAL_TIME * (16 - zone)) / usualTicks)]));
  return { ...cellTrack(bytes), ...(timing && { timing }) };
}

/** The file's own zone, if some of the track is still as the file had it. It need not suit the track's length. */
export function survivingZone(content: Track, old: Slot | undefined): number | undefined {
  if (typeof old?.speed !== "number") return undefined;
  const grid = content.kind === "cells" ? gridOf(content) : (content.grid ?? []);
  const survives = grid.some(({ cellAngle }) => Math.abs((cellAngle * 8 * old.bytes.length) / TURN - 1) < 0.0025);
  return survives ? old.speed : undefined;
}

/** `ownZone` is that of most of the cells, if it is known. */
export function slotOf(cells: CellTrack, ownZone: number | undefined, lose: (what: string) => void): Slot {
  if (cells.weak?.some(([, count]) => count < MIN_SILENT_CELLS)) lose("single weak bits");
  if (cells.cellCount > MAX_TRACK_BYTES * 8) lose("the end of an over-long recording");
  const bytes = wholeBytes(cells).subarray(0, MAX_TRACK_BYTES);
  const runs = cells.timing ?? [[cells.cellCount, NOMINAL_TIME]];
  const usualTime = runs.reduce((a, b) => (b[0] > a[0] ? b : a))[1];
  const measuredZone = 16 - (angleOfCell(cells, 1) * usualTime) / runs[0][1] / ANGLE_PER_COUNT;
  const likely = ZONES.toSorted((a, b) => Math.abs(a - measuredZone) - Math.abs(b - measuredZone));

  // Only the ratios of a map's zones are read back, so on a long or short track the nearest zone may not be the best.
  const choices = [...(ownZone === undefined ? [] : [ownZone]), ...likely].map((usualZone) => {
    const counts = runs.map(([, time]) => ((16 - usualZone) * time) / usualTime);
    const zones = counts.map((count) => Math.min(Math.max(Math.round(16 - count), 0), 3));
    return { zones, fits: zones.every((zone, i) => Math.abs(counts[i] / (16 - zone) - 1) <= TIMING_TOLERANCE) };
  });
  const { zones, fits } = choices.find((choice) => choice.fits) ?? choices[0];
  if (!fits) lose("cell times between the four densities");
  if (zones.every((zone) => zone === zones[0])) return { bytes, speed: zones[0] };

  const speed = new Uint8Array(Math.ceil(bytes.length / 4));
  let cell = 0;
  for (const [run, [count]] of runs.entries()) {
    for (let i = Math.ceil(cell / 8); i < (cell + count) / 8; i++) speed[i >> 2] |= zones[run] << (6 - 2 * (i & 3));
    cell += count;
  }
  return { bytes, speed };
}

/**
 * Turns a track by a few bytes if its end would come between a header's sync and that sector's data. There floptool loses
 * the sector or loops for ever, and a drive's format puts some track's end there on most disks.
 */
export function withHeaderOffSeam(slot: Slot): Slot {
  const { bytes, speed } = slot;
  const sync = lastHeaderSync(cellTrack(bytes));
  if (!sync || typeof speed !== "number") return slot;
  const cut = sync.firstCell >> 3;
  if (bytes.length - cut > HEADER_SPAN_BYTES) return slot;
  return { bytes: concatBytes([bytes.subarray(cut), bytes.subarray(0, cut)]), speed };
}

function lastHeaderSync(cells: CellTrack, syncs = findSyncs(cells)): Sync | undefined {
  return syncs[findHeaders(cells, syncs).findLastIndex(({ mark }) => mark === HEADER_MARK)];
}

/** Fills out the last byte just before a header's sync: the end of a gap, which no firmware reads. */
function wholeBytes(cells: CellTrack): Uint8Array {
  const missing = -cells.cellCount & 7;
  if (missing === 0) return cells.bits;
  const syncs = findSyncs(cells);
  const sync = lastHeaderSync(cells, syncs) ?? syncs.at(-1);
  const at = sync?.firstCell ?? cells.splice ?? cells.cellCount;
  // Filler that ends in a 0 leaves the sync its length; a killer track stays one.
  const filler = sync?.cellCount === cells.cellCount ? 0xff : 0xaa;
  return new CellWriter()
    .copy(cells, 0, at)
    .put(filler, missing)
    .copy(cells, at, cells.cellCount - at)
    .finish().bits;
}
