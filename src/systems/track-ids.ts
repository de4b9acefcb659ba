/** The IDs on a track. A held µPD765 or WD177x reads only what it is asked for, so its host must know them. */
import { concatBytes } from "../base/bytes.js";
import { angleOfCell } from "../disk/flux.js";
import { timedCells } from "../disk/survey.js";
import type { Track } from "../disk/track.js";
import { type IbmId, scanIbm } from "../encodings/mfm/ibm-scan.js";

export interface PlacedId extends IbmId {
  readonly isFm: boolean;
  readonly angle: number;
}

/** As many as roms/hold/wd177x.inc can index. */
const MOST_HELD_IDS = 127;

/** A track never changes, and snapshots share it. */
const IDS = new WeakMap<Track, readonly PlacedId[]>();

export function idsOf(track: Track | undefined): readonly PlacedId[] {
  if (!track) return [];
  const known = IDS.get(track);
  if (known) return known;
  const cells = timedCells(track);
  const ids = scanIbm(cells)
    .filter(({ id }) => id.good)
    .map((each) => ({
      ...each,
      isFm: each.modulation === "fm",
      angle: Math.floor(angleOfCell(cells, each.id.firstCell)),
    }))
    .sort((a, b) => a.angle - b.angle);
  IDS.set(track, ids);
  return ids;
}

/** Why a held chip finds next to nothing on a track, if that is so. */
export function misfitOf(track: Track | undefined): string | undefined {
  if (idsOf(track).length > 0) return undefined;
  return "it has no sector that this chip can read; the data separator (--via separator) frames any track";
}

/** A program that ends in roms/hold/wd177x.inc, with a track's IDs in place of its empty list. */
export function withIdsOf(
  track: Track | undefined,
  { origin, bytes }: { origin: number; bytes: Uint8Array },
): { origin: number; bytes: Uint8Array } {
  const ids = idsOf(track).filter(({ isFm }) => !isFm);
  const list = ids.slice(0, MOST_HELD_IDS).flatMap(({ cylinder, sector }) => [cylinder, sector]);
  return { origin, bytes: concatBytes([bytes.subarray(0, -1), Uint8Array.of(list.length, ...list)]) };
}
