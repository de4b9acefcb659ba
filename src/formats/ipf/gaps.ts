/** Cells to gap streams. */
import { type Gap, MIN_GAP_CELLS, type Pattern } from "./blocks.js";
import { type Ring, WORD_CELLS } from "./ring.js";

export interface FoundGap {
  readonly gap: Gap;
  /** Whether its block must be raw. */
  readonly raw: boolean;
}

export interface GapSearch {
  /** Where it may begin, the best first. */
  readonly froms: readonly number[];
  readonly to: number;
  readonly raw: boolean;
  /**
   * Where the two streams must meet, since that is how the last block gives the track's splice; or "unknown", which
   * takes a single stream. Other blocks leave it out.
   */
  readonly splice?: number | "unknown";
  /** Take it even if it is too varied to be a fill. */
  readonly forced?: boolean;
}

const MAX_PATTERNS = 8;
const MIN_FILL_CELLS = 3 * WORD_CELLS;
const MAX_FILLS = 6;
/** Stands for a stream that gives no cells: a loop gets only what the other stream leaves. */
const IDLE_LOOP: Pattern = { bitCount: 8, bytes: Uint8Array.of(0), runBits: 0 };

export function findGap(ring: Ring, { froms, to, raw, splice, forced }: GapSearch): FoundGap | undefined {
  for (const from of froms) {
    if (to - from < MIN_GAP_CELLS || ring.hasWeak(from, to)) continue;
    const joins =
      splice === undefined ? naturalJoins(ring, from, to, raw) : splice === "unknown" ? [from, to] : [splice];
    for (const join of joins) {
      if (join < from || join > to || !(raw || isMfm(ring, from, join, to))) continue;
      const gap = gapOf(ring, from, join, to, raw, typeof splice === "number");
      if (forced || gap.forward.length + gap.backward.length <= MAX_PATTERNS) return { gap, raw };
    }
  }
  return undefined;
}

/** Where the last few fills before `to` begin, the earliest first. `floor` is where a byte begins. */
export function fillStarts(ring: Ring, floor: number, to: number): number[] {
  const starts: number[] = [];
  for (let at = to, fills = 0; at > floor && fills < MAX_FILLS; fills++) {
    const start = ring.fillStart(at, floor);
    // A fill's first clock depends on the bit before it.
    const byte = floor + WORD_CELLS * Math.ceil((start - 1 - floor) / WORD_CELLS);
    if (at - start >= MIN_FILL_CELLS || byte === floor) starts.unshift(byte, byte + 1);
    at = start;
  }
  return starts;
}

/** At the end of the first fill if possible, so that a gap's 4E bytes run forward and its 00 bytes back. */
function naturalJoins(ring: Ring, from: number, to: number, raw: boolean): number[] {
  const fillEnd = ring.fillEnd(from + 1, to);
  const usual = fillEnd - ((fillEnd - from) % WORD_CELLS);
  if (raw) return [usual];
  const [earliest, latest] = [ring.mfmStart(to, from), ring.mfmEnd(from, to)];
  return [Math.min(Math.max(usual, earliest), latest), earliest - 1, latest + 1];
}

/** An odd forward part ends on a clock, and an odd backward part begins on a data cell. */
function isMfm(ring: Ring, from: number, join: number, to: number): boolean {
  const strayClock = (join - from) & 1;
  const strayData = (to - join) & 1;
  if (strayClock && ring.value(join - 2, 2) === 0b11) return false;
  if (strayData && join === from && ring.value(join - 1, 2) === 0b11) return false;
  return ring.mfmEnd(from, join) === join - strayClock && ring.mfmEnd(join + strayData, to) === to;
}

function gapOf(ring: Ring, from: number, join: number, to: number, raw: boolean, isSplice: boolean): Gap {
  const stride = raw ? 1 : 2;
  const forward = new Runs();
  const backward = new Runs();
  for (let at = from; at < join; at += WORD_CELLS) {
    const cells = Math.min(join - at, WORD_CELLS);
    const bitCount = Math.floor(cells / stride);
    const value = ring.value(at + stride - 1, bitCount, stride);
    // A stray clock is 1 before a 0 bit, and 0 before a 1.
    if (cells % stride) forward.add((value << 1) | (ring.value(join - 1, 1) ^ 1), bitCount + 1);
    else forward.add(value, bitCount);
  }
  // The reader cuts an excess of one cell from the backward stream; of three, one from the forward stream.
  if (!raw && (join - from) & 1 && to > join && !((to - join) & 1)) backward.add(0, 1);
  for (let end = join + ((to - join) % WORD_CELLS || WORD_CELLS); end <= to; end += WORD_CELLS) {
    const bitCount = Math.ceil(Math.min(end - join, WORD_CELLS) / stride);
    backward.add(ring.value(end - 1 - (bitCount - 1) * stride, bitCount, stride), bitCount);
  }
  const patterns = (runs: Runs): Pattern[] => (isSplice && runs.patterns.length === 0 ? [IDLE_LOOP] : runs.patterns);
  return { cellCount: to - from, forward: patterns(forward), backward: patterns(backward) };
}

/** Gathers values of up to 16 bits into runs. */
class Runs {
  readonly patterns: { bitCount: number; bytes: Uint8Array; runBits: number }[] = [];
  private value = 0;

  add(value: number, bitCount: number): void {
    const last = this.patterns.at(-1);
    if (last && bitCount <= last.bitCount && this.value >> (last.bitCount - bitCount) === value) {
      last.runBits += bitCount;
      return;
    }
    const top = value << (16 - bitCount);
    this.patterns.push({
      bitCount,
      bytes: Uint8Array.of(top >> 8, top).subarray(0, (bitCount + 7) >> 3),
      runBits: bitCount,
    });
    this.value = value;
  }
}
