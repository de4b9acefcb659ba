import { spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";

/** Starts `bitslip workbench`, and waits for the line that gives its address. */
export async function startWorkbench(args: string[], cwd?: string) {
  const child = spawn(process.execPath, [resolve("dist/cli.cjs"), "workbench", ...args], {
    cwd,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const [output] = await Promise.race([once(child.stdout, "data"), once(child, "exit")]);
  const [url] = /http:[^\s"]+/.exec(String(output)) ?? [];
  if (!url) throw new Error(`the workbench did not start: ${output}`);
  /** It resolves once the port is free again. */
  const stop = () => new Promise<unknown>((done) => (child.kill() ? child.once("exit", done) : done(undefined)));
  return { url, output: String(output), stop };
}
