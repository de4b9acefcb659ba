/** A thread of the pool: examines each path that it is sent. */
import { parentPort, workerData } from "node:worker_threads";
import { outcomeOf } from "./batch.js";

const { examine } = await import(`./commands/${workerData.command}.ts`);
parentPort?.on("message", async (path: string) => {
  parentPort?.postMessage(await outcomeOf(() => examine(path, workerData.options)));
});
