/** Finds the words that an FM or MFM track is meant to be framed from, whether or not its format is a standard one. */
import { cellsAt } from "../../disk/cells.js";
import type { CellTrack } from "../../disk/track.js";
import { scanAmiga } from "./amiga.js";
import { FM_MARK_CLOCKS, type IbmSector, scanIbm } from "./ibm-scan.js";
import { dataOf, fmCells, mfmCells, SYNC_A1 } from "./modulation.js";
import { CellPattern } from "./pattern.js";

export interface SyncMark {
  readonly word: number;
  /** The first cell after it. It may lie past the end of the ring. */
  readonly endCell: number;
}

/** Each is followed by its own place in this list. */
const COPYLOCK_SYNCS = [0x8a91, 0x8a44, 0x8a45, 0x8a51, 0x8912, 0x8911, 0x8914, 0x8915, 0x8944, 0x8945, 0x8951];
const COPYLOCK_SECTOR_CELLS = { min: 8200, max: 10_000 };
const MIN_COPYLOCK_SECTORS = 8;
export const LONG_TRACK_SYNCS = new Map([
  [0x4454, "PROTEC"],
  [0x4124, "Protoscan"],
  [0xa144, "Silmarils or Infogrames"],
]);
/** A gap repeats one word for at least this long. */
const GAP_CELLS = 48;
/** A splice may leave an odd word after a gap, but not the same one this often. */
const MIN_LONE_MARKS = 3;

/** In the order in which they pass the head. */
export function syncMarks(track: CellTrack): SyncMark[] {
  const ibm = scanIbm(track);
  if (ibm[0]?.modulation === "fm") return ibm.flatMap(fmMarks);
  const isStandard = ibm.some(({ id }) => id.good) || scanAmiga(track).some(({ headerGood }) => headerGood);
  const copylock = isStandard ? [] : copylockMarks(track);
  const others = isStandard || copylock.length > 0 ? copylock : customMarks(track);
  const marks = [...others];
  for (let cell = 0; cell < track.cellCount; cell++) {
    // Copylock's 8912 is a 4489 that is one cell late.
    if (cellsAt(track, cell, 16) === SYNC_A1 && others.every(({ endCell }) => Math.abs(endCell - 16 - cell) >= 16))
      marks.push(markAt(track, cell));
  }
  return marks.sort((a, b) => a.endCell - b.endCell);
}

/** None, unless most of the eleven are there. */
export function copylockMarks(track: CellTrack): SyncMark[] {
  const places = COPYLOCK_SYNCS.map((sync, index) =>
    new CellPattern((sync << 8) | (mfmCells(index, sync & 1) >> 8))
      .findIn(track)
      .filter((cell) => dataOf(cellsAt(track, cell + 16, 16)) === index)
      .slice(0, 16),
  );
  // Noise may have these words too, but not one sector apart and in order.
  const follows = (from: number, to: number): boolean => {
    const distance = (to - from + track.cellCount) % track.cellCount;
    return distance >= COPYLOCK_SECTOR_CELLS.min && distance <= COPYLOCK_SECTOR_CELLS.max;
  };
  const marks = places.flatMap((own, i) => {
    const cell = own.find(
      (each) => places[i - 1]?.some((from) => follows(from, each)) || places[i + 1]?.some((to) => follows(each, to)),
    );
    return cell === undefined ? [] : markAt(track, cell);
  });
  return marks.length >= MIN_COPYLOCK_SECTORS ? marks : [];
}

function markAt(track: CellTrack, cell: number): SyncMark {
  return { word: cellsAt(track, cell, 16), endCell: cell + 16 };
}

function fmMarks({ modulation, cellsPerByte, id, data }: IbmSector): SyncMark[] {
  const fields = modulation === "fm" ? [id, ...(data ? [data] : [])] : [];
  return fields.map(({ mark, firstCell }) => ({
    word: fmCells(mark, FM_MARK_CLOCKS),
    endCell: firstCell + cellsPerByte,
  }));
}

/**
 * The word that ends a gap, if it is a known sync, or if no data could give it and it comes twice or after several
 * gaps. Where such a lone word begins is a guess, since its first cells may look like the gap.
 */
function customMarks(track: CellTrack): SyncMark[] {
  const wordAt = (cell: number): number => cellsAt(track, cell, 16);
  const ends = gapEnds(track)
    .map((end) => Array.from({ length: 16 }, (_, back) => end - back))
    .filter((starts) => starts.every((cell) => wordAt(cell) !== SYNC_A1));
  const counts = new Map<number, number>();
  for (const cell of ends.flat()) counts.set(wordAt(cell), (counts.get(wordAt(cell)) ?? 0) + 1);
  const countAt = (cell: number): number => counts.get(wordAt(cell)) ?? 0;
  return ends.flatMap((starts) => {
    const odd = starts.filter((cell) => lacksClock(wordAt(cell)));
    const twice = odd.find((cell) => wordAt(cell) === wordAt(cell + 16));
    if (twice !== undefined) return [markAt(track, twice), markAt(track, twice + 16)];
    const lone =
      starts.find((cell) => LONG_TRACK_SYNCS.has(wordAt(cell))) ??
      odd.filter((cell) => countAt(cell) >= MIN_LONE_MARKS).sort((a, b) => countAt(b) - countAt(a))[0];
    return lone === undefined ? [] : markAt(track, lone);
  });
}

/** The first cell that breaks each gap's pattern. Blank surface is no gap. */
function gapEnds(track: CellTrack): number[] {
  const ends: number[] = [];
  for (let cell = -GAP_CELLS, run = 0; cell < track.cellCount; cell++) {
    const cells = cellsAt(track, cell - 16, 17);
    const repeats = cells >> 16 === (cells & 1);
    if (!repeats && run >= GAP_CELLS - 16 && cell >= 0 && !lacksClock(cells >> 1)) ends.push(cell);
    run = repeats ? run + 1 : 0;
  }
  return ends;
}

/** Whether 16 cells are not what MFM makes of any data, whichever of them are taken for the clocks. */
export function lacksClock(word: number): boolean {
  const fits = (cells: number, mask: number): boolean =>
    [0, 1].some((before) => ((mfmCells(dataOf(cells), before) ^ cells) & mask) === 0);
  return !fits(word, 0xffff) && !fits(word >> 1, 0x7fff) && !fits((word >> 1) | 0x8000, 0x7fff);
}
