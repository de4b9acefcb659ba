/** Apple 3.5-inch GCR straight from cells, with no drive. */
import { cellAt, cellsAt } from "../../disk/cells.js";
import type { Disk } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import { type CellTrack, type Track, turnCount } from "../../disk/track.js";
import type { Encoding, Field } from "../encoding.js";
import {
  ADDRESS_MARK,
  ADDRESS_NIBBLES,
  type Address,
  type Checked,
  type Content,
  DATA_MARK,
  DATA_MARK_WITHIN,
  DATA_NIBBLES,
  decodeAddress,
  decodeData,
} from "./fields.js";
import { sectorsOfSides, TrackTally } from "./tally.js";
import { CYLINDERS } from "./zones.js";

interface Found<T> {
  readonly value: Checked<T>;
  /** The field's cells, from its mark on. */
  readonly firstCell: number;
  readonly endCell: number;
}

interface FoundSector {
  readonly address: Found<Address>;
  readonly content?: Found<Content>;
}

export const MAC_GCR: Encoding = {
  name: "Mac GCR",
  media: ["apple-3.5"],
  imageExtension: "img",
  fields: (track) =>
    findSectors(track).flatMap(({ address, content }) => [
      ...fieldsOf(track, "header", address, address.value),
      ...(content ? fieldsOf(track, "data", content, address.value) : []),
    ]),
  sectors: (disk) => sectorsOfSides(tallySides(disk)),
  sectorsOn: (content, { track, head }) => tallyOf(content, track, head).sectors,
};

/** Each side's tracks, by cylinder. */
export function tallySides(disk: Disk): TrackTally[][] {
  return [0, 1].map((head) => Array.from({ length: CYLINDERS }, (_, cylinder) => tallyTrack(disk, cylinder, head)));
}

export function tallyTrack(disk: Disk, cylinder: number, head: number): TrackTally {
  return tallyOf(disk.track(cylinder, head), cylinder, head);
}

function tallyOf(track: Track | undefined, cylinder: number, head: number): TrackTally {
  const tally = new TrackTally(cylinder, head);
  for (let turn = 0; track && turn < turnCount(track) && !tally.complete; turn++) {
    for (const { address, content } of findSectors(asCells(track, turn))) tally.add(address.value, content?.value);
  }
  return tally;
}

function findSectors(track: CellTrack): FoundSector[] {
  const sectors: FoundSector[] = [];
  const nibbles = new Uint8Array(DATA_NIBBLES);
  for (let cell = 0; ; ) {
    const firstCell = findMark(track, ADDRESS_MARK, cell, track.cellCount);
    if (firstCell < 0) return sectors;
    cell = frame(track, firstCell + 24, nibbles.subarray(0, ADDRESS_NIBBLES));
    const address = { value: decodeAddress(nibbles), firstCell, endCell: cell };
    const dataCell = findMark(track, DATA_MARK, cell, cell + DATA_MARK_WITHIN * 10);
    if (dataCell < 0 || findMark(track, ADDRESS_MARK, cell, dataCell) >= 0) {
      sectors.push({ address });
      continue;
    }
    const endCell = frame(track, dataCell + 24, nibbles);
    const content = { value: decodeData(nibbles), firstCell: dataCell, endCell };
    sectors.push({ address, content });
    // Another sector may begin inside a field that was cut short.
    if (content.value.good) cell = endCell;
  }
}

/** The first cell from `fromCell` up to `endCell` at which a mark begins, or -1. */
function findMark(track: CellTrack, mark: number, fromCell: number, endCell: number): number {
  for (let cell = fromCell; cell < endCell; cell++) if (cellsAt(track, cell, 24) === mark) return cell;
  return -1;
}

/** Fills `nibbles` as an IWM frames them, and returns the cell after the last. A blank stretch gives zeros. */
function frame(track: CellTrack, fromCell: number, nibbles: Uint8Array): number {
  let cell = fromCell;
  for (let i = 0; i < nibbles.length; i++, cell += 8) {
    const cells = cellsAt(track, cell, 24);
    const skipped = Math.min(Math.clz32(cells) - 8, 16);
    cell += skipped;
    nibbles[i] = cells >> (16 - skipped);
  }
  return cell;
}

/** The field, after the run of sync bytes that leads up to it. */
function fieldsOf(track: CellTrack, kind: "header" | "data", found: Found<unknown>, { sector }: Address): Field[] {
  const { firstCell, endCell, value } = found;
  const place = (from: number, to: number): Pick<Field, "firstCell" | "cellCount"> => ({
    firstCell: (from + track.cellCount) % track.cellCount,
    cellCount: Math.min(to - from, track.cellCount),
  });
  let syncCell = firstCell;
  for (let from = syncCell; firstCell - from < track.cellCount - 10; syncCell = from) {
    for (let zeros = 0; zeros < 2 && cellAt(track, from - 1) === 0; zeros++) from--;
    from -= 8;
    if (cellsAt(track, from, 8) !== 0xff) break;
  }
  const field: Field = { kind, ...place(firstCell, endCell), good: value.good, sector };
  return syncCell < firstCell ? [{ kind: "sync", ...place(syncCell, firstCell), good: true }, field] : [field];
}
