// npm run bench [-- [--rounds N] [--against DIR] NAME...]. Each benchmark, and the yardstick before it, has a fresh
// process: code that has run before changes what the JIT makes of the next.

import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { parseArgs } from "node:util";
import { median } from "../../src/base/median.js";
import type { Figure } from "./measure.js";
import { yardstick } from "./yardstick.js";

const REFERENCE_HZ = 40e6;
const args = process.argv.slice(2);
const number = (value: number) => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
const inFreshProcess = (...flags: string[]) =>
  JSON.parse(execFileSync(process.execPath, [...process.execArgv, process.argv[1], ...flags], { encoding: "utf8" }));

function line({ name, value, unit }: Figure, yardstickHz: number) {
  const scaled = unit === "x real time" ? (value * REFERENCE_HZ) / yardstickHz : (value * yardstickHz) / REFERENCE_HZ;
  const beside =
    unit === "cycles/s"
      ? `${(value / yardstickHz).toFixed(2)} x the yardstick`
      : `${number(scaled)} at a yardstick of 40 million`;
  return `${name.padEnd(64)} ${number(value).padStart(12)} ${unit.padEnd(12)} ${unit === "MB" ? "" : beside}`;
}

/** Each round is the group and then the yardstick. Each figure is the median of the rounds. */
function measureGroup(name: string, rounds: number) {
  const runs: Figure[][] = [];
  const yardsticks = Array.from({ length: rounds }, () => {
    runs.push(inFreshProcess("--one", name));
    return inFreshProcess("--yardstick");
  });
  console.log(`\nyardstick: ${number(median(yardsticks))} cycles a CPU second`);
  for (const [row, figure] of runs[0].entries()) {
    const medianOf = (key: string) => median(runs.map((figures) => figures[row][key]));
    console.log(line({ ...figure, value: medianOf("value") }, medianOf("yardstickHz") ?? median(yardsticks)));
  }
}

/** Runs a group here and in another built checkout, in turn, and gives the medians. */
function compareGroup(name: string, rounds: number, folder: string) {
  const command = ["scripts/run.mjs", "test/bench/main.ts", "--one", name];
  const sides = [".", folder].map((cwd) => ({ cwd, runs: [] as Figure[][] }));
  const yardsticks = Array.from({ length: rounds }, (_, round) => {
    for (const { cwd, runs } of round % 2 ? sides : sides.toReversed())
      runs.push(JSON.parse(execFileSync(process.execPath, command, { cwd, encoding: "utf8" })));
    return inFreshProcess("--yardstick");
  });
  console.log(`\nyardstick: ${number(median(yardsticks))} cycles a CPU second`);
  for (const [row, { name: work, unit }] of sides[0].runs[0].entries()) {
    // Two rows may share a name.
    const named = (figures: Figure[]) => figures.filter((figure) => figure.name === work);
    const nth = named(sides[0].runs[0].slice(0, row)).length;
    const [here, there] = sides.map(({ runs }) =>
      median(runs.map((figures) => named(figures)[nth]?.value ?? Number.NaN)),
    );
    const ratio = unit === "ms" || unit === "ns" ? there / here : here / there;
    const verdict = unit === "MB" ? "" : `${ratio.toFixed(2)} x as fast`;
    console.log(
      `${work.padEnd(64)} ${number(here).padStart(12)} ${number(there).padStart(12)} ${unit.padEnd(12)} ${verdict}`,
    );
  }
}

if (args[0] === "--yardstick") console.log(yardstick());
else if (args[0] === "--one") {
  const figures = [];
  for await (const figure of (await import(`./${args[1]}.bench.ts`)).run()) figures.push(figure);
  console.log(JSON.stringify(figures));
} else {
  const all = readdirSync("test/bench").flatMap((file) => /^(.*)\.bench\.ts$/.exec(file)?.[1] ?? []);
  const options = { rounds: { type: "string" }, against: { type: "string" } } as const;
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const rounds = Number(values.rounds ?? 1);
  if (!(Number.isInteger(rounds) && rounds > 0)) throw new Error("--rounds takes a whole number above 0");
  const { against } = values;
  console.log(
    against
      ? `The medians of this checkout, then of ${against}. The yardstick is the bare StateMachineCpu of 6502.ts.`
      : "The medians of the rounds. The yardstick is the bare StateMachineCpu of 6502.ts.",
  );
  for (const name of positionals.length > 0 ? positionals : all) {
    if (against) compareGroup(name, rounds, against);
    else measureGroup(name, rounds);
  }
}
