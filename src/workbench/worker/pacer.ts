/** Runs a machine against the wall clock, in slices short enough for the page's calls to be answered between. */

const SLICE_MS = 20;
/** In a search, only the progress is of interest, and each of the page's looks costs a few milliseconds. */
const FLAT_OUT_SLICE_MS = 60;
const MIN_RUN_CYCLES = 10_000;
/** The next cycles may take a hundred times as long as the last, as when a run back leaves what it can pass over. */
const MAX_RUN_CYCLES = 2_000_000;
/** A machine that cannot keep up does not try to make up for more than this. */
const MAX_DEBT_MS = 100;
/** More than any machine can do. */
const FLAT_OUT = 1000;

export class Pacer {
  /** As a share of real time. */
  speed = 1;
  private timer: ReturnType<typeof setTimeout> | undefined;

  get running(): boolean {
    return this.timer !== undefined;
  }

  /** `advance` returns false once the machine has stopped by itself. */
  start(cycleHz: number, advance: (cycles: number) => boolean, isFlatOut = false): void {
    this.stop();
    const sliceMs = isFlatOut ? FLAT_OUT_SLICE_MS : SLICE_MS;
    let lastMs = performance.now();
    let owedCycles = 0;
    let runCycles = MIN_RUN_CYCLES;
    const slice = (): void => {
      this.timer = undefined;
      const nowMs = performance.now();
      const perMs = (cycleHz / 1000) * (isFlatOut ? FLAT_OUT : this.speed);
      owedCycles = Math.min(owedCycles + (nowMs - lastMs) * perMs, MAX_DEBT_MS * perMs + 1);
      lastMs = nowMs;
      while (owedCycles >= 1 && performance.now() - nowMs < sliceMs) {
        const cycles = Math.min(Math.floor(owedCycles), runCycles);
        const startMs = performance.now();
        owedCycles -= cycles;
        if (!advance(cycles)) return;
        // A fast-forward pays for each call, so calls are as long as a slice allows.
        const tookMs = performance.now() - startMs;
        if (tookMs > 2 * SLICE_MS) runCycles = Math.max(runCycles / 2, MIN_RUN_CYCLES);
        else if (tookMs < SLICE_MS && cycles === runCycles) runCycles = Math.min(2 * runCycles, MAX_RUN_CYCLES);
      }
      this.timer = setTimeout(slice);
    };
    this.timer = setTimeout(slice);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}
