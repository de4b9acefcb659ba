import fc from "fast-check";
import { expect, test } from "vitest";
import { MODELS } from "../../src/sound/models.js";
import { Noise } from "../../src/sound/voices.js";

test("the noise in strides has the edges and the register of single shifts, for any taps and width that a VGM can name", () => {
  const circuit = fc.record({
    width: fc.integer({ min: 1, max: 17 }),
    noiseTaps: fc.oneof(fc.integer({ min: 1, max: 63 }), fc.integer({ min: 1, max: 0xffff })),
    ncr: fc.boolean(),
    white: fc.boolean(),
    start: fc.integer({ min: 0, max: 0x1ffff }),
  });
  const stretches = fc.array(fc.tuple(fc.boolean(), fc.nat(700)), { minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(circuit, stretches, ({ width, noiseTaps, ncr, white, start }, runs) => {
      const noiseSeed = 1 << (width - 1);
      const taps = [...Array(16).keys()].filter((bit) => (noiseTaps >> bit) & 1).slice(0, white ? 16 : 1);
      const [heard, expected] = [[], []];
      const buffer = { add: (clock, height) => heard.push(clock, height) };
      const noise = Object.assign(new Noise(buffer, { ...MODELS.sega, noiseSeed, noiseTaps, ncr }), {
        white,
        periodClocks: 3,
        reloadClock: 3,
      });
      noise.load(start);
      let [shifter, clock] = [start, 0];
      for (const [isHeard, clocks] of runs) {
        for (const end = clock + clocks; clock < end; ) {
          if (++clock % 3 !== 0) continue;
          const before = shifter & 1;
          const feedback = taps.reduce((parity, bit) => parity ^ ((shifter >> bit) & 1), Number(ncr && white));
          shifter = (shifter >> 1) | (feedback ? noiseSeed : 0);
          if (isHeard && (shifter & 1) !== before) expected.push(clock, before ? -5 : 5);
        }
        noise.amplitude = isHeard ? 5 : 0;
        noise.runTo(clock);
      }
      expect([noise.current(), heard.join()]).toEqual([shifter, expected.join()]);
    }),
    { seed: 3, numRuns: 500 },
  );
});
