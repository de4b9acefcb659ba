/** Spreads a batch over worker threads. */
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";

/** `next` gives the outcomes in the order of `paths`, and lets go of each. */
export function examineInWorkers<Outcome>(
  command: string,
  paths: readonly string[],
  options: object,
): { next(): Promise<Outcome> } {
  const settle: ((outcome: Outcome) => void)[] = [];
  const outcomes = paths.map(() => new Promise<Outcome>((resolve) => settle.push(resolve)));
  let started = 0;
  for (let i = 0; i < Math.min(availableParallelism(), paths.length); i++) {
    const worker = new Worker(join(__dirname, "worker.cjs"), { workerData: { command, options } });
    const startNext = (): void => {
      if (started === paths.length) return void worker.terminate();
      worker.once("message", settle.shift() as (outcome: Outcome) => void).postMessage(paths[started++]);
    };
    worker.on("message", () => queueMicrotask(startNext));
    startNext();
  }
  return { next: () => outcomes.shift() as Promise<Outcome> };
}
