/** The changed formats of a disk's tracks. Only the whole disk can show them, so they are worked out once and kept. */
import { formatWitnesses } from "../analyze/apple2.js";
import type { Disk } from "../disk/disk.js";
import { asCells } from "../disk/recover.js";
import { type Track, turnCount } from "../disk/track.js";
import { changedTracks as changedApple2Tracks } from "../encodings/apple2/changed/recover.js";
import type { ChangedTrack as ChangedApple2Track } from "../encodings/apple2/changed/track.js";
import { nibblesOf } from "../encodings/apple2/track.js";
import { type ChangedTrack, changedTracks } from "../encodings/commodore/changed.js";
import { commodoreSectors } from "../encodings/commodore/decode.js";
import { numbersBelow } from "./field.js";

/** Each turn of a track is one of its passes. */
export const apple2Formats = untilChanged((disk): Map<Track, ChangedApple2Track | undefined> => {
  const witnesses = formatWitnesses(disk);
  const changed = changedApple2Tracks(
    witnesses.map(({ track, source }) => ({
      track,
      passes: numbersBelow(turnCount(source)).map((turn) => nibblesOf(asCells(source, turn)).values),
    })),
  );
  // A fat track is a witness at each of its places, and the first is its own.
  return new Map(witnesses.map(({ source }, i) => [source, changed[i]] as const).reverse());
});

export const commodoreFormats = untilChanged((disk): Map<Track | undefined, ChangedTrack> => {
  const unread = new Set(commodoreSectors(disk).flatMap(({ track, status }) => (status === "good" ? [] : track)));
  return new Map(changedTracks(disk, [...unread]).map((each) => [disk.track(each.track), each]));
});

function untilChanged<T>(workOut: (disk: Disk) => T): (disk: Disk) => T {
  const known = new WeakMap<Disk, { revision: number; result: T }>();
  return (disk) => {
    let entry = known.get(disk);
    if (entry?.revision !== disk.revision) {
      entry = { revision: disk.revision, result: workOut(disk) };
      known.set(disk, entry);
    }
    return entry.result;
  };
}
