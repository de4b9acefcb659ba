/** NIB: each track's nibbles, with no word of the zeros between them, and more of them than fit in one turn. */
import { badFile } from "../../base/error.js";
import { CellWriter } from "../../disk/cells.js";
import { Disk } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import type { CellTrack } from "../../disk/track.js";
import { DATA_MARK, SYNC } from "../../encodings/apple2/fields.js";
import { NO_VALUE, SIX_BITS_OF_NIBBLE } from "../../encodings/apple2/nibbles.js";
import { MAX_TRACKS, STANDARD_TRACKS } from "../../encodings/apple2/tally.js";
import { CELL_NS, loadWide, nibblesOf, putSyncs, TURN_CELLS } from "../../encodings/apple2/track.js";
import type { Extent } from "../extent.js";
import { Certainty, type Format, Losses } from "../format.js";
import { addCellLosses, addMetadataLosses } from "./losses.js";
import { extent525 } from "./sector-image.js";

const TRACK_BYTES = 6656;
const NB2_TRACK_BYTES = 6384;
const NB2_BYTES = STANDARD_TRACKS * NB2_TRACK_BYTES;
const MIN_GAP = 4;
const DATA_PROLOGUE = [0xd5, 0xaa, DATA_MARK];
/** A gap ends in this many sync nibbles at most, and is never cut below that. */
const GAP_SYNCS = 16;

/** A run of FF. `count` is how many it is to have. */
interface Gap {
  readonly from: number;
  readonly to: number;
  /** Whether it leads to a data field, which must follow its address closely. */
  readonly isInSector: boolean;
  count: number;
}

/** Runs of FF that lead to a mark, and so are not data; on a track with no such run, all the runs. */
function gapsOf(nibbles: Uint8Array): Gap[] {
  const runs: Gap[] = [];
  for (let from = 0, to = 0; from < nibbles.length; from = ++to) {
    while (nibbles[to] === SYNC) to++;
    if (to - from < MIN_GAP) continue;
    const isInSector = DATA_PROLOGUE.every((nibble, i) => nibbles[(to + i) % nibbles.length] === nibble);
    runs.push({ from, to, isInSector, count: to - from });
  }
  const afterWrap = nibbles.find((nibble) => nibble !== SYNC) ?? SYNC;
  const gaps = runs.filter(({ to }) => SIX_BITS_OF_NIBBLE[nibbles[to] ?? afterWrap] === NO_VALUE);
  return gaps.length > 0 ? gaps : runs;
}

/** Lengthens the longest gap between sectors by `change` nibbles, or shortens all by turns. Returns what could not be done. */
function resize(gaps: readonly Gap[], change: number, minCount: number): number {
  const between = gaps.filter(({ isInSector }) => !isInSector);
  if (change > 0 && between.length > 0) {
    between.reduce((longest, gap) => (gap.count > longest.count ? gap : longest)).count += change;
    return 0;
  }
  let left = change;
  for (let before = 0; left < 0 && left !== before; ) {
    before = left;
    for (const gap of gaps.filter(({ count }) => count > minCount).slice(0, -left)) {
      gap.count--;
      left++;
    }
  }
  return left;
}

function lay(nibbles: Uint8Array, gaps: readonly Gap[], maxSyncs: number): CellWriter {
  const writer = new CellWriter();
  let at = 0;
  for (const { from, to, count } of gaps) {
    const syncs = Math.min(count, maxSyncs);
    putSyncs(writer.bytes(nibbles.subarray(at, from)).repeat(SYNC, 8, count - syncs), syncs);
    at = to;
  }
  return writer.bytes(nibbles.subarray(at));
}

/** Gives the gaps their sync, and sizes them so that the track passes at the speed at which it would be written. */
function trackOfNibbles(stored: Uint8Array): CellTrack | undefined {
  // A program never takes a byte without its top bit for a nibble.
  const nibbles = stored.filter((byte) => byte >= 0x80);
  if (nibbles.length === 0) return undefined;
  const gaps = gapsOf(nibbles);
  const lacking = resize(gaps, Math.floor((TURN_CELLS - lay(nibbles, gaps, GAP_SYNCS).cellCount) / 8), GAP_SYNCS);
  const writer = lay(nibbles, gaps, GAP_SYNCS);
  if (gaps.length === 0) return writer.zeros(Math.max(TURN_CELLS - writer.cellCount, 0)).finish();
  // With no place for filler, the ring passes in less than a turn.
  return { ...writer.finish(), ...(lacking > 0 && { cellNs: CELL_NS }) };
}

export function diskOfNibbles(image: Uint8Array, trackBytes = TRACK_BYTES): Disk {
  const disk = new Disk({ medium: "apple-5.25" });
  for (let track = 0; (track + 1) * trackBytes <= image.length; track++) {
    loadWide(disk, track, () => trackOfNibbles(image.subarray(track * trackBytes, (track + 1) * trackBytes)));
  }
  return disk;
}

/** `source` is the image that the disk came from, if any; its unchanged tracks are copied. */
export function nibbleImageOf(disk: Disk, source: Uint8Array | undefined, losses: Losses): Uint8Array {
  const whole = disk.positions().filter(({ track }) => Number.isInteger(track) && track < MAX_TRACKS);
  const trackCount = Math.max(STANDARD_TRACKS, ...whole.map(({ track }) => track + 1));
  const image = new Uint8Array(trackCount * TRACK_BYTES);
  addCellLosses(disk, losses);
  for (const { track } of whole) {
    const content = disk.track(track);
    const slot = image.subarray(track * TRACK_BYTES, (track + 1) * TRACK_BYTES);
    if (source && !disk.isWritten(track)) slot.set(source.subarray(track * TRACK_BYTES, (track + 1) * TRACK_BYTES));
    else if (content) {
      const { values, first, end } = nibblesOf(asCells(content));
      const nibbles = values.subarray(first, end);
      const gaps = gapsOf(nibbles);
      if (resize(gaps, TRACK_BYTES - nibbles.length, MIN_GAP) < 0) losses.add("the end of the track", track);
      slot.set(lay(nibbles, gaps, 0).finish().bits.subarray(0, TRACK_BYTES));
    }
  }
  return image;
}

export function nibbleExtent(bytes: Uint8Array): Extent | undefined {
  return extent525(bytes, TRACK_BYTES);
}

function hasNibbles(bytes: Uint8Array): boolean {
  const start = bytes.subarray(0, TRACK_BYTES);
  const hasMarks = start.some((byte, i) => byte === 0xd5 && start[i + 1] === 0xaa);
  return hasMarks && start.filter((byte) => byte >= 0x80).length > 0.9 * TRACK_BYTES;
}

export const NIB: Format = {
  id: "nib",
  name: "Apple NIB",
  extensions: ["nib"],
  media: ["apple-5.25"],
  isBare: true,
  wholeTracks: true,

  sniff(bytes) {
    const extent = nibbleExtent(bytes);
    if (!extent || bytes.length === NB2_BYTES) return Certainty.none;
    return hasNibbles(bytes) ? Certainty.content : extent.certainty;
  },

  read(bytes) {
    const extent = nibbleExtent(bytes);
    if (!extent) {
      const tracks = `${STANDARD_TRACKS} to ${MAX_TRACKS} tracks of ${TRACK_BYTES} bytes`;
      throw badFile(NIB.name, bytes.length, `expected ${tracks}, but the file has ${bytes.length} bytes`);
    }
    const image = extent.data();
    const disk = diskOfNibbles(image);
    disk.kept = image;
    disk.warnings.push(...extent.warnings);
    return disk;
  },

  write(disk) {
    const losses = new Losses();
    const bytes = nibbleImageOf(disk, disk.format === NIB.id ? disk.kept : undefined, losses);
    addMetadataLosses(disk, losses);
    return { bytes, losses: losses.list() };
  },
};

/** A NIB with shorter tracks. */
export const NB2: Format = {
  id: "nb2",
  name: "Apple NB2",
  extensions: ["nb2"],
  media: ["apple-5.25"],
  isBare: true,

  sniff(bytes) {
    if (bytes.length !== NB2_BYTES) return Certainty.none;
    return hasNibbles(bytes) ? Certainty.content : Certainty.size;
  },

  read(bytes) {
    if (bytes.length === NB2_BYTES) return diskOfNibbles(bytes, NB2_TRACK_BYTES);
    throw badFile(NB2.name, bytes.length, `expected ${NB2_BYTES} bytes, but the file has ${bytes.length}`);
  },
};
