/** One turn of a track: its cells, and its fields put together as sectors. Listing and comparing both start here. */
import type { Disk, Medium, Position } from "../disk/disk.js";
import { compareTurns, timedCells } from "../disk/survey.js";
import type { CellTrack, Track } from "../disk/track.js";
import { masterId, trackSectors } from "../encodings/commodore/decode.js";
import { isMfmTrack } from "../encodings/commodore/mfm-1571.js";
import { numberDueAt } from "../encodings/commodore/sides.js";
import type { SectorStatus } from "../encodings/encoding.js";
import { apple2Fields } from "./apple2.js";
import { commodoreFields } from "./commodore.js";
import { type FoundField, type FoundTrack, onRing } from "./field.js";
import { apple2Formats, commodoreFormats } from "./formats.js";
import { macFields } from "./mac.js";
import { mfmFields } from "./mfm.js";

/** A header with its data, or either of them alone. */
export interface FoundSector {
  readonly header?: FoundField;
  readonly data?: FoundField;
  readonly status: SectorStatus;
}

export interface Turn extends FoundTrack {
  /** The disk's; but "mfm" for a 1571's MFM track. */
  readonly medium: Medium;
  /** Which of a capture's turns this is. */
  readonly turn: number;
  /** As they were recorded. In a capture's typical turn, `weak` has those that its other turns dispute. */
  readonly cells: CellTrack;
  /** Like `fields`, in the order in which they pass the head. */
  readonly sectors: readonly FoundSector[];
}

/** Reads a turn of the track at a position: by default, the most typical. */
export type TurnReader = (content: Track, position: Position, turn?: number) => Turn;

export function turnReader(disk: Disk): TurnReader {
  const diskId = disk.medium === "commodore" ? masterId(disk) : undefined;
  const find = (medium: Medium, content: Track, position: Position, cells: CellTrack, turn: number): FoundTrack => {
    const { track } = position;
    if (medium === "mfm") return mfmFields(cells, position);
    if (medium === "apple-3.5") return macFields(cells, track);
    // Under a changed nibble table, a track may pass by the standard one too, with the wrong bytes.
    if (medium === "apple-5.25") return apple2Fields(cells, track, apple2Formats(disk).get(content), turn);
    const number = numberDueAt(cells, position);
    const isWhole =
      Number.isInteger(track) && trackSectors(cells, track, diskId, number).every(({ status }) => status === "good");
    return commodoreFields(cells, track, number, diskId, isWhole ? undefined : commodoreFormats(disk).get(content));
  };
  return (content, position, wanted) => {
    const { turn, cells } =
      wanted === undefined ? typicalTurn(content) : { turn: wanted, cells: timedCells(content, wanted) };
    const medium = disk.medium === "commodore" && isMfmTrack(cells) ? "mfm" : disk.medium;
    const found = find(medium, content, position, cells, turn);
    const fields = inOrder(cells, found.fields);
    return { ...found, medium, turn, cells, fields, sectors: sectorsIn(fields) };
  };
}

function typicalTurn(content: Track): { turn: number; cells: CellTrack } {
  if (content.kind === "cells") return { turn: 0, cells: content };
  const { turn, cells, disputed } = compareTurns(content);
  return { turn, cells: disputed.length > 0 ? { ...cells, weak: [...(cells.weak ?? []), ...disputed] } : cells };
}

function inOrder(cells: CellTrack, found: readonly FoundField[]): FoundField[] {
  return found
    .toSorted((a, b) => a.firstCell - b.firstCell)
    .map((field, i, all) =>
      field.kind === "other" ? { ...field, cellCount: Math.max(roomAfter(cells, all, i), 0) } : field,
    );
}

/** The cells from a field's first to the next field's sync. */
export function roomAfter(cells: CellTrack, fields: readonly FoundField[], index: number): number {
  const next = (index + 1) % fields.length;
  return distanceToNext(cells, fields, index) - syncBefore(cells, fields, next);
}

/** A good field may end in bytes that look like the next one's sync, and they are its own. */
export function syncBefore(cells: CellTrack, fields: readonly FoundField[], index: number): number {
  const before = (index || fields.length) - 1;
  const free = distanceToNext(cells, fields, before) - fields[before].cellCount;
  return fields[before].good && free >= 0 ? Math.min(fields[index].syncCells, free) : fields[index].syncCells;
}

function distanceToNext(cells: CellTrack, fields: readonly FoundField[], index: number): number {
  return onRing(cells, fields[(index + 1) % fields.length].firstCell - fields[index].firstCell) || cells.cellCount;
}

function sectorsIn(fields: readonly FoundField[]): FoundSector[] {
  const dataByHeader = new Map(fields.map((field) => [field.header, field]));
  return fields.flatMap((field): FoundSector[] => {
    if (field.kind === "data" && !field.header) return [{ data: field, status: "no-header" }];
    if (field.kind !== "header") return [];
    const data = dataByHeader.get(field);
    return [{ header: field, data, status: statusOf(field, data) }];
  });
}

function statusOf(header: FoundField, data: FoundField | undefined): SectorStatus {
  if (header.oddMark) return "no-header";
  if (!header.good) return "bad-header";
  if (header.foreign) return "wrong-id";
  if (!data || data.oddMark) return "no-data";
  return data.good ? "good" : "bad-data";
}
