/** The parts of a track that may hold data, and that no decoder gives: formats of their own, keys, lost fields. */
import { covers } from "../disk/cells.js";
import type { CellRange } from "../disk/track.js";
import { type FoundField, isStandard, overlap, rangeOf } from "../listing/field.js";
import { countIn, fillerMask, fillRange, type Mask, runsIn } from "../listing/surface.js";
import { isWhole, numberOf, type Side } from "./side.js";

/**
 * Gaps hold splices, and scraps of what was there before. Between two sectors that were read, it takes as much as the
 * smallest sector to be more than that; and twice as much with no sync before it, like the tail of an old GCR sector.
 */
const MIN_HIDDEN_BYTES = 128;
/** A data field may be bad because it is longer than it says. More than a splice after it is taken for its rest. */
const MIN_TAIL_BYTES = 8;
/** What was taken for its checksum and padding is then data too. */
const CHECKSUM_BYTES = 4;

/** Undefined if all of the track is sectors, gaps and noise. */
export function unreadMask(side: Side): Mask | undefined {
  const { cells, noise, medium } = side;
  const read = readFields(side);
  const covered = new Uint8Array(cells.cellCount);
  for (const field of read) fillRange(covered, withSync(field), 1);
  const lost = side.fields.filter((field) => isStandard(field) && !read.has(field));
  const holds = (gap: CellRange, field: FoundField): boolean => overlap(cells, gap, rangeOf(field));

  const { cellsPerByte = 8 } = side;
  const leastCells = MIN_HIDDEN_BYTES * cellsPerByte;
  const bad = side.sectors.flatMap(({ data }, i) => (data && !data.good && !isWhole(side.best[i]) ? data : []));
  const followsBad = (gap: CellRange): boolean => bad.some((field) => covers(cells, rangeOf(field), gap[0] - 1));
  const lacksData =
    side.best.some(({ data }) => !data) ||
    side.usualSectors.some((number) => !side.best.some((sector) => numberOf(sector) === number));
  // Where a sector is known or likely to lie, a single cell counts.
  const isSuspect = (gap: CellRange): boolean =>
    read.size === 0 || lost.some((field) => holds(gap, field)) || (lacksData && gap[1] >= 2 * leastCells);
  const gaps = runsIn(covered, 0).filter((gap) => gap[1] >= leastCells || isSuspect(gap) || followsBad(gap));
  if (gaps.length === 0) return undefined;

  const filler = fillerMask(medium, cells, gaps);
  // In a field whose checksum holds, what looks like filler is data.
  for (const field of lost) if (field.good) fillRange(filler, rangeOf(field), 0);
  const mask = new Uint8Array(cells.cellCount);
  for (const gap of gaps) {
    for (let i = 0; i < gap[1]; i++) {
      const cell = (gap[0] + i) % mask.length;
      if (!noise[cell] && !filler[cell]) mask[cell] = 1;
    }
    const hasSync = medium === "mfm" || side.fields.some((field) => field.kind === "other" && holds(gap, field));
    const held = countIn(mask, gap);
    if (followsBad(gap) && held >= MIN_TAIL_BYTES * cellsPerByte)
      fillRange(mask, [gap[0] - CHECKSUM_BYTES * cellsPerByte, CHECKSUM_BYTES * cellsPerByte], 1);
    else if (!isSuspect(gap) && held < (hasSync ? 1 : 2) * leastCells) fillRange(mask, gap, 0);
  }
  return mask.includes(1) ? mask : undefined;
}

/** The fields that comparing by sector takes care of. */
function readFields(side: Side): Set<FoundField> {
  const read = new Set<FoundField>();
  for (const [i, { header, data }] of side.sectors.entries()) {
    if (!header) continue;
    // A sector that is whole on another turn of a capture has been read, whatever this turn makes of it.
    if (data && (isWhole(side.best[i]) || (header.exact && data.exact && !runsOver(side, data))))
      read.add(header).add(data);
    // A changed format's data may look like a header by chance, but then it seldom ends like one too.
    else if (!data && header.good && header.exact && header.notes.length === 0) read.add(header);
  }
  return read;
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
