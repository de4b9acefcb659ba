import { request } from "node:http";
import { beforeAll, expect, test } from "vitest";
import { serve } from "../../src/cli/page-server.js";
import { bitslip, scratch } from "../support/cli.js";
import { startWorkbench } from "../support/workbench.js";

const file = scratch();
const image = Buffer.alloc(174_848, 7);
file("secret.txt", "not to be served");
let output = "";
let port = "";
beforeAll(async () => {
  const server = await startWorkbench([file("disk.d64", image), "--json"]);
  [output, port] = [server.output, new URL(server.url).port];
  return server.stop;
});

function ask(path: string, options = {}): Promise<{ status: number; body: Buffer }> {
  return new Promise((resolve, reject) =>
    request({ host: "127.0.0.1", port, path, ...options }, async (response) =>
      resolve({ status: response.statusCode, body: Buffer.concat(await response.toArray()) }),
    )
      .on("error", reject)
      .end(),
  );
}

test("serves the page and the file that was named, on 127.0.0.1", async () => {
  expect(JSON.parse(output)).toEqual({ url: `http://127.0.0.1:${port}/`, warnings: [] });
  expect(String((await ask("/")).body)).toContain("<title>bitslip workbench</title>");
  expect((await ask("/file")).body.equals(image)).toBe(true);
});

test.each(["/secret.txt", "/disk.d64", "/../secret.txt", "/file/../secret.txt", "/%2e%2e/cli.js", "/%"])(
  "has no %s",
  async (path) => expect((await ask(path)).status).toBe(404),
);

test.each([
  ["localhost:80", 200],
  ["example.test", 403],
  ["127.0.0.1.example.test", 403],
])("answers the Host %s with %i", async (host, status) => {
  expect((await ask("/file", { headers: { host } })).status).toBe(status);
});

test("takes nothing in", async () => {
  expect((await ask("/file", { method: "PUT" })).status).toBe(405);
});

test("refuses a port that is in use", async () => {
  await expect(serve(new Map(), Number(port))).rejects.toThrow(`cannot listen on port ${port}: it is in use`);
});

test("refuses a bad file before it listens", () => {
  const { status, stdout, stderr } = bitslip(["workbench", file("secret.txt")]);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain("secret.txt: unknown format");
});
