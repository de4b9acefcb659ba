/** The worker: it answers the page's calls, one after another. */
import { BitslipError } from "../../base/error.js";
import type { Reply, Request } from "../protocol.js";
import { Workbench } from "./workbench.js";

const workbench = new Workbench();
let queue = Promise.resolve();

async function answer({ id, method, args }: Request): Promise<void> {
  try {
    const result = await Reflect.apply(Reflect.get(workbench, method), workbench, args);
    postMessage({ id, result } satisfies Reply);
  } catch (error) {
    const code = error instanceof BitslipError ? error.code : undefined;
    if (!code) console.error(error);
    postMessage({ id, error: { code, message: (error as Error).message } } satisfies Reply);
  }
}

addEventListener("message", ({ data }: MessageEvent<Request>) => {
  queue = queue.then(() => answer(data));
});
