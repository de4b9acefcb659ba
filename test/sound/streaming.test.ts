import { expect, test } from "vitest";
import { Tms9919 } from "../../src/sound/index.js";
import { period } from "./songs.js";
import { pitchHz, rms } from "./spectrum.js";

const CLOCK_HZ = 3_579_545;
const RATE = 44_100;

/** One tone, of the clock over 32 times its period. */
function singing(options = {}) {
  const chip = new Tms9919({ chip: "sn76489", hostHz: 1e6, ...options });
  for (const value of [...period(0, 254), 0x90, 0xbf, 0xdf, 0xff]) chip.write(0, value);
  return chip;
}

function filled(chip, samples: number, ...lag) {
  const out = new Float32Array(samples);
  for (let at = 0; at < samples; at += 128) chip.fill(out.subarray(at, at + 128), ...lag);
  return out;
}

test("a callback that is ahead of the host hears the tone go on, and the host's time is untouched", () => {
  const [chip, driven] = [singing(), singing()];
  const expected = new Float32Array(RATE);
  driven.runTo(1e6);
  driven.render(expected);
  expect(filled(chip, RATE)).toEqual(expected);
  expect(chip.cycle).toBe(0);

  // READY is low for 32 clocks, which is 9 of the host's cycles.
  expect(chip.write(100, 0x9f)).toBe(109);
  expect(rms(filled(chip, 8820).subarray(4410))).toBeLessThan(0.001);
});

test.each([
  ["half as fast as", 0.5],
  ["as fast as", 1],
  ["three times as fast as", 3],
])("with a host that runs in frames, %s the audio, a write is heard within the lag", (_, speed) => {
  const chip = singing();
  const out = new Float32Array(128);
  let frame = 0;
  for (let sample = 0; sample < 5 * RATE; sample += out.length) {
    for (; frame / 50 <= (speed * sample) / RATE; frame++) chip.runTo(frame * 20_000);
    chip.fill(out, 60);
    expect(rms(out)).toBeGreaterThan(0.05);
  }
  chip.write(chip.cycle, 0x9f);
  // Once the tone has stopped, what is left is the coupling capacitor's slow decay.
  const after = filled(chip, RATE / 5, 60);
  const lastEdge = after.findLastIndex((sample, i) => Math.abs(sample - after[i - 1]) > 0.02);
  expect(lastEdge / RATE).toBeLessThan(0.061);
});

test("the clock can change in mid-note: the pitch follows, and no sample is lost or gained", () => {
  const chip = singing();
  const out = new Float32Array(2 * RATE);
  chip.setClock(1e6, 4_000_000);
  chip.runTo(2e6);
  expect([chip.clockHz, chip.render(out), chip.available]).toEqual([4_000_000, 2 * RATE, 0]);
  expect(pitchHz(out.subarray(4410, RATE), RATE)).toBeCloseTo(CLOCK_HZ / 32 / 254, 0);
  expect(pitchHz(out.subarray(RATE), RATE)).toBeCloseTo(4_000_000 / 32 / 254, 0);

  for (let i = 1; i <= 1000; i++) chip.setClock(2e6 + 1000 * i, 2e6 + 1237 * i);
  expect(Math.abs(chip.available - RATE)).toBeLessThanOrEqual(1);
  expect(() => chip.setClock(3e6, 5)).toThrow(/clockHz/);
});

test("setting the clock to the rate that it has changes nothing", () => {
  const [chip, twin] = [singing(), singing()];
  for (let cycle = 0; cycle < 1e5; cycle += 997) chip.setClock(cycle, CLOCK_HZ);
  for (const each of [chip, twin]) each.runTo(1e5);
  expect(chip.save()).toEqual(twin.save());
});
