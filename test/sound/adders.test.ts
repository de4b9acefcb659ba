import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { PHASE_BITS } from "../../src/sound/kernel.js";
import { plainAdder, QUEUE_WORDS } from "../../src/sound/step-adder.js";
import { vectorAdder } from "../../src/sound/vector-adder.js";
import { CLI, scratch } from "../support/cli.js";
import { randomSource } from "../support/random.js";

const file = scratch();

test("the vector adder gives the plain one's differences, even for steps that overlap or lie outside the buffer", () => {
  const adders = [vectorAdder(300), plainAdder(300)];
  fc.assert(
    fc.property(fc.nat(), fc.constantFrom(2, 4, 50, QUEUE_WORDS), (seed, words) => {
      const random = randomSource(seed);
      const place = () => (random(10) === 0 ? -1 - random(1 << 16) : random(320 << PHASE_BITS));
      const steps = Array.from({ length: words }, (_, word) => (word % 2 ? random(32_769) - 16_384 : place()));
      for (const { queue, add } of adders) {
        queue.set(steps);
        add(words);
      }
      expect(adders[0].differences).toEqual(adders[1].differences);
    }),
    { seed: 4, numRuns: 100 },
  );
  expect(adders[0].differences.includes(0)).toBe(false);
});

test("where WebAssembly is refused, a song sounds the same (slow)", () => {
  const refuse = "WebAssembly.Module = function () { console.log('refused'); throw new WebAssembly.CompileError(); };";
  const play = (name, ...flags) =>
    execFileSync(process.execPath, [...flags, CLI, "play", "examples/tune.spf", "-o", file(name)], {
      encoding: "utf8",
    });
  play("vector.wav");
  expect(play("plain.wav", "--require", file("refuse.cjs", refuse)).match(/refused/g)).toHaveLength(1);
  expect(readFileSync(file("plain.wav"))).toEqual(readFileSync(file("vector.wav")));
});
