/** What lies where on a whole disk, as plain data. */
import type { Disk } from "../disk/disk.js";
import type { Encoding } from "../encodings/encoding.js";
import { mapTrack, type TrackMap } from "./track-map.js";

export interface Ring extends TrackMap {
  readonly head: number;
  /** Its edges, in tracks. */
  readonly outer: number;
  readonly inner: number;
}

export interface SurfaceMap {
  readonly heads: 1 | 2;
  readonly firstTrack: number;
  readonly lastTrack: number;
  readonly rings: readonly Ring[];
  /** The least and the greatest density of its data, if it has any. */
  readonly densities?: readonly [number, number];
}

/** Half of a track's width, and what is left clear beside a nearer neighbour. */
const HALF_WIDTH = 0.41;
const CLEARANCE = 0.04;
const USUAL_LAST_TRACK = 35;

export function mapSurface(disk: Disk, encoding: Encoding): SurfaceMap {
  const rings = [0, 1].flatMap((head) => ringsOf(disk, head, encoding));
  const densities = Float64Array.from(
    rings.flatMap(({ spans }) => spans.filter(({ kind }) => kind === "data").map(({ density }) => density)),
  ).sort();
  return {
    heads: rings.some(({ head }) => head === 1) ? 2 : 1,
    firstTrack: disk.medium === "commodore" ? 1 : 0,
    lastTrack: Math.max(USUAL_LAST_TRACK, ...rings.map(({ inner }) => Math.round(inner))),
    rings,
    densities: densities.length > 0 ? [densities[0], densities[densities.length - 1]] : undefined,
  };
}

/** Neighbouring positions that share one recording make one wide ring. */
function ringsOf(disk: Disk, side: number, encoding: Encoding): Ring[] {
  const groups: { first: number; last: number; map: TrackMap }[] = [];
  for (const { track, head } of disk.positions()) {
    const content = head === side && disk.track(track, head);
    if (!content) continue;
    const map = mapTrack(content, encoding);
    const group = groups.at(-1);
    if (group?.map === map && track - group.last <= 0.5) group.last = track;
    else groups.push({ first: track, last: track, map });
  }
  return groups.map(({ first, last, map }, i) => {
    const reach = Math.max(HALF_WIDTH - (last - first) / 2, HALF_WIDTH - 0.25);
    const toward = (distance: number): number => Math.min(reach, distance / 2 - CLEARANCE);
    const outer = first - toward(first - (groups[i - 1]?.last ?? -Infinity));
    const inner = last + toward((groups[i + 1]?.first ?? Infinity) - last);
    return { ...map, head: side, outer, inner };
  });
}
