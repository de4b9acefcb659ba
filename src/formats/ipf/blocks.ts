/** How IPF describes a track: as blocks, each of data and then a gap. */
import { BitslipError } from "../../base/error.js";

/** `sync` and `raw` are literal cells; `data` and `gap` are bits to encode as MFM; `weak` has no bits. */
export const ElementType = { sync: 1, data: 2, gap: 3, raw: 4, weak: 5 } as const;

export interface Element {
  readonly type: number;
  readonly bitCount: number;
  readonly bytes: Uint8Array;
}

export interface Pattern {
  readonly bitCount: number;
  readonly bytes: Uint8Array;
  /** It repeats for this many bits. 0 makes it an explicit loop, which gives one copy or fills what is left. */
  readonly runBits: number;
}

export interface Gap {
  readonly cellCount: number;
  /** Laid from the gap's start; its last pattern loops. */
  readonly forward: readonly Pattern[];
  /** Laid so as to end with the gap; its first pattern loops. */
  readonly backward: readonly Pattern[];
  /** The streams that may not loop after all. The writer makes none, since the reference decoder rejects them. */
  readonly fixed?: { readonly forward: boolean; readonly backward: boolean };
}

export interface Block {
  /** Whether its bits are cells as they stand, and not MFM. */
  readonly raw: boolean;
  readonly dataCells: number;
  readonly elements: readonly Element[];
  readonly gap: Gap;
}

export interface Layout {
  /** Where block 0 begins, after the index. */
  readonly startCell: number;
  readonly blocks: readonly Block[];
  readonly density: number;
  /** Block 0's gap value, from which density 9 takes the speed of each block. */
  readonly densityKey: number;
}

/** A shorter gap is left out of the track. */
export const MIN_GAP_CELLS = 8;
export const NO_GAP: Gap = { cellCount: 0, forward: [], backward: [] };
export const NO_BYTES: Uint8Array = new Uint8Array(0);

export function cellsPerBit(type: number): number {
  return type === ElementType.sync || type === ElementType.raw ? 1 : 2;
}

/** What a gap stream gives before any looping. */
export function fixedCells(patterns: readonly Pattern[], raw: boolean): number {
  return patterns.reduce((sum, pattern) => sum + runCells(pattern, raw), 0);
}

export function runCells({ runBits, bitCount }: Pattern, raw: boolean): number {
  return (runBits || bitCount) * (raw ? 1 : 2);
}

export function cellCountOf(blocks: readonly Block[]): number {
  return blocks.reduce((sum, { dataCells, gap }) => sum + dataCells + gap.cellCount, 0);
}

/** `place` names the track, and the block if one is at fault. */
export function badTrack(place: string, problem: string): BitslipError {
  return new BitslipError("bad-file", `${place}: ${problem}`);
}
