import { Signal } from "./signal.js";

/** About a turn of a 1541. */
const CAPACITY = 1 << 17;
const FIELDS = 7;

/** The latest signals, in a ring. */
export class SignalLog {
  /** How many there have ever been, and the first that is still held. */
  count = 0;
  private first = 0;
  private readonly fields = new Float64Array(CAPACITY * FIELDS);

  add(signal: Signal): void {
    const { fields } = this;
    const at = (this.count++ & (CAPACITY - 1)) * FIELDS;
    fields[at] = signal.tick;
    fields[at + 1] = signal.position;
    fields[at + 2] = signal.pc;
    fields[at + 3] = signal.value;
    fields[at + 4] = signal.number;
    fields[at + 5] = ((signal.track * 4) << 6) | (signal.head << 5) | (signal.flag ? 16 : 0) | signal.kind;
    fields[at + 6] = signal.hostPc;
    if (this.count - this.first > CAPACITY) this.first++;
  }

  clear(): void {
    this.first = this.count;
  }

  /** Goes back, or on, to when there had been `count` signals. */
  moveTo(count: number): void {
    if (count < this.first || count > this.count) this.first = count;
    this.count = count;
  }

  /** Those from `tick` on, oldest first, in one reused object. */
  *since(tick: number): Generator<Signal> {
    const { fields } = this;
    const signal = new Signal();
    let index = this.count;
    while (index > this.first && fields[((index - 1) & (CAPACITY - 1)) * FIELDS] >= tick) index--;
    for (; index < this.count; index++) {
      const at = (index & (CAPACITY - 1)) * FIELDS;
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
