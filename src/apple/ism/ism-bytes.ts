/**
 * What the ISM's reader makes of clean MFM cells, worked out many cells at a time. Each function starts just after the
 * pulse of a cell, stops before `endCell`, and returns the cell of the last pulse that it has taken. Passing
 * gaps and sync in this way makes the reading of sectors a third faster.
 */
import type { CleanCells } from "../drives/clean-cells.js";
import type { EventList } from "../iwm/event-list.js";
import { AFTER_LONG } from "./ism-constants.js";
import type { Separator } from "./separator.js";

/** A byte's 16 cells, with the data cell before them, and the clock and data cells after them. */
enum Frame {
  cells = 19,
  data = 0x55555,
  clocks = 0x2aaaa,
}

/** Stops at the end of a middle or a long interval, having passed no run of more than 28 others. */
export function passGap(clean: CleanCells, cell: number, endCell: number): number {
  let lastCell = cell;
  for (let from = cell; from + 16 <= endCell; from += 14) {
    const cells = clean.read(from, 16);
    const ends = cells & ~(cells >> 1) & ~(cells >> 2) & 0x3fff;
    if (ends === 0) break;
    lastCell = from + Math.clz32(ends & -ends) - 16;
  }
  return lastCell;
}

/** Passes only short intervals. */
export function passSync(clean: CleanCells, fromCell: number, endCell: number): number {
  let cell = fromCell;
  while (cell + 8 < endCell && clean.read(cell + 1, 8) === 0x55) cell += 8;
  return cell;
}

/** Lists whole bytes, up to one that breaks MFM's rule for clocks. */
export function takeBytes(
  separator: Separator,
  clean: CleanCells,
  fromCell: number,
  endCell: number,
  events: EventList,
): number {
  // A 0 is known from its clock, so the last pulse was either that clock or a 1.
  const lastBit = separator.context & 1;
  const dataCell = fromCell + 1 - lastBit;
  if (clean.read(dataCell, 1) !== lastBit) return fromCell;
  const missingBits = Math.clz32(separator.bits) - 23;
  let earlier = (separator.bits << missingBits) & 0xff;
  let missing = (1 << missingBits) - 1;
  let cell = fromCell;
  for (let from = dataCell + 2 * missingBits - 16; from + Frame.cells <= endCell; from += 16) {
    const frame = clean.read(from, Frame.cells);
    const data = frame & Frame.data;
    if (((frame ^ ((data << 1) | (data >> 1))) & Frame.clocks) !== Frame.clocks) break;
    // The first pulse in the frame's last four cells ends the byte.
    cell = (from + Frame.cells - 4 + Math.clz32(frame << 28)) | 0;
    events.add(clean.offsetOf(cell) + 1, earlier | (packed(data >> 2) & missing));
    earlier = 0;
    missing = 0xff;
  }
  if (cell === fromCell) return cell;
  const cellsPastByte = ((cell - dataCell - 2 * missingBits + 1) & 15) - 1;
  const newBit = ~cellsPastByte & 1;
  separator.bits = cellsPastByte > 0 ? 2 | newBit : 1;
  separator.context = (clean.read(cell - 2, 1) === 1 ? 0 : AFTER_LONG) | newBit;
  return cell;
}

/** Bits 0, 2, 4 and so on up to 14, side by side. */
function packed(cells: number): number {
  const pairs = (cells | (cells >> 1)) & 0x3333;
  const fours = (pairs | (pairs >> 2)) & 0x0f0f;
  return (fours | (fours >> 4)) & 0xff;
}
