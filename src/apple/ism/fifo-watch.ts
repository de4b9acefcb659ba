import type { Probe } from "../../drive/probe.js";

/** Tells a probe which byte a host takes from the ISM's FIFO. A full FIFO drops the newest, so it may be an old one. */
export class FifoWatch {
  /** How many bytes have been framed since each of the two that wait. */
  private firstBack = 0;
  private secondBack = 0;

  /** `count` is what the FIFO held before. */
  framed(count: number): void {
    this.firstBack = count === 0 ? 0 : this.firstBack + 1;
    this.secondBack = count === 1 ? 0 : this.secondBack + 1;
  }

  taken(probe: Probe, tick: number, value: number): void {
    probe.taken?.(tick, value, this.firstBack);
    this.firstBack = this.secondBack;
  }
}
