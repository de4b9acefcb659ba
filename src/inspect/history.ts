/** The past that a debugger can return to: snapshots, the input that followed each, and where in them it now is. */

/** The machine, and all that watches it. */
export interface Subject<Snapshot> {
  cycle(): number;
  /** Plain data. Parts that never change may be shared between snapshots. */
  capture(): Snapshot;
  restore(snapshot: Snapshot): void;
  giveInput(lines: number): void;
}

interface Chapter<Snapshot> {
  readonly cycle: number;
  readonly snapshot: Snapshot;
  /** Whether the machine was changed here, so that running on from the chapter before does not lead to it. */
  readonly edited: boolean;
  /** Pairs of a cycle and an input. */
  readonly inputs: number[];
  /** What dropping it would free; 0 until the next one is known. */
  bytes: number;
}

/** Some cycles that can be replayed from a snapshot. */
export interface Stretch<Snapshot> {
  readonly snapshot: Snapshot;
  readonly fromCycle: number;
  readonly toCycle: number;
  readonly inputs: readonly number[];
}

const CHAPTER_CYCLES = 50_000;
/** Estimates, on the high side, of what an engine needs. */
const OBJECT_BYTES = 64;
const FIELD_BYTES = 16;

export class History<Snapshot> {
  /** When `follow` is next needed. */
  dueCycle = 0;
  /** The one that the latest `follow` took, if it took one. */
  freshSnapshot: Snapshot | undefined = undefined;
  private readonly chapters: Chapter<Snapshot>[] = [];
  /** Of every chapter but the last, whose tracks the machine holds anyway. */
  private bytes = 0;
  /** The chapter that holds the present, and how much of its input has been given. */
  private present = -1;
  private inputIndex = 0;
  private readonly subject: Subject<Snapshot>;
  private readonly maxBytes: number;

  constructor(subject: Subject<Snapshot>, maxBytes: number) {
    this.subject = subject;
    this.maxBytes = maxBytes;
  }

  get earliestCycle(): number {
    return this.chapters[0].cycle;
  }

  /** That of this very cycle, if there is one. */
  get presentSnapshot(): Snapshot | undefined {
    const { cycle, snapshot } = this.chapters[this.present];
    return cycle === this.subject.cycle() ? snapshot : undefined;
  }

  /** Whether `follow` will give an input or an edit at `dueCycle`. */
  get changesWhenDue(): boolean {
    const next = this.chapters.at(this.present + 1);
    const isInput = this.chapters[this.present].inputs[this.inputIndex] <= this.dueCycle;
    return isInput || (next !== undefined && (next.edited || next.inputs[0] <= this.dueCycle));
  }

  /** From the last snapshot before `toCycle`, if there is one. */
  stretchUpTo(toCycle: number): Stretch<Snapshot> | undefined {
    const { cycle, snapshot, inputs } = this.chapters[this.indexAt(toCycle - 1)];
    return cycle < toCycle ? { snapshot, fromCycle: cycle, toCycle, inputs } : undefined;
  }

  startOver(): void {
    this.present = -1;
    this.record(true);
  }

  recordEdit(): void {
    // The new snapshot makes one of the same cycle needless.
    if (this.chapters[this.present].cycle === this.subject.cycle()) {
      this.inputIndex = this.chapters[--this.present]?.inputs.length ?? 0;
    }
    this.record(true);
  }

  /** Call `dropFuture` first. */
  recordInput(lines: number): void {
    this.inputIndex = this.chapters[this.present].inputs.push(this.subject.cycle(), lines);
  }

  dropFuture(): void {
    const { chapters, present } = this;
    for (let i = Math.max(present, 0); i < chapters.length; i++) this.bytes -= chapters[i].bytes;
    chapters.length = present + 1;
    if (present < 0) return;
    chapters[present].inputs.length = this.inputIndex;
    chapters[present].bytes = 0;
  }

  /** Goes to the last snapshot up to `cycle`, or else to the first. */
  loadAt(cycle: number): void {
    this.load(this.indexAt(cycle));
  }

  /** Whether a snapshot lies after the present, and no later than `cycle`. */
  leadsTo(cycle: number): boolean {
    return this.indexAt(cycle) > this.present;
  }

  /** Gives the input and the edit that were recorded at this cycle, or takes a snapshot if one is due. */
  follow(): void {
    const cycle = this.subject.cycle();
    const { inputs, cycle: firstCycle } = this.chapters[this.present];
    const next = this.chapters.at(this.present + 1);
    this.freshSnapshot = undefined;
    for (; inputs[this.inputIndex] <= cycle; this.inputIndex += 2) this.subject.giveInput(inputs[this.inputIndex + 1]);
    const endCycle = next?.cycle ?? firstCycle + CHAPTER_CYCLES;
    if (cycle < endCycle) this.dueCycle = Math.min(endCycle, inputs[this.inputIndex] ?? Infinity);
    else if (!next) this.record(false);
    else if (next.edited) this.load(this.present + 1);
    else this.enter(this.present + 1);
  }

  private indexAt(cycle: number): number {
    const index = this.chapters.findLastIndex((chapter) => chapter.cycle <= cycle);
    return Math.max(index, 0);
  }

  /** Appends a snapshot, and drops the oldest as the cap demands. */
  private record(edited: boolean): void {
    const { chapters, subject } = this;
    this.dropFuture();
    const snapshot = subject.capture();
    const last = chapters.at(-1);
    if (last) {
      const shared = new Set<unknown>();
      sizeOf(snapshot, shared);
      last.bytes = sizeOf(last, shared);
      this.bytes += last.bytes;
    }
    chapters.push({ cycle: subject.cycle(), snapshot, edited, inputs: [], bytes: 0 });
    while (this.bytes > this.maxBytes) this.bytes -= (chapters.shift() as Chapter<Snapshot>).bytes;
    this.enter(chapters.length - 1);
    this.freshSnapshot = snapshot;
  }

  private load(index: number): void {
    this.subject.restore(this.chapters[index].snapshot);
    this.enter(index);
  }

  private enter(index: number): void {
    this.present = index;
    this.inputIndex = 0;
    this.follow();
  }
}

/** The size of plain data, less the objects in `counted`, which it adds to. */
function sizeOf(value: unknown, counted: Set<unknown>): number {
  if (typeof value !== "object" || value === null || counted.has(value)) return 0;
  counted.add(value);
  if (ArrayBuffer.isView(value)) return OBJECT_BYTES + value.byteLength;
  // States may share a ROM too, but each is charged for it, so that a cap which a user has chosen keeps its span.
  const seen = "ours" in value ? new Set<unknown>() : counted;
  let bytes = OBJECT_BYTES;
  for (const field of Object.values(value)) bytes += FIELD_BYTES + sizeOf(field, seen);
  return bytes;
}
