// npm run fuzz [-- --minutes N] [--only NAME] [--seed N]. A worker does the work, so that this thread can see it hang.
import { parseArgs } from "node:util";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { loadCases } from "./cases.js";

const HANG_SECONDS = 20;
const MAX_RSS_MB = 1500;
const TURN_MS = 200;

const text = { type: "string" } as const;
const options = isMainThread
  ? parseArgs({ options: { minutes: text, only: text, seed: text } }).values
  : workerData.options;
const cases = (await loadCases()).filter(({ name }) => name === (options.only ?? name));

if (!isMainThread) {
  const { current, firstSeed } = workerData;
  const tallies = cases.map(({ name }) => ({ name, tries: 0, taken: 0, faults: 0 }));
  const end = performance.now() + (options.seed ? 0 : Number(options.minutes ?? 10) * 60_000);
  do {
    // Each target gets the same time, whatever a try of it costs.
    for (const [i, tally] of tallies.entries()) {
      const turnEnd = Math.min(performance.now() + TURN_MS, end);
      do {
        current.set([i, firstSeed + tally.tries++]);
        try {
          tally.taken += Number(await cases[i].attempt(current[1]));
        } catch (error) {
          if (++tally.faults <= 3)
            console.error(`${error.message}\n${error.cause?.stack.split("\n").slice(0, 5).join("\n")}\n`);
        }
      } while (performance.now() < turnEnd);
    }
  } while (performance.now() < end);
  console.table(tallies);
  const [tries, faults] = ["tries", "faults"].map((key) => tallies.reduce((sum, tally) => sum + tally[key], 0));
  console.log(`${tries} tries from seed ${firstSeed}: ${faults} faults`);
  process.exitCode = faults > 0 ? 1 : 0;
} else {
  const current = new Int32Array(new SharedArrayBuffer(8));
  const firstSeed = Number(options.seed ?? Date.now() % 1e9);
  const worker = new Worker(new URL(import.meta.url), { workerData: { options: { ...options }, current, firstSeed } });
  let [seen, stillSeconds] = ["", 0];
  setInterval(() => {
    const now = `npm run fuzz -- --only "${cases[current[0]].name}" --seed ${current[1]}`;
    [seen, stillSeconds] = [now, now === seen ? stillSeconds + 1 : 0];
    const fault =
      stillSeconds >= HANG_SECONDS
        ? "hangs"
        : process.memoryUsage.rss() > MAX_RSS_MB * 2 ** 20 && "takes too much memory";
    if (!fault) return;
    console.error(`${now}\nThis ${fault}.`);
    process.exit(1);
  }, 1000).unref();
  worker.on("exit", (status) => process.exit(status));
}
