/** The page's end of the worker. */
import { BitslipError } from "../../base/error.js";
import type { Reply, Request } from "../protocol.js";
import type { Workbench } from "../worker/workbench.js";
import { complain } from "./notice.js";

/** Inlined by the build, since a page from file:// may not load a worker by its address. */
declare const WORKER_SOURCE: string;

type Methods = { [Name in keyof Workbench]: Workbench[Name] };
type Result<Name extends keyof Methods> = Awaited<ReturnType<Methods[Name]>>;

const worker = new Worker(URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" })));
const waiting = new Map<number, (reply: Reply) => void>();
let lastId = 0;

worker.addEventListener("message", ({ data }: MessageEvent<Reply>) => {
  waiting.get(data.id)?.(data);
  waiting.delete(data.id);
});

worker.addEventListener("error", complain);

export function call<Name extends keyof Methods>(
  method: Name,
  ...args: Parameters<Methods[Name]>
): Promise<Result<Name>> {
  const id = ++lastId;
  worker.postMessage({ id, method, args } satisfies Request);
  return new Promise((resolve, reject) =>
    waiting.set(id, ({ result, error }) => {
      if (!error) resolve(result as Result<Name>);
      else reject(error.code ? new BitslipError(error.code, error.message) : new Error(error.message));
    }),
  );
}
