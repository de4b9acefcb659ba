/** A thread of the pool: examines each path that it is sent. */
import { parentPort, workerData } from "node:worker_threads";
import { outcomeOf, type ParallelCommand } from "../batch.js";
import { examine as analyze } from "../commands/analyze.js";
import { examine as read } from "../commands/read.js";

const examine = { read, analyze }[workerData.command as ParallelCommand];
parentPort?.on("message", async (path: string) => {
  parentPort?.postMessage(await outcomeOf(() => examine(path, workerData.options)));
});
