import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, expect } from "vitest";

export const CLI = resolve("dist/cli.cjs");

/** Runs the built command line. */
export function bitslip(args: string[], input?: string) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    input,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  return { status, stdout, stderr, json: () => JSON.parse(stdout) };
}

/** A folder that lasts for the test file. Returns a function that names a file in it, and fills it if asked. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "bitslip-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name: string, content?: Uint8Array | string) => {
    const path = join(folder, name);
    if (content !== undefined) writeFileSync(path, content);
    return path;
  };
}

export function expectRefusal({ status, stdout, stderr }, cause) {
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toMatch(/^bitslip: [^\n]*\n$/);
  expect(stderr).toMatch(cause);
}
