/** Cells to a data stream: MFM wherever its rule holds, and literal cells for syncs, splices and noise. */
import { SYNC_A1, SYNC_C2 } from "../../encodings/mfm/modulation.js";
import { type Block, type Element, ElementType, NO_BYTES, NO_GAP } from "./blocks.js";
import type { FoundGap } from "./gaps.js";
import { type Ring, WORD_CELLS } from "./ring.js";

/** Less MFM than this amid other cells is chance, and takes more room as an element than it saves. */
const MIN_DATA_CELLS = 4 * WORD_CELLS;
const LOOK_AHEAD_CELLS = 32 * WORD_CELLS;

/** The block from `from` to `to`, which ends in `found` if there is one. */
export function blockOf(ring: Ring, from: number, to: number, found?: FoundGap): Block {
  const { gap = NO_GAP, raw = false } = found ?? {};
  const dataCells = to - gap.cellCount - from;
  if (!raw || dataCells === 0) return { raw, dataCells, elements: elementsOf(ring, from, from + dataCells), gap };
  // Raw data is sized in bytes, and the reader cuts off what is over.
  const bytes = ring.bytes(from, dataCells, 1);
  return { raw, dataCells, elements: [{ type: ElementType.raw, bitCount: 8 * bytes.length, bytes }], gap };
}

function elementsOf(ring: Ring, from: number, to: number): Element[] {
  const elements: Element[] = [];
  let literalFrom = from;
  const flush = (at: number): void => {
    const bitCount = at - literalFrom;
    if (bitCount > 0) elements.push({ type: ElementType.sync, bitCount, bytes: ring.bytes(literalFrom, bitCount, 1) });
  };
  const add = (type: number, at: number, end: number): number => {
    const bitCount = (end - at) >> 1;
    if (bitCount === 0) return at;
    flush(at);
    elements.push({ type, bitCount, bytes: type === ElementType.weak ? NO_BYTES : ring.bytes(at + 1, bitCount, 2) });
    literalFrom = at + 2 * bitCount;
    return literalFrom;
  };

  for (let at = from; at < to; ) {
    if (ring.isWeak(at)) {
      let end = at;
      while (end < to && ring.isWeak(end)) end++;
      add(ElementType.weak, at, end);
      at = end;
      continue;
    }
    const end = ring.mfmEnd(at, to);
    const stop = stopNear(ring, at, end, to);
    if (stop === at) at = wordEnd(ring, at, to);
    else if (stop !== undefined) {
      add(ElementType.data, at, Math.min(stop, end));
      at = stop;
    } else {
      // Either a sync of some other kind, after which the bytes go on in step, or a splice that shifts them.
      const word = end - ((end - at) % WORD_CELLS);
      const limit = Math.min(end + LOOK_AHEAD_CELLS, to);
      const shifts = ring.mfmEnd(end + 1, limit) > ring.mfmEnd(word + WORD_CELLS, limit) + MIN_DATA_CELLS;
      if (end - at >= MIN_DATA_CELLS) add(ElementType.data, at, shifts ? end : word);
      at = shifts ? end + 1 : wordEnd(ring, word, to);
    }
  }
  flush(to);
  return elements;
}

/** What broke the MFM at `end`, if it was a known sync, a weak cell or the block's end: the cell at which that is. */
function stopNear(ring: Ring, from: number, end: number, to: number): number | undefined {
  for (let at = Math.max(end - WORD_CELLS + 1, from); at <= end + 1; at++) {
    if (at === to || ring.isWeak(at) || (at + WORD_CELLS <= to && isSync(ring, at))) return at;
  }
  return undefined;
}

function isSync(ring: Ring, at: number): boolean {
  const word = (offset: number): number => ring.value(at + offset, WORD_CELLS);
  // Data that is read one cell out of step can hold one C2.
  return (
    word(0) === SYNC_A1 || (word(0) === SYNC_C2 && (word(WORD_CELLS) === SYNC_C2 || word(-WORD_CELLS) === SYNC_C2))
  );
}

function wordEnd(ring: Ring, from: number, to: number): number {
  let at = from;
  while (at < Math.min(from + WORD_CELLS, to) && !ring.isWeak(at)) at++;
  return at;
}
