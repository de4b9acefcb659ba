/** Serves a fixed set of documents from memory, to this machine alone. No request ever names a file. */
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { BitslipError } from "../base/error.js";

export interface Document {
  readonly type: string;
  readonly body: Uint8Array | string;
}

const HOST = "127.0.0.1";
const HEADERS = {
  "Cache-Control": "no-store",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "X-Frame-Options": "DENY",
};
const CAUSES: Readonly<Record<string, string>> = { EADDRINUSE: "it is in use", EACCES: "permission denied" };

/** Resolves to the address, once it listens. Port 0 is any free one. */
export function serve(documents: ReadonlyMap<string, Document>, port: number): Promise<string> {
  const server = createServer((request, response) => {
    const [status, { type, body }] = answer(request, documents);
    const own = { "Content-Type": type, "Content-Length": Buffer.byteLength(body) };
    response.writeHead(status, { ...HEADERS, ...own, ...(status === 405 && { Allow: "GET, HEAD" }) }).end(body);
  });
  return new Promise((resolve, reject) => {
    server.on("error", ({ code = "", message }: NodeJS.ErrnoException) =>
      reject(new BitslipError("io", `cannot listen on port ${port}: ${CAUSES[code] ?? message}`)),
    );
    server.listen(port, HOST, () => {
      const bound = server.address() as AddressInfo;
      resolve(`http://${bound.address}:${bound.port}/`);
    });
  });
}

function answer(request: IncomingMessage, documents: ReadonlyMap<string, Document>): [number, Document] {
  const refusal = (status: number, why: string): [number, Document] => [
    status,
    { type: "text/plain; charset=utf-8", body: `${why}\n` },
  ];
  // Another site could point its own name at this address, and then read the disk. Any port will do, for tunnels.
  if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(request.headers.host ?? "")) {
    return refusal(403, `Use the address ${HOST}.`);
  }
  if (request.method !== "GET" && request.method !== "HEAD") return refusal(405, "Only GET and HEAD are served.");
  const document = documents.get((request.url ?? "").split("?")[0]);
  return document ? [200, document] : refusal(404, "There is no such page.");
}
