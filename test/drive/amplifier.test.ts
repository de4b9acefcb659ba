import { expect, test } from "vitest";
import { anglesNear, fluxOf } from "../../src/disk/flux.js";
import { TURN } from "../../src/disk/track.js";
import { ReadAmplifier } from "../../src/drive/amplifier.js";
import { Spindle } from "../../src/drive/spindle.js";
import { randomBytes, randomSource } from "../support/random.js";

const HZ = 16e6;
const NOISE = { quietUs: [18, 20], intervalUs: [2, 25] };

function randomTrack(seed: number) {
  const random = randomSource(seed);
  const cellCount = 1 + random([40, 3000, 100_000][seed % 3]);
  const bits = randomBytes(seed, (cellCount + 7) >> 3);
  for (let blank = random(4); blank > 0; blank--) {
    const from = random(2) * random(bits.length);
    bits.fill(0, from, from + random(bits.length >> 3));
  }
  return { kind: "cells", cellCount, bits };
}

test("a track that the head has just reached gives the pulses of its whole flux (slow)", () => {
  let glancesOverIndex = 0;
  for (let seed = 0; seed < 300; seed++) {
    const random = randomSource(~seed);
    const track = randomTrack(seed);
    const spindle = new Spindle(HZ, { rpm: 280 + random(40), flutterPercent: random(3), seed });
    const [quick, plain] = [track, fluxOf(track)].map((each) => {
      const amplifier = new ReadAmplifier(HZ, NOISE);
      amplifier.setTrack(each);
      return amplifier;
    });
    spindle.setMotor(0, true);
    spindle.runTo((170 + random(50)) * spindle.sliceTicks);
    for (let slice = 0; slice < 40; slice++) {
      spindle.runTo(spindle.endTick);
      const [got, wanted] = [quick, plain].map((amplifier) => {
        amplifier.fill(spindle);
        return amplifier.offsets.subarray(0, amplifier.count).join();
      });
      expect(got, `seed ${seed}, slice ${slice}`).toBe(wanted);
      const endAngle = spindle.startAngle + spindle.spanAngle;
      if (slice < 30 && endAngle > TURN && anglesNear(track, spindle.startAngle, endAngle)) glancesOverIndex++;
    }
  }
  expect(glancesOverIndex).toBeGreaterThan(50);
});

test("flux that blurs gives neither pulses nor noise, and only in a drive that has that limit", () => {
  const dense = { kind: "flux", turns: [new Int32Array(TURN / 400).map((_, i) => 400 * i)] };
  const counts = [{ ...NOISE, blurUs: 0.4 }, NOISE].map((noise) => {
    const [amplifier, spindle] = [new ReadAmplifier(HZ, noise), new Spindle(HZ, { rpm: 300 })];
    amplifier.setTrack(dense);
    spindle.setMotor(0, true);
    spindle.runTo(1000 * spindle.sliceTicks);
    amplifier.fill(spindle);
    return amplifier.count;
  });
  expect(counts).toEqual([0, expect.closeTo(4000, -1)]);
});
