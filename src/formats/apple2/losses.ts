/** What a 5.25 disk holds beyond the nibbles, or the sectors, of its whole tracks. */
import type { Disk } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import { SYNC } from "../../encodings/apple2/fields.js";
import { apple2Sectors } from "../../encodings/apple2/index.js";
import { FIVE_AND_THREE, SCHEMES, type Scheme } from "../../encodings/apple2/schemes.js";
import { MAX_TRACKS } from "../../encodings/apple2/tally.js";
import { fieldsOf, type Nibbles, nibblesOf } from "../../encodings/apple2/track.js";
import type { Sector } from "../../encodings/encoding.js";
import type { Losses } from "../format.js";

/** The splices of a track's sectors leave some odd nibbles in its gaps; more than this many are content. */
const MAX_STRAY_NIBBLES = 300;

function* wholeTracks(disk: Disk): Generator<[number, Nibbles]> {
  for (let track = 0; track < MAX_TRACKS; track++) {
    const content = disk.track(track);
    if (content) yield [track, nibblesOf(asCells(content))];
  }
}

/** `held` are the keys that the file has room for. The name of an image's maker says nothing of the disk. */
export function addMetadataLosses(disk: Disk, losses: Losses, ...held: string[]): void {
  const lost = [...disk.metadata].filter(([key, value]) => value && key !== "creator" && !held.includes(key));
  if (lost.length > 0) losses.add(`the metadata (${lost.map(([key]) => key).join(", ")})`);
}

/** What no image of whole tracks' nibbles holds. */
export function addCellLosses(disk: Disk, losses: Losses): void {
  for (const { track, head } of disk.positions()) {
    const content = disk.track(track, head);
    const isAlias = [Math.floor(track), Math.ceil(track)].some((whole) => disk.track(whole) === content);
    if (content && (!isAlias || track >= MAX_TRACKS)) losses.add("everything", track);
    else if (content?.weak?.length) losses.add("the weak bits", Math.round(track));
  }
  for (const [track, nibbles] of wholeTracks(disk)) {
    const { cells } = nibbles;
    const fields = SCHEMES.flatMap((scheme) => fieldsOf(scheme, nibbles)).filter(({ good }) => good);
    // Real formatters leave a spare zero or two after a prologue, and before an epilogue.
    const isStretched = fields.some(({ firstNibble, endNibble }) => {
      const [first, last] = [firstNibble + 3, endNibble - 3];
      return cells[last] - cells[first] > 8 * (last - first) + 1;
    });
    if (isStretched) losses.add("the extra zero bits between nibbles", track);
  }
}

/** The disk's sectors, with all else that it holds added to `losses`. Also gives its headers' volume numbers. */
export function sectorsAndLosses(disk: Disk, scheme: Scheme, losses: Losses): { sectors: Sector[]; volumes: number[] } {
  const sectors = apple2Sectors(scheme, disk);
  for (const { track, status } of sectors) {
    // DOS 3.2 formats a disk with no data fields.
    const isUnwritten = status === "no-data" && scheme === FIVE_AND_THREE;
    if (status !== "good" && !isUnwritten) losses.add("the bad or missing sectors", track);
  }
  addCellLosses(disk, losses);
  const volumes = new Set<number>();
  for (const [track, nibbles] of wholeTracks(disk)) {
    const fields = fieldsOf(scheme, nibbles);
    const gaps = nibbles.values.slice(0, nibbles.end).fill(SYNC, 0, nibbles.first);
    const turnNibbles = nibbles.end - nibbles.first;
    for (const field of fields) {
      const address = field.kind === "header" ? field : field.address;
      const kept = sectors.find((each) => each.track === track && each.sector === address?.sector);
      if (!address || !kept) continue;
      if (address.good) volumes.add(address.volume);
      if (field.good && !field.closed) losses.add("the changed epilogues", track);
      if (field.kind === "data" && field.good && field.data.some((byte, i) => byte !== kept.data?.[i]))
        losses.add("the sectors that share a number", track);
      gaps.fill(SYNC, field.firstNibble, field.endNibble + 1);
      gaps.fill(SYNC, 0, Math.max(field.endNibble + 1 - turnNibbles, 0));
    }
    if (gaps.filter((nibble) => nibble !== SYNC).length > MAX_STRAY_NIBBLES)
      losses.add("the data outside sectors", track);
  }
  return { sectors, volumes: [...volumes] };
}
