/** The parts of a track that may hold data, and that no standard decoder gives: changed formats, keys, lost fields. */
import type { CellRange } from "../disk/track.js";
import { type FoundField, isStandard } from "../listing/field.js";
import { countIn, fillerMask, fillRange, type Mask, runsIn } from "../listing/surface.js";
import { rangeOf } from "../listing/turn.js";
import { isWhole, numberOf, type Side } from "./side.js";

/**
 * Gaps hold splices, and scraps of what was there before. Between two sectors that were read, it takes as much as the
 * smallest sector to be more than that.
 */
const MIN_HIDDEN_BYTES = 128;

/** Undefined if all of the track is sectors, gaps and noise. */
export function unreadMask(side: Side): Mask | undefined {
  const { cells, noise, best, usualSectors, medium } = side;
  // A sector that is whole on another turn of a capture has been read, whatever this turn makes of it.
  const read = side.sectors.filter(
    (sector, i) => isWhole(best[i]) || (sector.header?.exact && sector.data?.exact && !runsOver(side, sector.data)),
  );
  const readFields = read.flatMap(({ header, data }) => [header, data]).filter((field) => field !== undefined);
  const covered = new Uint8Array(cells.cellCount);
  for (const field of readFields) fillRange(covered, withSync(field), 1);

  const leastCells = MIN_HIDDEN_BYTES * (side.cellsPerByte ?? 8);
  const lacksSectors = usualSectors.some((number) => !best.some((sector) => numberOf(sector) === number));
  const lost = new Uint8Array(cells.cellCount);
  for (const field of side.fields)
    if (isStandard(field) && !readFields.includes(field)) fillRange(lost, rangeOf(field), 1);
  const isSuspect = (gap: CellRange): boolean =>
    read.length === 0 || countIn(lost, gap) > 0 || (lacksSectors && gap[1] >= 2 * leastCells);
  const gaps = runsIn(covered, 0).filter((gap) => gap[1] >= leastCells || isSuspect(gap));
  if (gaps.length === 0) return undefined;

  const filler = fillerMask(medium, cells);
  const content = lost.map((isLost, cell) => (covered[cell] || noise[cell] || (filler[cell] && !isLost) ? 0 : 1));
  const unread = new Uint8Array(cells.cellCount);
  for (const gap of gaps) if (isSuspect(gap) || countIn(content, gap) >= leastCells) fillRange(unread, gap, 1);
  const mask = unread.map((isUnread, cell) => isUnread & content[cell]);
  return mask.includes(1) ? mask : undefined;
}

function withSync({ firstCell, cellCount, syncCells }: FoundField): CellRange {
  return [firstCell - syncCells, cellCount + syncCells];
}

/** An FM or MFM field gives only its data cells, so a bad one that takes in other marks has not told all. */
function runsOver({ cells, fields }: Side, data: FoundField): boolean {
  const isInside = ({ firstCell }: FoundField): boolean =>
    (firstCell - data.firstCell + cells.cellCount) % cells.cellCount < data.cellCount;
  return !data.good && fields.some((field) => field !== data && isInside(field));
}
