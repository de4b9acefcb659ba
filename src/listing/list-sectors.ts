/** One track, decoded field by field with no drive. Nothing that is on it is left out for being odd. */
import { placeOf } from "../analyze/finding.js";
import { BitslipError, checkInteger } from "../base/error.js";
import { checkDisk, type Disk, isTrackNumber, type Position } from "../disk/disk.js";
import { type Track, turnCount } from "../disk/track.js";
import { checkCommodoreTrack } from "../encodings/commodore/sides.js";
import type { FormatChange, SectorStatus } from "../encodings/encoding.js";
import { isD81 } from "../formats/commodore/is-d81.js";
import { describeContents } from "./contents.js";
import { type Checksum, type FoundField, isOwnTrack, rangeOf, sectorOf } from "./field.js";
import { countIn, fillRange, type Mask } from "./surface.js";
import { type FoundSector, roomAfter, syncBefore, type Turn, turnReader } from "./turn.js";
import { counted } from "./words.js";

export interface ListedField {
  /** Where its mark begins, in turns from the index, and in cells. */
  readonly fromTurn: number;
  readonly firstCell: number;
  readonly cellCount: number;
  /** The sync before it. */
  readonly syncCells: number;
  /** From its end to the next sync; below 0 if it runs over that. */
  readonly gapCells: number;
  /** In hexadecimal. */
  readonly mark: string;
  readonly checksum?: Checksum;
  readonly good: boolean;
  readonly weakCells: number;
}

/** A header with its data, or either of them alone. */
export interface ListedSector {
  /** The number in its header; null for data that follows no header. */
  readonly sector: number | null;
  readonly status: SectorStatus;
  readonly header?: ListedField & { readonly values: Readonly<Record<string, number>> };
  /** `tags` are an Apple 3.5 sector's tags, or an Amiga sector's label. */
  readonly data?: ListedField & { readonly bytes: Uint8Array; readonly tags?: Uint8Array };
  /** What is odd about it, in phrases. */
  readonly notes: readonly string[];
}

export interface TrackListing extends Position {
  /** Null if the track has no standard field. */
  readonly encoding: string | null;
  /** How the track's format differs from the standard. The statuses and computed checksums allow for these changes. */
  readonly changes: readonly FormatChange[];
  /** 0 on blank surface. */
  readonly cellCount: number;
  /** On an FM or MFM track. */
  readonly cellsPerByte?: number;
  /** Which turn is listed, of how many. Only a capture has several. */
  readonly turn: number;
  readonly turnCount: number;
  /** In the order in which they pass the head. */
  readonly sectors: readonly ListedSector[];
  /** An index mark, and what follows each other sync. The `mark` of an "other" is its first raw bytes or words. */
  readonly others: readonly (ListedField & { readonly kind: "index" | "other" })[];
  /** The usual sectors that have no header. */
  readonly missing: readonly number[];
  /** What else the track holds, in phrases. */
  readonly notes: readonly string[];
}

/** `turn` picks one of a capture's turns, from 0. The default is the one that differs least from the others. */
export function listSectors(disk: Disk, track: number, head = 0, turn?: number): TrackListing {
  checkPosition(checkDisk(disk), track, head);
  const fault = disk.fault(track, head);
  if (fault) throw new BitslipError("bad-file", fault);
  const content = disk.track(track, head);
  const position = { track, head };
  const turns = content ? turnCount(content) : 1;
  if (turn !== undefined) checkInteger("turn", turn, 0, turns - 1);
  if (!content) {
    const nothing = {
      changes: [],
      sectors: [],
      others: [],
      missing: [],
      notes: ["unformatted: the image has nothing here"],
    };
    return { ...position, encoding: null, cellCount: 0, turn: 0, turnCount: 1, ...nothing };
  }

  const read = turnReader(disk);
  const shown = read(content, position, turn);
  const { cells, fields, encoding, cellsPerByte } = shown;
  const weak = new Uint8Array(cells.cellCount);
  for (const range of cells.weak ?? []) fillRange(weak, range, 1);
  const listed = new Map(fields.map((field, i) => [field, listedField(shown, i, weak)]));
  const list = (field: FoundField): ListedField => listed.get(field) as ListedField;
  const betterTurns = goodOnOtherTurns(content, shown, (other) => read(content, position, other));

  // A 1571's track 1 is the cylinder 0 of its MFM.
  const ownTrack = shown.medium === disk.medium ? track : track - 1;

  const sectors = shown.sectors.map((found): ListedSector => {
    const { header, data, status } = found;
    const sector = header?.values?.sector ?? null;
    const notes = notesOn(found, shown, ownTrack, list);
    if (status !== "good" && betterTurns.has(sector)) notes.push(`good on turn ${betterTurns.get(sector)}`);
    return {
      sector,
      status,
      ...(header?.values && { header: { ...list(header), values: header.values } }),
      ...(data?.bytes && { data: { ...list(data), bytes: data.bytes, ...(data.tags && { tags: data.tags }) } }),
      notes,
    };
  });
  return {
    ...position,
    encoding: encoding ?? null,
    changes: shown.changes ?? [],
    cellCount: cells.cellCount,
    ...(cellsPerByte && { cellsPerByte }),
    turn: shown.turn,
    turnCount: turns,
    sectors,
    others: fields.flatMap(({ kind }, i) => (kind === "index" || kind === "other" ? { kind, ...list(fields[i]) } : [])),
    missing: encoding ? shown.usualSectors.filter((number) => !fields.some((field) => sectorOf(field) === number)) : [],
    notes: [...dosNotes(disk, position), ...describeContents(shown.medium, content, shown)],
  };
}

function checkPosition({ medium }: Disk, track: number, head: number): void {
  checkInteger("head", head, 0, 1);
  if (!(typeof track === "number" && isTrackNumber(track)))
    throw new BitslipError("bad-argument", `a disk has no track ${String(track)}`);
  if (medium === "commodore") checkCommodoreTrack(track);
}

/** The DOS of a 1581 counts in another way than its IDs do. */
function dosNotes(disk: Disk, { track, head }: Position): string[] {
  return isD81(disk) ? [`the DOS's track ${track + 1}, blocks ${head === 1 ? "0-19" : "20-39"}, two to a sector`] : [];
}

function listedField({ cells, fields }: Turn, index: number, weak: Mask): ListedField {
  const field = fields[index];
  const { firstCell, cellCount, mark, checksum, good } = field;
  return {
    fromTurn: placeOf(cells, rangeOf(field)).fromTurn ?? 0,
    firstCell,
    cellCount,
    syncCells: syncBefore(cells, fields, index),
    gapCells: field.kind === "other" ? 0 : roomAfter(cells, fields, index) - cellCount,
    mark,
    ...(checksum && { checksum }),
    good,
    weakCells: cells.weak ? countIn(weak, rangeOf(field)) : 0,
  };
}

function notesOn(found: FoundSector, turn: Turn, track: number, list: (field: FoundField) => ListedField): string[] {
  const { header, data } = found;
  const notes: string[] = [];
  if (header?.values && header.good) {
    const { sector, track: named } = header.values;
    const twins = turn.sectors.filter((other) => other.header?.good && other.header.values?.sector === sector);
    if (twins.length > 1) notes.push(`duplicate, ${twins.indexOf(found) + 1} of ${twins.length}`);
    const { standsFor = header.values } = header;
    if (!isOwnTrack(standsFor.track, track)) notes.push(`names track ${named}`);
    if (standsFor.sector !== sector) notes.push(`stands for sector ${standsFor.sector}`);
  }
  if (!header) notes.push("orphan");
  for (const field of [header, data]) {
    if (!field) continue;
    const { weakCells, gapCells } = list(field);
    const own = [...field.notes];
    if (weakCells > 0) own.push(counted(weakCells, "weak cell"));
    if (gapCells < 0 && turn.fields.length > 1) own.push("runs over the next field");
    if (own.length > 0) notes.push(`${field.kind}: ${own.join(", ")}`);
  }
  return notes;
}

/** For each sector number, the first other turn of a capture on which it is good. */
function goodOnOtherTurns(content: Track, shown: Turn, read: (turn: number) => Turn): Map<number | null, number> {
  const turns = new Map<number | null, number>();
  if (shown.sectors.every(({ status }) => status === "good")) return turns;
  for (let turn = turnCount(content) - 1; turn >= 0; turn--) {
    if (turn === shown.turn) continue;
    for (const { header, status } of read(turn).sectors)
      if (status === "good" && header?.values) turns.set(header.values.sector, turn);
  }
  return turns;
}
