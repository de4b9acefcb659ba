import { Signal } from "./signal.js";

/** About a turn of a 1541. */
export const LOG_CAPACITY = 1 << 17;
const FIELDS = 7;

/** Signals in order, packed. */
export type Signals = Float64Array;

export function countOf(signals: Signals): number {
  return signals.length / FIELDS;
}

/** The latest signals, in a ring. */
export class SignalLog {
  /** How many there have ever been, and the first that is still held. */
  count = 0;
  first = 0;
  /** Hears each `clear`. */
  onClear = (): void => {};
  private readonly fields = new Float64Array(LOG_CAPACITY * FIELDS);

  add(signal: Signal): void {
    const { fields } = this;
    const at = (this.count++ & (LOG_CAPACITY - 1)) * FIELDS;
    fields[at] = signal.tick;
    fields[at + 1] = signal.position;
    fields[at + 2] = signal.pc;
    fields[at + 3] = signal.value;
    fields[at + 4] = signal.number;
    fields[at + 5] = ((signal.track * 4) << 6) | (signal.head << 5) | (signal.flag ? 16 : 0) | signal.kind;
    fields[at + 6] = signal.hostPc;
    if (this.count - this.first > LOG_CAPACITY) this.first++;
  }

  clear(): void {
    this.first = this.count;
    this.onClear();
  }

  /** Those that are still held of the ones between two counts, in one or two views that `add` will overwrite. */
  between(fromCount: number, toCount = this.count): Signals[] {
    const from = Math.max(fromCount, this.first);
    if (from >= toCount) return [];
    const [start, end] = [from, toCount].map((count) => (count & (LOG_CAPACITY - 1)) * FIELDS);
    const { fields } = this;
    return start < end ? [fields.subarray(start, end)] : [fields.subarray(start), fields.subarray(0, end)];
  }

  since(tick: number): Generator<Signal> {
    return signalsSince(this.between(0), tick);
  }
}

/** Those from `tick` on, and no more than a log holds, oldest first, in one reused object. */
export function* signalsSince(pieces: readonly Signals[], tick: number): Generator<Signal> {
  const wanted: Signals[] = [];
  let room = LOG_CAPACITY;
  for (const piece of pieces.toReversed()) {
    let at = piece.length;
    for (; at > 0 && room > 0 && piece[at - FIELDS] >= tick; at -= FIELDS) room--;
    wanted.unshift(piece.subarray(at));
    if (at > 0) break;
  }
  const signal = new Signal();
  for (const fields of wanted) {
    for (let at = 0; at < fields.length; at += FIELDS) {
      const packed = fields[at + 5];
      signal.tick = fields[at];
      signal.position = fields[at + 1];
      signal.pc = fields[at + 2];
      signal.value = fields[at + 3];
      signal.number = fields[at + 4];
      signal.hostPc = fields[at + 6];
      signal.track = (packed >> 6) / 4;
      signal.head = (packed >> 5) & 1;
      signal.flag = (packed & 16) !== 0;
      signal.kind = packed & 15;
      yield signal;
    }
  }
}
