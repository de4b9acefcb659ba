import type { Disk, Medium, Position } from "../disk/disk.js";
import type { CellTrack, Track } from "../disk/track.js";

export type SectorStatus = "good" | "no-sync" | "no-header" | "bad-header" | "wrong-id" | "no-data" | "bad-data";

/** Each gets further into its sector than the one before. */
const WORST_FIRST: readonly SectorStatus[] = [
  "no-sync",
  "no-header",
  "bad-header",
  "wrong-id",
  "no-data",
  "bad-data",
  "good",
];

/** Above 0 if `a` is the better reading of a sector, below 0 if `b` is, and 0 if they are alike. */
export function compareStatus(a: SectorStatus, b: SectorStatus): number {
  return WORST_FIRST.indexOf(a) - WORST_FIRST.indexOf(b);
}

export interface Sector {
  readonly track: number;
  readonly head: number;
  /** The number in its header. */
  readonly sector: number;
  readonly status: SectorStatus;
  /** Present wherever a data field was read, even with a bad checksum. */
  readonly data?: Uint8Array;
  /** The 12 tag bytes of an Apple 3.5 sector. */
  readonly tags?: Uint8Array;
  /** What a 1541 reports, 20 to 29. */
  readonly dosError?: number;
  /** Set if it is good only by way of a changed format. */
  readonly recovered?: boolean;
}

/** Later releases may add kinds. */
export type ChangeKind = "marks" | "checksums" | "nibble-table" | "numbering";

/** One way in which a track's sectors differ from the standard ones. */
export interface FormatChange {
  readonly kind: ChangeKind;
  readonly detail: string;
}

/** What came of reading a whole disk through emulated hardware. */
export interface Reading {
  readonly sectors: readonly Sector[];
  readonly emulatedSeconds: number;
  readonly warnings?: readonly string[];
  /** What had to be allowed for, to read the sectors that are `recovered`. */
  readonly changes?: readonly (FormatChange & { readonly tracks: readonly number[] })[];
}

/** Each change once, with the tracks that have it. */
export function gatherChanges(
  tracks: Iterable<{ readonly track: number; readonly changes: readonly FormatChange[] }>,
): NonNullable<Reading["changes"]> {
  const gathered = new Map<string, FormatChange & { tracks: number[] }>();
  for (const { track, changes } of tracks) {
    for (const { kind, detail } of changes)
      gathered.set(detail, { kind, detail, tracks: [...(gathered.get(detail)?.tracks ?? []), track] });
  }
  return [...gathered.values()];
}

/** A stretch of a track that an encoding recognizes. It may wrap. Cells in no field are gap. */
export interface Field {
  readonly kind: "sync" | "header" | "data";
  readonly firstCell: number;
  readonly cellCount: number;
  /** False if its checksum fails. */
  readonly good: boolean;
  readonly sector?: number;
}

/** Decodes cells directly, with no drive: for `info`, `convert` and pictures. */
export interface Encoding {
  readonly name: string;
  readonly media: readonly Medium[];
  /** The extension of the usual image of its sectors. */
  readonly imageExtension: string;
  /** In the order in which they pass the head. */
  fields(track: CellTrack): Field[];
  /** Every sector that the disk should have, found or not, by track, head and number. */
  sectors(disk: Disk): Sector[];
  /** Those of `content`, by number, taking it for the disk's track at a whole `position`. */
  sectorsOn(content: Track, position: Position, disk: Disk): Sector[];
}
