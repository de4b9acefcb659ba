/** One line of the benchmark's table. Each `*.bench.ts` exports a `run` that yields them. */
export interface Figure {
  name: string;
  value: number;
  /** "cycles/s" and "x real time" are rates; "ms" and "ns" are costs; "MB" is not scaled. */
  unit: "cycles/s" | "x real time" | "ms" | "ns" | "MB";
}

/** The least CPU time that `work` takes in a few rounds, after one to warm up. CPU time ignores other load. */
export function cpuSeconds(work: () => void, rounds = 3) {
  work();
  let best = Infinity;
  for (let round = 0; round < rounds; round++) {
    const start = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(start);
    best = Math.min(best, (user + system) / 1e6);
  }
  return best;
}
