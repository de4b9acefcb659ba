import type { BusEvent } from "../events.js";

/** A whole disk loaded through the DOS, and as many commands again. */
const CAPACITY = 1 << 13;

/** The latest of the bus's events and the drive's jobs, in a ring. A replay writes the same ones in the same places. */
export class BusLog {
  /** How many there have been up to the present. Set it to go back or on. */
  count = 0;
  private readonly events: BusEvent[] = [];
  private readonly counts: number[] = [];

  add(event: BusEvent): void {
    this.events[this.count % CAPACITY] = event;
    this.counts[this.count % CAPACITY] = this.count++;
  }

  /** Those that are still held, from the `first` on. */
  since(first: number): BusEvent[] {
    let from = this.count;
    while (from > first && this.counts[(from - 1) % CAPACITY] === from - 1) from--;
    return Array.from({ length: this.count - from }, (_, i) => this.events[(from + i) % CAPACITY]);
  }
}
