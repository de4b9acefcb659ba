/** Finds one turn in what a 1541 read from a track in a little more than that. */
import { concatBytes, latin1Text } from "../../base/bytes.js";
import { commonest } from "../../base/commonest.js";
import { cellAt, cellsAt, cellTrack } from "../../disk/cells.js";
import { distinctRepeats } from "../../disk/repeats.js";
import type { CellTrack } from "../../disk/track.js";
import { findHeaders } from "../../encodings/commodore/decode.js";
import { HEADER_MARK } from "../../encodings/commodore/layout.js";

/** How far a turn's length may be from its density's: the speeds of both drives, and long mastered tracks. */
const LENGTH_TOLERANCE = 0.13;
/** A header's bytes, less its filler. */
const TELLING_BYTES = 8;
/** Syncs read a little longer or shorter each time, so a block's place in the second turn is only known this well. */
const DRIFT_BYTES = 8;
/** Where a turn is tried from. Later blocks add nothing, unless all of these were misread. */
const MAX_ANCHORS = 8;
/** What a block counts for, by what lies a turn after it. Blank data blocks are all alike, and so prove little. */
const Score = { same: 3, alike: 0.01, absent: -1, other: -2 } as const;
const TELLING_CELLS = 128;

interface Block {
  readonly start: number;
  /** Its first bytes, as text. */
  readonly head: string;
}

export function turnOfDump(raw: Uint8Array, nominalBytes: number): CellTrack {
  const cells = cellTrack(raw);
  const byBlocks = turnBetweenSyncs(raw, nominalBytes);
  return byBlocks ?? cellTrack(raw, repeatingCells(cells, 8 * nominalBytes) ?? cellsToKeep(cells, 8 * nominalBytes));
}

/** A dump begins after a sync, if the track has one. */
function blocksOf(raw: Uint8Array): Block[] {
  const blocks: Block[] = [];
  for (let i = 0; i + TELLING_BYTES <= raw.length; i++) {
    const afterTenOnes = i === 0 || (raw[i - 1] === 0xff && (i === 1 || (raw[i - 2] & 3) === 3 || raw[i] < 0x80));
    if (afterTenOnes && raw[i] !== 0xff)
      blocks.push({ start: i, head: latin1Text(raw.subarray(i, i + TELLING_BYTES)) });
  }
  return blocks;
}

/** Sync lengths and splices read differently each time, so turns are matched by how their blocks begin. */
function turnBetweenSyncs(raw: Uint8Array, nominalBytes: number): CellTrack | undefined {
  const blocks = blocksOf(raw);
  let best: { from: number; to: number; score: number } | undefined;
  for (const from of blocks.slice(0, MAX_ANCHORS)) {
    for (const to of blocks) {
      const offBy = Math.abs((to.start - from.start) / nominalBytes - 1);
      if (offBy > LENGTH_TOLERANCE || from.head !== to.head) continue;
      const score = agreement(blocks, to.start - from.start, raw.length) - offBy * Score.alike;
      if (score > (best?.score ?? 0)) best = { from: from.start, to: to.start, score };
    }
  }
  if (!best) return undefined;
  // Begin with the sync, so that it does not straddle the track's end.
  let syncStart = best.to;
  while (raw[syncStart - 1] === 0xff) syncStart--;
  return cellTrack(concatBytes([raw.subarray(syncStart, best.to), raw.subarray(best.from, syncStart)]));
}

/** How well the dump's end repeats its start, if a turn has this length. */
function agreement(blocks: readonly Block[], turnBytes: number, dumpBytes: number): number {
  const counts = new Map<string, number>();
  for (const { start, head } of blocks)
    if (start < turnBytes - DRIFT_BYTES) counts.set(head, (counts.get(head) ?? 0) + 1);
  let score = 0;
  let next = 0;
  for (const { start, head } of blocks) {
    const due = start + turnBytes;
    if (due + TELLING_BYTES > dumpBytes) break;
    while (blocks[next]?.start < due - DRIFT_BYTES) next++;
    const near = blocks.slice(next, next + DRIFT_BYTES).filter((block) => block.start <= due + DRIFT_BYTES);
    if (near.some((block) => block.head === head)) score += counts.get(head) === 1 ? Score.same : Score.alike;
    // The dump may have begun in the middle of a block.
    else if (start > 0) score += near.length > 0 ? Score.other : Score.absent;
  }
  return score;
}

/** With no sync the drive never reframes, so the second turn repeats the first at any bit offset. */
function repeatingCells(cells: CellTrack, nominalCells: number): number | undefined {
  const reach = Math.floor(nominalCells * LENGTH_TOLERANCE);
  const symbols = new Uint8Array(cells.cellCount).map((_, cell) => cellAt(cells, cell));
  const lengths = distinctRepeats(symbols, TELLING_CELLS, nominalCells - reach).map(
    ([first, second]) => second - first,
  );
  if (lengths.length > 0) return commonest(lengths).value;

  // Only filler comes twice, so any length at which it does gives the same track.
  const repeatsAfter = (length: number): boolean => {
    let cell = 0;
    while (length + cell + 16 <= cells.cellCount && cellsAt(cells, cell, 16) === cellsAt(cells, length + cell, 16))
      cell += 16;
    return cell >= 2 * TELLING_CELLS && length + cell + 16 > cells.cellCount;
  };
  for (let offBy = 0; offBy <= reach; offBy++) {
    const length = [nominalCells + offBy, nominalCells - offBy].find(repeatsAfter);
    if (length) return length;
  }
  return undefined;
}

/** Nothing repeats: the track is noise, or so long that the dump holds no second turn, and then none may be cut off. */
function cellsToKeep(cells: CellTrack, nominalCells: number): number {
  const sectors = findHeaders(cells).flatMap(({ mark, good, sector }) => (mark === HEADER_MARK && good ? sector : []));
  const isOneTurn = sectors.length > 0 && new Set(sectors).size === sectors.length;
  return isOneTurn && cells.cellCount < nominalCells * (1 + LENGTH_TOLERANCE) ? cells.cellCount : nominalCells;
}
