import type { Order } from "../events.js";
import { Polls } from "./polls.js";

/** A whole disk loaded through the DOS, and as many commands again. */
const CAPACITY = 1 << 13;

/** A place in the log. */
export interface BusMark {
  readonly count: number;
  readonly polls: Polls;
}

/**
 * The latest of a Commodore drive's bus events and jobs, and of a chip's commands and results, in a ring. A replay writes
 * the same ones in the same places.
 */
export class BusLog {
  /** The present: how many have gone into the ring, and those that come after them. Set it to go back or on. */
  mark: BusMark = { count: 0, polls: new Polls() };
  private readonly events: Order[] = [];
  private readonly counts: number[] = [];

  /** Unless it `isKept`, only the mark moves on, which must then be set back. */
  add(event: Order, isKept = true): void {
    let { count, polls } = this.mark;
    const put = (settled: Order): void => {
      if (!isKept) return;
      this.events[count % CAPACITY] = settled;
      this.counts[count % CAPACITY] = count++;
    };
    if (event.kind === "command" || event.kind === "result") polls = polls.with(event, put);
    else {
      polls = polls.flushed(put);
      put(event);
    }
    this.mark = { count, polls };
  }

  clear(): void {
    this.mark = { count: 0, polls: new Polls() };
  }

  /** Those that the ring still holds, from the `first` on. */
  since(first: number): Order[] {
    const { count } = this.mark;
    let from = count;
    while (from > first && this.counts[(from - 1) % CAPACITY] === from - 1) from--;
    return Array.from({ length: count - from }, (_, i) => this.events[(from + i) % CAPACITY]);
  }

  /** The last `count` of the ring, and all that come after it. */
  latest(count = CAPACITY): Order[] {
    return [...this.since(Math.max(this.mark.count - count, 0)), ...this.mark.polls.events];
  }
}
