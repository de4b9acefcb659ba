/** A track's area, in both directions: a descriptor for each block, then the gap streams, then the data streams. */
import { concatBytes } from "../../base/bytes.js";
import { checkTrackCells } from "../../base/limits.js";
import {
  type Block,
  badTrack,
  cellsPerBit,
  type Element,
  ElementType,
  fixedCells,
  type Gap,
  type Layout,
  MIN_GAP_CELLS,
  NO_BYTES,
  NO_GAP,
  type Pattern,
} from "./blocks.js";
import { wordBytes } from "./records.js";

/** The first encoder, CAPS, has no flags, and so no gap streams. */
export const Encoder = { caps: 1, sps: 2 } as const;

const DESCRIPTOR_BYTES = 32;
const Word = { dataCells: 0, gapCells: 1, gapOffset: 2, encoding: 4, flags: 5, gapValue: 6, dataOffset: 7 } as const;
const Flag = { forwardGap: 1, backwardGap: 2, dataInBits: 4 } as const;
const Encoding = { mfm: 1, raw: 2 } as const;
const GapType = { runLength: 1, pattern: 2 } as const;
const CELLS_OF_2_US = 1;
const END = 0;
/** A loop sample of length 0, which turns its stream's looping off. */
const NO_LOOP: Pattern = { bitCount: 0, bytes: NO_BYTES, runBits: 0 };

/** Reads and checks the blocks of one track. */
export class AreaReader {
  private readonly bytes: Uint8Array;
  private readonly view: DataView;
  private readonly trackName: string;
  private block = 0;
  private at = 0;
  private end = 0;
  /** The count of the element just opened. */
  private count = 0;
  /** Streams do not share bytes, so there are fewer elements than bytes. */
  private elementsLeft: number;

  constructor(bytes: Uint8Array, trackName: string) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.trackName = trackName;
    this.elementsLeft = bytes.length;
  }

  read(blockCount: number, encoder: number): Pick<Layout, "blocks" | "densityKey"> {
    if (blockCount * DESCRIPTOR_BYTES > this.bytes.length) {
      throw badTrack(this.trackName, `${blockCount} block descriptors do not fit in its ${this.bytes.length} bytes`);
    }
    const blocks: Block[] = [];
    let cellCount = 0;
    for (this.block = 0; this.block < blockCount; this.block++) {
      const dataCells = this.word(Word.dataCells);
      const gapCells = this.word(Word.gapCells) < MIN_GAP_CELLS ? 0 : this.word(Word.gapCells);
      cellCount += dataCells + gapCells;
      checkTrackCells(`${this.trackName}, block ${this.block}: the track so far`, cellCount);
      const encoding = this.word(Word.encoding);
      const raw = encoding === Encoding.raw;
      if (!raw && encoding !== Encoding.mfm) this.fail(`its encoding is ${encoding}; expected 1 (MFM) or 2 (raw)`);
      const flags = encoder === Encoder.caps ? 0 : this.word(Word.flags);
      const dataEnd = this.block + 1 < blockCount ? this.word(Word.dataOffset, this.block + 1) : this.bytes.length;
      const elements = dataCells > 0 ? this.dataStream(dataCells, raw, flags, dataEnd) : [];
      blocks.push({ raw, dataCells, elements, gap: gapCells > 0 ? this.gap(gapCells, raw, flags) : NO_GAP });
    }
    return { blocks, densityKey: blockCount > 0 ? this.word(Word.gapValue, 0) : 0 };
  }

  private dataStream(dataCells: number, raw: boolean, flags: number, end: number): Element[] {
    this.seek(this.word(Word.dataOffset), end, "data");
    const elements: Element[] = [];
    let cellCount = 0;
    for (let type = this.open(); type !== END; type = this.open()) {
      if (type > ElementType.weak || raw !== (type === ElementType.raw)) {
        this.fail(`a data element of type ${type} is not allowed in ${raw ? "a raw" : "an MFM"} block`);
      }
      const bitCount = flags & Flag.dataInBits && !raw ? this.count : this.count * 8;
      const bytes = type === ElementType.weak ? NO_BYTES : this.payload(bitCount, `a data element of type ${type}`);
      elements.push({ type, bitCount, bytes });
      cellCount += bitCount * cellsPerBit(type);
    }
    if (cellCount < dataCells) this.fail(`its data stream gives ${cellCount} cells; expected ${dataCells}`);
    return elements;
  }

  private gap(cellCount: number, raw: boolean, flags: number): Gap {
    if (!(flags & (Flag.forwardGap | Flag.backwardGap))) {
      const fill = [{ bitCount: 8, bytes: Uint8Array.of(this.word(Word.gapValue)), runBits: 0 }];
      return { cellCount, forward: fill, backward: fill };
    }
    this.seek(this.word(Word.gapOffset), this.bytes.length, "gap");
    const forward = flags & Flag.forwardGap ? this.gapStream() : [];
    const backward = flags & Flag.backwardGap ? this.gapStream() : [];
    const loops = ({ runBits }: Pattern): boolean => runBits === 0;
    if (forward.slice(0, -1).some(loops)) this.fail("only the last pattern of a forward gap stream may loop");
    if (backward.slice(1).some(loops)) this.fail("only the first pattern of a backward gap stream may loop");
    const [ahead, behind] = [forward, backward].map((patterns) => patterns.filter((each) => each !== NO_LOOP));
    if (ahead.length + behind.length === 0) this.fail("its gap streams are empty");
    const fixed = { forward: ahead.length < forward.length, backward: behind.length < backward.length };
    const gap = { cellCount, forward: ahead, backward: behind, fixed };
    const canLoop = (ahead.length > 0 && !fixed.forward) || (behind.length > 0 && !fixed.backward);
    const givenCells = fixedCells([...ahead, ...behind], raw);
    if (!canLoop && givenCells < cellCount)
      this.fail(`its gap streams give ${givenCells} cells and may not loop; expected ${cellCount}`);
    return gap;
  }

  private gapStream(): Pattern[] {
    const patterns: Pattern[] = [];
    let runBits = 0;
    for (let type = this.open(); type !== END; type = this.open()) {
      if (type === GapType.runLength) runBits = this.count;
      else if (type === GapType.pattern && this.count === 0 && runBits === 0) patterns.push(NO_LOOP);
      else if (type === GapType.pattern) {
        patterns.push({ bitCount: this.count, bytes: this.payload(this.count, "a gap pattern"), runBits });
        runBits = 0;
      } else this.fail(`a gap element has type ${type}; expected 1 (run length) or 2 (pattern)`);
    }
    return patterns;
  }

  private seek(offset: number, end: number, stream: string): void {
    this.at = offset;
    this.end = Math.min(end, this.bytes.length);
    if (offset < this.end) return;
    const limit = end < this.bytes.length ? "the next block's starts" : "the track's bytes end";
    this.fail(`its ${stream} stream starts at byte ${offset}, but ${limit} at ${this.end}`);
  }

  /** Reads an element's type, which it returns, and its count. */
  private open(): number {
    if (this.elementsLeft-- === 0) this.fail("its streams overlap those of other blocks");
    const head = this.bytes[this.skip(1)];
    this.count = 0;
    for (let i = head >> 5; i > 0; i--) this.count = this.count * 256 + this.bytes[this.skip(1)];
    if (this.count >= 2 ** 32) this.fail("an element's count does not fit in 32 bits");
    return head & 0x1f;
  }

  private payload(bitCount: number, what: string): Uint8Array {
    if (bitCount === 0) this.fail(`${what} has a length of 0`);
    return this.bytes.subarray(this.skip(Math.ceil(bitCount / 8)), this.at);
  }

  private skip(byteCount: number): number {
    if (this.at + byteCount > this.end) this.fail(`a stream runs past its end, at byte ${this.end} of the track`);
    this.at += byteCount;
    return this.at - byteCount;
  }

  private word(index: number, block = this.block): number {
    return this.view.getUint32(block * DESCRIPTOR_BYTES + 4 * index);
  }

  private fail(problem: string): never {
    throw badTrack(`${this.trackName}, block ${this.block}`, problem);
  }
}

export function writeArea({ blocks, densityKey }: Layout): Uint8Array {
  const gaps = blocks.map(({ gap }) => concatBytes([gapStream(gap.forward), gapStream(gap.backward)]));
  const inBits = blocks.map(({ elements }) => elements.some(({ bitCount }) => bitCount % 8 !== 0));
  // A block with no data still gets its terminator, since each stream must start after the one before.
  const data = blocks.map(({ elements }, i) =>
    stream(
      elements.flatMap(({ type, bitCount, bytes }) => [opening(type, inBits[i] ? bitCount : bitCount / 8), bytes]),
    ),
  );
  let gapOffset = blocks.length * DESCRIPTOR_BYTES;
  let dataOffset = gaps.reduce((sum, { length }) => sum + length, gapOffset);
  const descriptors = blocks.map(({ raw, dataCells, gap }, i) => {
    const flags =
      (gap.forward.length > 0 ? Flag.forwardGap : 0) |
      (gap.backward.length > 0 ? Flag.backwardGap : 0) |
      (inBits[i] ? Flag.dataInBits : 0);
    const sizes = [dataCells, gap.cellCount, gaps[i].length > 0 ? gapOffset : 0, CELLS_OF_2_US];
    const words = [...sizes, raw ? Encoding.raw : Encoding.mfm, flags, i === 0 ? densityKey : 0, dataOffset];
    gapOffset += gaps[i].length;
    dataOffset += data[i].length;
    return wordBytes(words);
  });
  return concatBytes([...descriptors, ...gaps, ...data]);
}

function gapStream(patterns: readonly Pattern[]): Uint8Array {
  const parts = patterns.flatMap(({ bitCount, bytes, runBits }) => [
    runBits > 0 ? opening(GapType.runLength, runBits) : NO_BYTES,
    opening(GapType.pattern, bitCount),
    bytes,
  ]);
  return parts.length > 0 ? stream(parts) : NO_BYTES;
}

function stream(parts: readonly Uint8Array[]): Uint8Array {
  return concatBytes([...parts, Uint8Array.of(END)]);
}

function opening(type: number, count: number): Uint8Array {
  const countBytes = wordBytes([count]).subarray(Math.clz32(count) >> 3);
  return Uint8Array.of((countBytes.length << 5) | type, ...countBytes);
}
