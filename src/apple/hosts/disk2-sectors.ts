/** A 5.25 disk's list of sectors, from a tally of each track in each scheme. */
import { sameBytes } from "../../base/bytes.js";
import { type ChangedTrack, tallyOf } from "../../encodings/apple2/changed/track.js";
import { SCHEMES } from "../../encodings/apple2/schemes.js";
import { STANDARD_TRACKS, type TrackTally } from "../../encodings/apple2/tally.js";
import { gatherChanges, type Reading, type Sector } from "../../encodings/encoding.js";

/** The sectors of the scheme that found the most tracks' headers. */
export function likeliest(tracks: readonly TrackTally[][]): Sector[] {
  const found = SCHEMES.map((_, i) => tracks.flatMap((tallies) => (tallies[i].counts ? tallies[i].sectors : [])));
  const scores = found.map((sectors) => sectors.filter(({ status }) => status !== "no-header").length);
  return found[scores.indexOf(Math.max(...scores))];
}

/** `standard` and `changed` are by track. A changed reading of a track takes the place of its standard one. */
export function withChanges(
  standard: readonly TrackTally[][],
  changed: readonly (ChangedTrack | undefined)[],
): Omit<Reading, "emulatedSeconds"> {
  const solved = changed.filter((each): each is ChangedTrack => each?.isUnsolved === false);
  const tracks = standard.map((tallies) => [...tallies]);
  for (const each of solved) {
    const [tally, index] = [tallyOf(each), SCHEMES.indexOf(each.scheme)];
    const before = standard[each.track][index];
    // Scraps past the last track do not make a disk longer.
    if (each.track >= STANDARD_TRACKS && !before.counts && !tally.complete) continue;
    for (const [i, sector] of tally.sectors.entries()) {
      const { status, data } = before.sectors[i];
      const isSame = status === "good" && data && sector.data && sameBytes(data, sector.data);
      if (sector.status === "good" && !isSame) tally.sectors[i] = { ...sector, recovered: true };
    }
    tracks[each.track][index] = tally;
  }
  const sectors = likeliest(tracks);
  const helped = new Set(sectors.filter(({ recovered }) => recovered).map(({ track }) => track));
  const unsolved = changed.filter((each): each is ChangedTrack => each?.isUnsolved === true);
  const warnings = gatherChanges(unsolved.map(({ track, changes }) => ({ track, changes: changes.slice(-1) }))).map(
    ({ detail, tracks }) => `${tracks.length} tracks have ${detail}; even their good sectors may be wrong`,
  );
  return { sectors, changes: gatherChanges(solved.filter(({ track }) => helped.has(track))), warnings };
}
