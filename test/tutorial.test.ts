// The second part needs ROMs, so test/conformance/tutorial.test.ts runs it.
import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { scratch } from "./support/cli.js";
import { expectShown, PARTS, TUTORIAL } from "./support/tutorial.js";

const cwd = scratch()("");

test("every command of the tutorial is run, and every picture is there", () => {
  expect(PARTS[0].length + PARTS[1].length).toBe(TUTORIAL.match(/^\$ /gm).length);
  expect(TUTORIAL.match(/images\/[\w-]+\.png/g).filter((path) => !existsSync(`docs/${path}`))).toEqual([]);
});

test.each(PARTS[0])("bitslip %s (slow)", (line, shown) => expectShown(line, shown, cwd));
