/** One line of the benchmark's table. Each `*.bench.ts` exports a `run` that yields them. */
export interface Figure {
  name: string;
  value: number;
  /** "cycles/s" and "x real time" are rates; "ms" and "ns" are costs; "MB" is not scaled. */
  unit: "cycles/s" | "x real time" | "ms" | "ns" | "MB";
  /** The yardstick, if it was measured with the figure, or in another engine. */
  yardstickHz?: number;
}

/** The least CPU time that `work` takes in a few rounds, after one to warm up. CPU time ignores other load. */
export function cpuSeconds(work: () => void, rounds = 5) {
  work();
  return Math.min(...Array.from({ length: rounds }, () => secondsOf(work)));
}

export function secondsOf(work: () => void) {
  const start = nowSeconds();
  work();
  return nowSeconds() - start;
}

/** A browser has only wall time. */
export function nowSeconds() {
  const usage = globalThis.process?.cpuUsage();
  return usage ? (usage.user + usage.system) / 1e6 : performance.now() / 1000;
}
