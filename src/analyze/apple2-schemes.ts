/** Protections of Apple's 5.25 disks that have a name, and that show across several tracks. */
import { commonest } from "../base/commonest.js";
import type { Disk } from "../disk/disk.js";
import { timedCells } from "../disk/survey.js";
import { headersIn, sectorsAmong } from "../encodings/apple2/changed/headers.js";
import { ADDRESS_NIBBLES, SYNC } from "../encodings/apple2/fields.js";
import { MAX_TRACKS } from "../encodings/apple2/tally.js";
import { nibblesOf } from "../encodings/apple2/track.js";
import type { Sign, TrackSigns } from "./finding.js";
import type { Stream, TrackFacts } from "./streams.js";

const EA_TRACKS = [5, 6];
export const EA_DATA_PROLOGUE = "D5 BB CF";
/** Of the five sectors that belong at a place, all but one must be there. */
const MIN_PIECE_SECTORS = 4;
/** Of the 32 that a whole track has. */
const MAX_PIECE_FIELDS = 26;
const MIN_LOADER_SECTORS = 8;

/**
 * Electronic Arts mastered one recording over tracks 5 and 6. Where an image has nothing between them, two equal tracks
 * may be anyone's, and are named only beside that publisher's data prologue.
 */
export function nameElectronicArts(disk: Disk, found: TrackSigns[], hasPrologue: boolean): TrackSigns[] {
  const isFat = (at: number): boolean =>
    found.some(({ track, signs }) => track === at && signs.some(({ kind }) => kind === "fat-track"));
  if (!EA_TRACKS.every(isFat) || !(hasPrologue || disk.track(EA_TRACKS[0] + 0.5))) return found;
  const named = (sign: Sign): Sign => (sign.kind === "fat-track" ? { ...sign, scheme: "Electronic Arts" } : sign);
  return found.map((each) => (EA_TRACKS.includes(each.track) ? { ...each, signs: each.signs.map(named) } : each));
}

/**
 * The 5-5-5 spiral has sectors 1-5 on a track, 6-10 on the half track after it, and 11-15 on the next track. The head is
 * wide, so each place also shows some of its neighbours' sectors. Marks its streams as parts, and gives its signs.
 */
export function markShortSpirals(disk: Disk, streams: readonly Stream<TrackFacts>[]): TrackSigns[] {
  const isSpiral = (track: number): boolean => {
    const places = [0, 0.5, 1].map((step) => headersIn(nibblesAt(disk, track + step)));
    const [first, middle, last] = places.map((headers, place) => {
      const sectors = new Set(headers.map(({ sector }) => sector));
      const count = (piece: number): number => [1, 2, 3, 4, 5].filter((i) => sectors.has(5 * piece + i)).length;
      const isFarPieceAbsent = place === 1 || count(2 - place) <= 5 - MIN_PIECE_SECTORS;
      return count(place) >= MIN_PIECE_SECTORS && isFarPieceAbsent && !sectors.has(0);
    });
    // A scratch may leave part of a track and of its edge, but under the track's own number.
    const isForeign = places.flat().every((header) => header.track !== track && header.track !== track + 1);
    return (first && last) || (middle && (first || last) && isForeign);
  };
  const isPiece = ({ reading }: Stream<TrackFacts>): boolean =>
    reading.goodFields > 0 && reading.goodFields <= MAX_PIECE_FIELDS;
  const isNear = (stream: Stream<TrackFacts>, track: number): boolean => Math.abs(stream.track - track - 0.5) <= 1;
  return Array.from({ length: MAX_TRACKS }, (_, track) => track)
    .filter((track) => streams.some((stream) => isPiece(stream) && isNear(stream, track)) && isSpiral(track))
    .flatMap((track) => {
      for (const stream of streams) {
        if (stream.reading.whole || !isNear(stream, track)) continue;
        stream.isPart = true;
        stream.signs.length = 0;
      }
      const detail = `sectors 1-5 on track ${track}, 6-10 on track ${track + 0.5} and 11-15 on track ${track + 1}`;
      const sign: Sign = { kind: "spiral", scheme: "5-5-5", detail };
      return [
        { track, head: 0, signs: [{ ...sign, lastTrack: track + 0.5 }] },
        { track: track + 1, head: 0, signs: [sign] },
      ];
    });
}

/**
 * The spiral's loader lies on tracks with volume 0, track number 0 and the epilogue FF FF, before any that have a
 * volume of their own. Some disks were mastered with that loader, but with no spiral.
 */
export function nameSpiralLoader(disk: Disk, found: TrackSigns[]): TrackSigns[] {
  const [boot] = found.filter(({ track }) => track === 0);
  if (!boot?.signs.some(({ kind }) => kind === "odd-marks")) return found;
  const isLoaderTrack = (track: number): boolean => {
    const nibbles = nibblesAt(disk, track);
    const own = headersIn(nibbles).filter(
      ({ at, ...address }) =>
        address.volume === 0 &&
        address.track === 0 &&
        nibbles[at + ADDRESS_NIBBLES] === SYNC &&
        nibbles[at + ADDRESS_NIBBLES + 1] === SYNC,
    );
    return sectorsAmong(own) >= MIN_LOADER_SECTORS;
  };
  const hasVolume = (track: number): boolean =>
    commonest(headersIn(nibblesAt(disk, track)).map(({ volume }) => volume)).value > 0;
  if (!isLoaderTrack(0) || !found.some(({ track }) => (isLoaderTrack(track) ? track >= 1 : hasVolume(track))))
    return found;
  const named = (sign: Sign): Sign =>
    sign.kind === "odd-marks"
      ? { ...sign, scheme: "5-5-5", detail: `${sign.detail}; volume 0, as the 5-5-5 loader has, but no spiral` }
      : sign;
  return found.map((each) => (each === boot ? { ...each, signs: each.signs.map(named) } : each));
}

function nibblesAt(disk: Disk, track: number): Uint8Array {
  const content = disk.track(track);
  return content ? nibblesOf(timedCells(content)).values : new Uint8Array(0);
}
