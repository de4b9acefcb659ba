import fc from "fast-check";
import { expect, test } from "vitest";
import { ClockRatio } from "../../src/time/clock.js";
import { noise, noiseFraction } from "../../src/time/noise.js";
import { Scheduler, Timer } from "../../src/time/scheduler.js";

test("clock conversion equals exact arithmetic, for years of cycles", () => {
  const hz = fc.integer({ min: 400_000, max: 64_000_000 });
  fc.assert(
    fc.property(hz, hz, fc.integer({ min: 0, max: 2 ** 45 }), (from, to, count) => {
      const product = BigInt(count) * BigInt(to);
      const ratio = new ClockRatio(from, to);
      expect(ratio.floor(count)).toBe(Number(product / BigInt(from)));
      expect(ratio.ceil(count)).toBe(Number((product + BigInt(from - 1)) / BigInt(from)));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test("a rate that is no whole number does not drift in a day", () => {
  expect(Math.abs(new ClockRatio(17_734_475 / 18, 1e6).floor(17_734_475 * 4800) - 86_400e6)).toBeLessThanOrEqual(1);
});

test("timers fire by time and then by order, and can be moved, cancelled and restored", () => {
  const fired = [];
  const make = () => {
    const scheduler = new Scheduler();
    const timers = Object.fromEntries([..."abcd"].map((name) => [name, new Timer((tick) => fired.push(name + tick))]));
    for (const timer of Object.values(timers)) scheduler.add(timer);
    return { scheduler, timers };
  };
  const first = make();
  for (const [name, tick] of [
    ["c", 5],
    ["b", 1],
    ["a", 5],
    ["d", 2],
    ["b", 9],
  ])
    first.timers[name].set(tick);
  first.timers.d.cancel();
  const { scheduler, timers } = make();
  for (const name of "dcba") timers[name].set(first.timers[name].dueTick);
  while (scheduler.dueTick < Infinity) scheduler.fire();
  expect(fired).toEqual(["a5", "c5", "b9"]);
});

test("noise is even, and depends on the seed and on every bit of the position", () => {
  const tenths = Array(10).fill(0);
  for (let i = 0; i < 50_000; i++) tenths[Math.floor(noiseFraction(7, i) * 10)]++;
  for (const count of tenths) expect(Math.abs(count - 5000)).toBeLessThan(300);
  expect(new Set([noise(1, 5), noise(2, 5), noise(1, 5 + 2 ** 32)]).size).toBe(3);
});
