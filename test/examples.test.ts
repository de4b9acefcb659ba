import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

test("the 1541 example finds the drive, and saves and loads a file, in under 40 lines", () => {
  expect(execFileSync(process.execPath, ["examples/1541.mjs"], { encoding: "utf8" })).toMatch(
    /a drive is there.*motor starts.*Loaded 4 bytes.*G64/s,
  );
  expect(readFileSync("examples/1541.mjs", "utf8").split("\n").length).toBeLessThan(40);
});

test.each([
  ["c64", "FIRST, SECOND"],
  ["apple2", "SECOND"],
])("the %s adapter survives a reset, a state that went through JSON, and a swap", (name, afterBoth) => {
  const lines = execFileSync(process.execPath, [`examples/${name}-adapter.mjs`], { encoding: "utf8" }).split("\n");
  expect(lines.filter((line) => line.startsWith("After"))).toEqual([
    `After a reset: ${afterBoth}`,
    "After loading the state: FIRST",
    `After swapping in the autosaved disk: ${afterBoth}`,
  ]);
});
