/** Tells what drive a track was made for, and which of its tracks it is, from the sector headers on it. */

import { BitslipError } from "../../base/error.js";
import { cellsAt } from "../../disk/cells.js";
import type { Medium } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import type { CellTrack, Track } from "../../disk/track.js";
import { findHeaders } from "../../encodings/commodore/decode.js";
import { HEADER_MARK } from "../../encodings/commodore/layout.js";
import { ADDRESS_MARK, ADDRESS_NIBBLES, decodeAddress } from "../../encodings/mac/fields.js";
import { scanAmiga } from "../../encodings/mfm/amiga.js";
import { scanIbm } from "../../encodings/mfm/ibm-scan.js";
import { CellPattern } from "../../encodings/mfm/pattern.js";

const APPLE_ADDRESS = new CellPattern(ADDRESS_MARK);
const APPLE_13_SECTOR_ADDRESS = new CellPattern(0xd5aab5);

function nibblesAfter(track: CellTrack, markCell: number, count: number): Uint8Array {
  return new Uint8Array(count).map((_, i) => cellsAt(track, markCell + 24 + 8 * i, 8));
}

/** For each medium, the track numbers of the good headers. */
const HEADER_TRACKS: Readonly<Record<Medium, (track: CellTrack) => number[]>> = {
  mfm: (track) =>
    [...scanIbm(track).filter(({ id }) => id.good), ...scanAmiga(track).filter(({ headerGood }) => headerGood)].map(
      ({ cylinder }) => cylinder,
    ),

  commodore: (track) =>
    findHeaders(track).flatMap((header) => (header.mark === HEADER_MARK && header.good ? [header.track] : [])),

  "apple-5.25": (track) =>
    [...APPLE_ADDRESS.findIn(track), ...APPLE_13_SECTOR_ADDRESS.findIn(track)].flatMap((cell) => {
      const nibbles = nibblesAfter(track, cell, 8);
      const [volume, number, sector, sum] = [0, 2, 4, 6].map((i) => ((nibbles[i] << 1) | 1) & nibbles[i + 1]);
      return nibbles.every((nibble) => (nibble & 0xaa) === 0xaa) && (volume ^ number ^ sector) === sum ? [number] : [];
    }),

  "apple-3.5": (track) =>
    APPLE_ADDRESS.findIn(track)
      .map((cell) => decodeAddress(nibblesAfter(track, cell, ADDRESS_NIBBLES)))
      .flatMap(({ good, cylinder }) => (good ? [cylinder] : [])),
};

export interface Recognized {
  readonly medium: Medium;
  /** The number in the middle one of its headers. */
  readonly track: number;
  readonly headerCount: number;
  readonly cellCount: number;
}

/** A track's first turn; undefined if it is blank or faulty. The fault is reported when the track is touched. */
export function soundCells(decode: () => Track | undefined): CellTrack | undefined {
  try {
    const track = decode();
    return track && asCells(track);
  } catch (error) {
    if (error instanceof BitslipError) return undefined;
    throw error;
  }
}

/** Undefined for a track with no ordinary header. */
export function recognizeTrack(decode: () => Track | undefined): Recognized | undefined {
  const cells = soundCells(decode);
  return cells && recognize(cells);
}

/** GCR has many reversals in neighbouring cells. MFM has none, nor has GCR that was sampled at twice its rate. */
export function hasNoAdjacentOnes({ bits }: CellTrack): boolean {
  return bits.filter((byte) => byte & (byte >> 1)).length < bits.filter(Boolean).length / 50;
}

function recognize(track: CellTrack): Recognized | undefined {
  const [[medium, numbers]] = (Object.keys(HEADER_TRACKS) as Medium[])
    .map((each) => [each, HEADER_TRACKS[each](track)] as const)
    .sort((a, b) => b[1].length - a[1].length);
  if (numbers.length === 0) return undefined;
  return { medium, track: numbers[numbers.length >> 1], headerCount: numbers.length, cellCount: track.cellCount };
}
