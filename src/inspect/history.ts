/** The past that a debugger can return to: snapshots, and the input that followed each. */
import type { SavedState } from "../base/state.js";
import type { Passage } from "./tap.js";

export interface Snapshot {
  readonly cycle: number;
  readonly state: SavedState;
  readonly passage: Passage;
  readonly probeMemory: object;
  readonly logCount: number;
  /** Whether the machine was changed here, so that running on from the snapshot before does not lead to it. */
  readonly edited: boolean;
}

export interface Chapter extends Snapshot {
  /** Pairs of a cycle and the serial lines that the host then pulled. */
  readonly inputs: number[];
  /** What dropping it would free; 0 until the next one is known. */
  bytes: number;
}

/** Estimates, on the high side, of what an engine needs. */
const OBJECT_BYTES = 64;
const FIELD_BYTES = 16;

export class History {
  readonly chapters: Chapter[] = [];
  /** Of every chapter but the last, whose tracks the machine holds anyway. */
  bytes = 0;
  private readonly maxBytes: number;

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  /** Appends a snapshot, and drops the oldest as the cap demands. */
  add(snapshot: Snapshot): void {
    const { chapters } = this;
    const last = chapters.at(-1);
    if (last) {
      const shared = new Set<unknown>();
      sizeOf(snapshot.state, shared);
      last.bytes = sizeOf(last, shared);
      this.bytes += last.bytes;
    }
    chapters.push({ ...snapshot, inputs: [], bytes: 0 });
    while (this.bytes > this.maxBytes) this.bytes -= (chapters.shift() as Chapter).bytes;
  }

  /** Drops all that follows the first `inputCount` numbers of a chapter. With an index of -1, drops everything. */
  cut(index: number, inputCount = 0): void {
    const { chapters } = this;
    for (let i = Math.max(index, 0); i < chapters.length; i++) this.bytes -= chapters[i].bytes;
    chapters.length = index + 1;
    if (index < 0) return;
    chapters[index].inputs.length = inputCount;
    chapters[index].bytes = 0;
  }

  /** The last chapter that begins by `cycle`, or else the first. */
  indexAt(cycle: number): number {
    return Math.max(
      this.chapters.findLastIndex((chapter) => chapter.cycle <= cycle),
      0,
    );
  }
}

/** The size of plain data, less the objects in `counted`, which it adds to. */
function sizeOf(value: unknown, counted: Set<unknown>): number {
  if (typeof value !== "object" || value === null || counted.has(value)) return 0;
  counted.add(value);
  if (ArrayBuffer.isView(value)) return OBJECT_BYTES + value.byteLength;
  let bytes = OBJECT_BYTES;
  for (const field of Object.values(value)) bytes += FIELD_BYTES + sizeOf(field, counted);
  return bytes;
}
