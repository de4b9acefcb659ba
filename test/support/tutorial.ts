// Runs the tutorial's commands, and compares what they print with what it shows.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { CLI } from "./cli.js";
import { startWorkbench } from "./workbench.js";

export const TUTORIAL = readFileSync("docs/tutorial.md", "utf8");

/** For each part, each command and the lines shown after it. "..." stands for lines that are left out. */
export const PARTS = TUTORIAL.split(/^## Part/m)
  .slice(1)
  .map((part) =>
    [...part.matchAll(/^\$ bitslip (.+)\n((?:(?!\$ |```).*\n)*)/gm)].map(([, line, shown]) => [line, shown]),
  );

export async function expectShown(line: string, shown: string, cwd: string) {
  const args = line.split(" ");
  let output: string;
  if (args[0] === "workbench") {
    const server = await startWorkbench(args.slice(1), cwd);
    server.stop();
    output = server.output.replace(/:\d+/, /:\d+/.exec(shown)[0]);
  } else {
    const { stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], { cwd, encoding: "utf8" });
    output = stdout + stderr;
  }
  const pieces = shown.split("...\n").map((piece) => piece.replace(/[^\w\s]/g, "\\$&"));
  expect(output).toMatch(new RegExp(`^${pieces.join("[^]*")}$`));
}
