/** What each family finds on one turn of a track, before its fields are put together as sectors. */
import { covers } from "../disk/cells.js";
import type { CellRange, CellTrack } from "../disk/track.js";
import type { FormatChange } from "../encodings/encoding.js";

export interface Checksum {
  readonly stored: number;
  readonly computed: number;
  /** Its width. */
  readonly bits: number;
}

export interface FoundField {
  /** "other" is whatever follows a sync and is no standard field. It lasts up to the next sync. */
  readonly kind: "header" | "data" | "index" | "other";
  /** From its mark on. It may wrap. */
  readonly firstCell: number;
  readonly cellCount: number;
  /** The sync that ends at `firstCell`. */
  readonly syncCells: number;
  /** In hexadecimal. For an "other", its first few raw bytes or words. */
  readonly mark: string;
  /** Whether a reader of the track's format would pass it by for its mark. */
  readonly oddMark?: boolean;
  /** What a header says, in the order in which it is recorded. All have `track` and `sector`. */
  readonly values?: Readonly<Record<string, number>>;
  /** In a format with a numbering of its own, the numbers that a standard disk would have in this header. */
  readonly standsFor?: Readonly<Record<"track" | "sector", number>>;
  /** Whether a header is that of another track or disk, so that a standard reader refuses it. */
  readonly foreign?: boolean;
  readonly checksum?: Checksum;
  readonly good: boolean;
  /** Whether `values` and `bytes` tell all that the field holds. A code that stands for nothing is lost in decoding. */
  readonly exact: boolean;
  readonly bytes?: Uint8Array;
  /** An Apple 3.5 sector's tags, or an Amiga sector's label. */
  readonly tags?: Uint8Array;
  readonly deleted?: boolean;
  /** On an Apple disk, the two nibbles after the checksum. */
  readonly epilogue?: string;
  /** The header that a data field belongs to. */
  readonly header?: FoundField;
  readonly notes: readonly string[];
}

export interface FoundTrack {
  /** Undefined if there is no standard field. */
  readonly encoding?: string;
  readonly fields: readonly FoundField[];
  /** The numbers of an ordinary track's sectors, as far as the encoding fixes them. */
  readonly usualSectors: readonly number[];
  /** Where syncs and gaps are counted in bytes by custom, the cells of one. */
  readonly cellsPerByte?: number;
  /** If the track is in a changed format, how. Its fields are then judged by that format. */
  readonly changes?: readonly FormatChange[];
}

/** A cell's number within the turn. */
export function onRing({ cellCount }: CellTrack, cell: number): number {
  return ((cell % cellCount) + cellCount) % cellCount;
}

export function rangeOf({ firstCell, cellCount }: FoundField): CellRange {
  return [firstCell, cellCount];
}

/** Whether two ranges, which may wrap, share a cell. An empty one counts if it lies inside the other. */
export function overlap(cells: CellTrack, a: CellRange, b: CellRange): boolean {
  return covers(cells, a, b[0]) || covers(cells, b, a[0]);
}

/** The number that a standard disk would have in a header, or in the header of a data field. */
export function sectorOf(field: FoundField | undefined): number | undefined {
  const header = field?.header ?? field;
  return (header?.standsFor ?? header?.values)?.sector;
}

/** Whether a header that names track `named` belongs under a head at `track`, which may be between two. */
export function isOwnTrack(named: number, track: number): boolean {
  return Math.abs(named - track) < 1;
}

export function numbersBelow(count: number): number[] {
  return [...Array(count).keys()];
}

export function otherField(firstCell: number, syncCells: number, mark: string): FoundField {
  return { kind: "other", firstCell, cellCount: 0, syncCells, mark, good: false, exact: false, notes: [] };
}

export function isStandard({ kind }: FoundField): boolean {
  return kind === "header" || kind === "data";
}
