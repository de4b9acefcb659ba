import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CLI, scratch } from "./support/cli.js";
import { startWorkbench } from "./support/workbench.js";

const cwd = scratch()("");
const tutorial = readFileSync("docs/tutorial.md", "utf8");
/** Each command, and the lines shown after it. "..." stands for lines that are left out. */
const commands = [...tutorial.matchAll(/^\$ bitslip (.+)\n((?:(?!\$ |```).*\n)*)/gm)].map(([, line, shown]) => [
  line,
  shown,
]);

test("every command of the tutorial is run, and every picture is there", () => {
  expect(commands.length).toBe(tutorial.match(/^\$ /gm).length);
  expect(tutorial.match(/images\/[\w-]+\.png/g).filter((path) => !existsSync(`docs/${path}`))).toEqual([]);
});

test.each(commands)("bitslip %s", async (line, shown) => {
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
});
