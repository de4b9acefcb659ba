/** Finds the blocks of a track: each begins at a sync, and ends with the fill that leads up to the next. */
import type { CellTrack } from "../../disk/track.js";
import { AMIGA_SECTOR_BYTES, scanAmiga } from "../../encodings/mfm/amiga.js";
import { scanIbm } from "../../encodings/mfm/ibm-scan.js";
import { SYNC_A1, SYNC_C2 } from "../../encodings/mfm/modulation.js";
import { CellPattern } from "../../encodings/mfm/pattern.js";
import { type Block, type Layout, MIN_GAP_CELLS } from "./blocks.js";
import { Density } from "./density.js";
import { blockOf } from "./elements.js";
import { type FoundGap, fillStarts, findGap } from "./gaps.js";
import { type Ring, WORD_CELLS } from "./ring.js";

/** Where a block begins. */
interface Mark {
  readonly cell: number;
  /** The cells that its sector takes, which are not gap however plain they are. */
  readonly fieldCells: number;
  /** FM, which IPF can hold only as raw cells. */
  readonly raw?: boolean;
}

const INDEX_MARK = new CellPattern((SYNC_C2 << 8) | (SYNC_C2 >> 8));
const SYNCS = new CellPattern((SYNC_A1 << 8) | (SYNC_A1 >> 8));
const AMIGA_SECTOR_CELLS = WORD_CELLS * (30 + AMIGA_SECTOR_BYTES);
const LONG_FILL_CELLS = 32 * WORD_CELLS;

/** The track at one density. If it has a splice that no gap can hold, the layout has none. */
export function uniformLayout(track: CellTrack, ring: Ring): Layout {
  const marks = marksOf(track, ring);
  const spliced = track.splice === undefined ? undefined : spliceGap(ring, marks, track.splice);
  const startCell = spliced?.to ?? marks[0].cell;
  const end = startCell + ring.cellCount;
  const dataEnd = end - (spliced?.found.gap.cellCount ?? 0);
  const inner = marks
    .map((mark) => ({ ...mark, cell: ring.onOrAfter(startCell, mark.cell) }))
    .filter(({ cell }) => cell < dataEnd)
    .sort((a, b) => a.cell - b.cell);
  if (inner[0]?.cell !== startCell) inner.unshift({ cell: startCell, fieldCells: 0 });

  const blocks = inner.flatMap(({ cell, fieldCells, raw = false }, i): Block[] => {
    const isLast = i === inner.length - 1;
    if (isLast && spliced) {
      const { found } = spliced;
      if (!found.raw || (raw && !ring.hasWeak(cell, dataEnd))) return [blockOf(ring, cell, end, found)];
      return [blockOf(ring, cell, dataEnd), blockOf(ring, dataEnd, end, found)];
    }
    const to = isLast ? end : inner[i + 1].cell;
    const froms = fillStarts(ring, cell + fieldCells <= to ? cell + fieldCells : cell, to);
    const search = {
      froms,
      to,
      raw: raw && !ring.hasWeak(cell, to),
      splice: isLast ? ("unknown" as const) : undefined,
    };
    return [blockOf(ring, cell, to, findGap(ring, search))];
  });
  return { startCell: startCell % ring.cellCount, blocks, density: Density.uniform, densityKey: 0 };
}

/** At least one, ascending, in the turn from the ring's origin. */
function marksOf(track: CellTrack, ring: Ring): Mark[] {
  const firstOfRun = (pattern: CellPattern, word: number, fieldWords: number): Mark[] =>
    pattern
      .findIn(track)
      .filter((cell) => ring.value(ring.origin + cell - WORD_CELLS, WORD_CELLS) !== word)
      .filter((cell) => ring.value(ring.origin + cell + WORD_CELLS, WORD_CELLS) === word)
      .map((cell) => ({ cell, fieldCells: fieldWords * WORD_CELLS }));
  const ibm = scanIbm(track).map(({ id, data = id, modulation, cellsPerByte }) => ({
    cell: id.firstCell,
    fieldCells: ring.onOrAfter(id.firstCell, data.firstCell) + data.cellCount - id.firstCell,
    raw: modulation === "fm" && cellsPerByte === WORD_CELLS,
  }));
  let marks: Mark[] = scanAmiga(track)
    .filter(({ headerGood }) => headerGood)
    .map(({ firstCell }) => ({ cell: firstCell, fieldCells: AMIGA_SECTOR_CELLS }));
  if (ibm.length > 0) marks.push(...ibm, ...firstOfRun(INDEX_MARK, SYNC_C2, 4).slice(0, 1));
  if (marks.length === 0) marks = firstOfRun(SYNCS, SYNC_A1, 3);
  if (marks.length === 0) marks = fillEnds(ring);
  if (marks.length === 0)
    marks = [
      {
        cell: track.splice === undefined ? 0 : (track.splice + 2 * (track.cellCount >> 2)) % track.cellCount,
        fieldCells: 0,
      },
    ];
  return marks
    .map((mark) => {
      let cell = ring.origin + mark.cell;
      // A weak range is not to be parted.
      while (cell > ring.origin + mark.cell - ring.cellCount && ring.isWeak(cell - 1) && ring.isWeak(cell)) cell--;
      return { ...mark, cell: ring.onOrAfter(ring.origin, cell) };
    })
    .sort((a, b) => a.cell - b.cell);
}

/** In a format with syncs of its own, a record begins where a long fill ends. */
function fillEnds(ring: Ring): Mark[] {
  const marks: Mark[] = [];
  const { origin, cellCount } = ring;
  for (let at = origin - Math.min(LONG_FILL_CELLS, cellCount); at < origin + cellCount; ) {
    const end = ring.fillEnd(at, origin + cellCount);
    const isFill = end - at >= LONG_FILL_CELLS && !ring.isWeak(end - 1);
    // At a splice the fill only changes step.
    const goesOn = (): boolean => ring.fillEnd(end + 2, end + 4 * WORD_CELLS) === end + 4 * WORD_CELLS;
    if (isFill && end >= origin && end < origin + cellCount && !goesOn()) {
      marks.push({ cell: (ring.isClock(end - 2) ? end : end - 1) - origin, fieldCells: 0 });
    }
    at = end;
  }
  return marks;
}

/** The widest gap round the splice: up to the next mark if it can be, and in raw cells if it must be. */
function spliceGap(ring: Ring, marks: readonly Mark[], cell: number): { to: number; found: FoundGap } | undefined {
  const splice = ring.origin + (cell % ring.cellCount);
  const next = marks.find((mark) => mark.cell >= splice)?.cell ?? marks[0].cell + ring.cellCount;
  const before = marks.findLast((mark) => mark.cell < splice) ?? marks[marks.length - 1];
  const beforeCell = ring.onOrAfter(splice - ring.cellCount, before.cell);
  const floor = beforeCell + (beforeCell + before.fieldCells <= splice ? before.fieldCells : 0);
  const froms = [...fillStarts(ring, floor, splice), splice, splice - MIN_GAP_CELLS, splice - MIN_GAP_CELLS - 1];
  const fillEnd = ring.fillEnd(splice + 2, next);
  for (const raw of before.raw ? [true] : [false, true]) {
    for (const to of [next, fillEnd, fillEnd - 1, splice, splice + MIN_GAP_CELLS, splice + MIN_GAP_CELLS + 1]) {
      const found = findGap(ring, { froms: froms.filter((from) => to - from <= ring.cellCount), to, raw, splice });
      if (found) return { to: ring.onOrAfter(ring.origin, to), found };
    }
  }
  return undefined;
}
