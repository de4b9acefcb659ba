/** What the fields of Apple's 5.25 and 3.5 disks have in common. */
import type { CellTrack } from "../disk/track.js";
import { SYNC } from "../encodings/apple2/fields.js";
import { NO_VALUE } from "../encodings/apple2/nibbles.js";
import { type Nibbles, nibblesOf } from "../encodings/apple2/track.js";
import { type FoundField, numbersBelow, otherField } from "./field.js";
import { counted, hexList } from "./words.js";

export const MARK_NIBBLES = 3;
const EPILOGUE = "DE AA";
/** Fewer sync nibbles than this do not bring every framing into step. */
const MIN_SYNCS = 4;
/** Fewer nibbles than this between two syncs are a splice. */
const MIN_OTHER_NIBBLES = 8;
const SHOWN_NIBBLES = 12;

export type Extent = Pick<FoundField, "firstCell" | "cellCount" | "syncCells" | "mark" | "epilogue">;

export function extentOf({ values, cells }: Nibbles, from: number, to: number): Extent {
  let sync = from;
  while (sync > 0 && values[sync - 1] === SYNC) sync--;
  return {
    firstCell: cells[from],
    cellCount: cells[to - 1] + 8 - cells[from],
    syncCells: cells[from] - cells[sync],
    mark: hexList(values.subarray(from, from + MARK_NIBBLES)),
  };
}

export function strayNotes(values: Uint8Array): string[] {
  const count = values.filter((value) => value === NO_VALUE).length;
  return count > 0 ? [`${counted(count, "nibble")} not in the table`] : [];
}

export function endingNotes({ values }: Nibbles, from: number, to: number, wanted: number): string[] {
  const held = to - from - MARK_NIBBLES;
  if (held < wanted) return [`cut short after ${counted(held, "nibble")}`];
  const ending = hexList(values.subarray(to - 2, to));
  return ending === EPILOGUE ? [] : [`ends in ${ending}`];
}

/** What follows each sync that is neither inside one of the fields nor before one. */
export function othersAmong(track: CellTrack, fields: readonly FoundField[]): FoundField[] {
  const nibbles = nibblesOf(track);
  const { values, cells, first, end } = nibbles;
  const isSync = (from: number): boolean =>
    from >= 0 && numbersBelow(MIN_SYNCS).every((i) => values[from + i] === SYNC);
  const isInField = (cell: number): boolean =>
    fields.some(({ firstCell, cellCount }) => (cell - firstCell + track.cellCount) % track.cellCount < cellCount);
  const others: FoundField[] = [];
  for (let i = first; i < end; i++) {
    if (values[i] === SYNC || values[i - 1] !== SYNC || !isSync(i - MIN_SYNCS) || isInField(cells[i])) continue;
    if (numbersBelow(MIN_OTHER_NIBBLES).some((on) => isSync(i + on) || isInField(cells[i + on]))) continue;
    const { syncCells } = extentOf(nibbles, i, i + 1);
    others.push(otherField(cells[i], syncCells, hexList(values.subarray(i, i + SHOWN_NIBBLES))));
  }
  return others;
}
