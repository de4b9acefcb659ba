/** Track formats of the 1541 that have a name. */
import { commonest } from "../base/commonest.js";
import { cellAt, cellsAt } from "../disk/cells.js";
import type { CellTrack } from "../disk/track.js";
import type { Sync } from "../encodings/commodore/decode.js";
import { CellPattern } from "../encodings/mfm/pattern.js";
import { placeOf, type Sign } from "./finding.js";
import { counted } from "./words.js";

const MIN_BLOCKS = 6;
const RAPIDLOK_HEADER = 0x75;
const RAPIDLOK_BLOCK = 0x6b;
const RAPIDLOK_RUN = new CellPattern(0x7b7b7b);
const VMAX_MARKS = [0x49, 0x4b, 0x5a, 0x69, 0xa5];
const VMAX_2_MARK = 0x64a5a5;
/** 160 GCR bytes, and the mark and header between them. */
const VORPAL_SECTOR_CELLS = { min: 1280, max: 1400 };
const PIRATESLAYER = new CellPattern(0xd7d7eb);
const PIRATESLAYER_END = 0xccad;

/** The byte `index` bytes after a sync. */
export function byteAfter(cells: CellTrack, { firstCell, cellCount }: Sync, index = 0): number {
  return cellsAt(cells, firstCell + cellCount + 8 * index, 8);
}

/** For a track that has few standard sectors. */
export function namedFormat(cells: CellTrack, syncs: readonly Sync[]): Sign | undefined {
  const led = (byte: number): number => syncs.filter((sync) => byteAfter(cells, sync) === byte).length;
  if (led(RAPIDLOK_HEADER) >= MIN_BLOCKS) {
    const run = RAPIDLOK_RUN.findIn(cells).length;
    const blocks = `${led(RAPIDLOK_HEADER)} headers that begin 75 and ${counted(led(RAPIDLOK_BLOCK), "block")} that begin 6B`;
    if (run > 0 || led(RAPIDLOK_BLOCK) >= MIN_BLOCKS) {
      return {
        kind: "odd-marks",
        scheme: "RapidLok",
        detail: run > 0 ? `${blocks}, after a run of ${run + 2} x 7B` : blocks,
      };
    }
  }

  const vmax = syncs.filter(
    (sync) =>
      cellsAt(cells, sync.firstCell + sync.cellCount, 24) === VMAX_2_MARK ||
      [0, 1, 2, 3, 4, 5].every((i) => VMAX_MARKS.includes(byteAfter(cells, sync, i))),
  );
  if (vmax.length >= MIN_BLOCKS) {
    const sync = commonest(vmax.map(({ cellCount }) => cellCount)).value;
    const detail = `${vmax.length} blocks that begin with a run of 49, 4B, 5A, 69 or A5, after syncs of ${sync} cells`;
    return { kind: "odd-marks", scheme: "V-MAX!", detail };
  }

  if (syncs.length >= MIN_BLOCKS) return undefined;
  const marks = eightOnes(cells);
  const { value, count } = commonest(marks.slice(1).map((cell, i) => cell - marks[i]));
  if (count < 20 || value < VORPAL_SECTOR_CELLS.min || value > VORPAL_SECTOR_CELLS.max) return undefined;
  return {
    kind: "odd-marks",
    scheme: "Vorpal",
    detail: `${marks.length} marks of eight ones, ${value} cells apart, in place of syncs`,
  };
}

function eightOnes(cells: CellTrack): number[] {
  const found: number[] = [];
  for (let cell = 0, recent = 0; cell < cells.cellCount; cell++) {
    recent = ((recent << 1) | cellAt(cells, cell)) & 0x3ff;
    if (recent === 0x1fe) found.push(cell);
  }
  return found;
}

/** Its key has no sync, so the loader slips bits until the key frames. */
export function pirateSlayerSigns(cells: CellTrack): Sign[] {
  const cell = PIRATESLAYER.findIn(cells).find((each) => cellsAt(cells, each + 24, 16) === PIRATESLAYER_END);
  if (cell === undefined) return [];
  return [
    { kind: "bit-slip", scheme: "PirateSlayer", detail: "the key D7 D7 EB CC AD", ...placeOf(cells, [cell, 40]) },
  ];
}
