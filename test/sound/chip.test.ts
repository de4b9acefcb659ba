import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Tms9919 } from "../../src/sound/index.js";
import { MODELS } from "../../src/sound/models.js";
import { SampleClock } from "../../src/sound/sample-clock.js";
import { StepBuffer } from "../../src/sound/step-buffer.js";
import { period } from "./songs.js";
import { pitchHz, rms, SIZE, spectrum, worstAlias } from "./spectrum.js";

const MUTES = [0x9f, 0xbf, 0xdf, 0xff];

function chipWith(bytes: number[], options = {}) {
  const chip = new Tms9919(options);
  for (const value of [...MUTES, ...bytes]) chip.write(0, value);
  return chip;
}

function listen(chip: Tms9919, count: number) {
  const out = new Float32Array(count);
  chip.runTo(chip.cycleFor(count));
  expect(chip.render(out)).toBe(count);
  return out;
}

/** The sound of `bytes`, once it has settled. */
function steady(bytes: number[], options = {}) {
  const chip = chipWith(bytes, options);
  listen(chip, 44_100);
  return listen(chip, SIZE);
}

describe("noise", () => {
  /** Bit 0 after each shift, as heard: the output steps up or down when it changes. */
  function heardBits(name, control: number, count: number) {
    const { clocksPerTick, inverted } = MODELS[name];
    // 25 samples to a shift.
    const chip = chipWith([control, 0xf0], { chip: name, clockHz: 4000 * 32 * clocksPerTick, sampleRate: 100_000 });
    const out = listen(chip, 25 * count + 25);
    let bit = 0;
    return Array.from({ length: count }, (_, shift) => {
      const step = (out[25 * shift + 23] - out[25 * shift]) * (inverted ? -1 : 1);
      if (Math.abs(step) > 0.1) bit = step > 0 ? 1 : 0;
      return bit;
    });
  }

  test.each([
    ["tms9919", 0x00040018005001e0n, 14, 15],
    ["sn94624", 0x00040018005001e0n, 14, 15],
    ["sn76489", 0x00040018005001e0n, 14, 15],
    ["sn76494", 0x0001000600140078n, 16, 15],
    ["sn76489a", 0x0001000600140078n, 16, 15],
    ["sn76496", 0x0001000600140078n, 16, 15],
    ["sega", 0x0002001200820492n, 15, 16],
  ])("the %s sounds its known first 64 bits", (name, white, firstOne, every) => {
    expect(BigInt(`0b${heardBits(name, 0xe4, 64).join("")}`)).toBe(white);
    const ones = heardBits(name, 0xe0, 50).flatMap((bit, i) => (bit ? [i + 1] : []));
    expect(ones).toEqual([firstOne, firstOne + every, firstOne + 2 * every]);
  });

  test.each([
    ["tms9919", 32_767, 16_384],
    ["sn76489a", 32_767, 16_384],
    ["sega", 57_337, 28_668],
  ])("the %s's white noise repeats after %i shifts, with %i ones", (name, length, ones) => {
    const chip = chipWith([0xe4], { chip: name });
    const shifterAt = (shifts: number) => {
      chip.runTo(shifts * 32 * MODELS[name].clocksPerTick);
      chip.noise.runTo(chip.clock);
      return chip.noise.current();
    };
    const states = Array.from({ length }, (_, i) => shifterAt(10 + i));
    expect(new Set(states).size).toBe(length);
    expect(states.filter((state) => state & 1).length).toBe(ones);
    expect(shifterAt(10 + 1_000_000 * length + 5)).toBe(states[5]);
  });

  test("any write to the control restarts it; on the NCR, only a change of mode", () => {
    const restarts = (name, bytes: number[]) => {
      const chip = chipWith([0xe4], { chip: name });
      for (const value of bytes) chip.write(50_000, value);
      return chip.save().shifter === MODELS[name].noiseSeed;
    };
    expect([[0xe4], [0x04], [0xc5, 0x01]].map((bytes) => restarts("tms9919", bytes))).toEqual([true, true, false]);
    expect([[0xe4], [0xe5], [0xe0]].map((bytes) => restarts("ncr8496", bytes))).toEqual([false, false, true]);
  });

  test("at rate 3 it follows voice 2, muted or not", () => {
    expect(
      pitchHz(
        steady([...period(2, 40), 0xe3, 0xf0]).map((x) => x + 0.1),
        44_100,
      ),
    ).toBeCloseTo(111_860.78 / 40 / 15, 1);
  });
});

describe("tones", () => {
  test.each([
    [254, 440.4],
    [1023, 109.35],
    [0, 109.24],
    [10, 11_186.08],
  ])("period %i is %f Hz", (ticks, hz) => {
    expect(pitchHz(steady([...period(1, ticks), 0xb0]), 44_100)).toBeCloseTo(hz, hz > 1000 ? 1 : 2);
  });

  test("each step of attenuation is 2 dB, and 15 is silence", () => {
    const level = (attenuation: number) => rms(steady([...period(0, 100), 0x90 | attenuation]));
    const full = level(0);
    expect(full).toBeCloseTo(0.125, 2);
    expect(32_767 * (level(1) / full)).toBeCloseTo(26_028, -1);
    expect(32_767 * (level(14) / full)).toBeCloseTo(1304, -1);
    expect(level(15)).toBe(0);
  });

  test("the highest tones alias at -80 dB or less, and keep their level to 16 kHz (slow)", () => {
    for (const ticks of [6, 7, 10, 13, 23, 51, 254]) {
      const samples = steady([...period(0, ticks), 0x90]);
      expect(worstAlias(samples, 111_860.75 / ticks, 44_100)).toBeLessThan(-80);
      if (ticks > 6) expect(rms(samples)).toBeGreaterThan(0.1);
    }
    const at48k = steady([...period(0, 10), 0x90], { sampleRate: 48_000 });
    expect(worstAlias(at48k, 11_186.075, 48_000)).toBeLessThan(-80);
  });

  test("an ultrasonic tone makes no squeal and no DC", () => {
    for (const ticks of [1, 2, 3, 4]) expect(rms(steady([...period(0, ticks), 0x90]))).toBeLessThan(1e-5);
    expect(rms(steady([0x80, 0, 0x90], { chip: "sega" }))).toBeLessThan(1e-5);
  });

  test("volume writes on an ultrasonic tone are heard, at half the level", () => {
    const chip = chipWith(period(0, 1), { hostHz: 2000 });
    for (let cycle = 0; cycle < 4000; cycle++) chip.write(cycle, cycle % 2 ? 0x9f : 0x90);
    listen(chip, 10_000);
    const samples = listen(chip, SIZE);
    const power = spectrum(samples);
    expect((power.indexOf(Math.max(...power)) * 44_100) / SIZE).toBeCloseTo(1000, 0);
    expect(rms(samples)).toBeCloseTo(0.0625, 2);
  });
});

describe("the bus", () => {
  test("a data byte goes to whatever register is latched", () => {
    const chip = chipWith([0x8e, 0x0f, 0x7f, 0xb3, 0x25, 0xe1, 0x0e]);
    expect([0, 3, 6].map((register) => chip.peek(register))).toEqual([0x3fe, 5, 6]);
  });

  test("READY is low for 4 clocks of a TMS9919, 32 of an SN76489, and never on Sega's", () => {
    const low = (chip) => new Tms9919({ chip }).write(100, 0x9f) - 100;
    expect(["tms9919", "sn76489", "sega"].map(low)).toEqual([4, 32, 0]);
    const chip = new Tms9919({ hostHz: 3_000_000 });
    expect(chip.write(0, 0x9f)).toBe(27);
    expect([chip.ready(26), chip.ready(27)]).toEqual([false, true]);
  });

  test("it powers on at full volume", () => {
    expect(rms(listen(new Tms9919(), 4000))).toBeGreaterThan(0.3);
  });

  test("bad arguments are refused", () => {
    const chip = chipWith([]);
    chip.runTo(10);
    expect(() => chip.write(9, 0)).toThrow(/backwards/);
    expect(() => chip.runTo(2 ** 52)).toThrow(/2\^50/);
    expect(() => new Tms9919({ chip: "sid" })).toThrow(/one of tms9919/);
    expect(() => new Tms9919({ sampleRate: 0 })).toThrow(/sampleRate/);
  });
});

describe("time", () => {
  const writes = fc.array(fc.tuple(fc.integer({ min: 0, max: 9000 }), fc.integer({ min: 0, max: 255 })), {
    minLength: 20,
    maxLength: 80,
  });
  const names = fc.constantFrom(...Object.keys(MODELS));

  /** The circuit clock by clock, with every edge sent through the same filter. */
  function plainModel(name, script: number[][], clocks: number, sampleRate: number) {
    const { clockHz, clocksPerTick, noiseSeed, noiseTaps, ncr, inverted, zeroPeriod } = MODELS[name];
    const buffer = new StepBuffer(new SampleClock(clockHz, sampleRate));
    const [registers, counters, outputs] = [8, 4, 4].map((length) => new Array(length).fill(0));
    const taps = [...Array(17).keys()].filter((bit) => (noiseTaps >> bit) & 1);
    const volumes = Array.from({ length: 16 }, (_, k) => (k === 15 ? 0 : Math.round(8192 * 10 ** (-k / 10))));
    let [latched, shifter, level, next] = [0, noiseSeed, 0, 0];
    for (let clock = 0; clock <= clocks; clock++) {
      for (let voice = 0; clock > 0 && clock % clocksPerTick === 0 && voice < 4; voice++) {
        if (--counters[voice] > 0) continue;
        if (voice < 3) {
          counters[voice] = registers[2 * voice] || zeroPeriod;
          outputs[voice] ^= 1;
        } else {
          counters[3] = [32, 64, 128, 2 * (registers[4] || zeroPeriod)][registers[6] & 3];
          const second = registers[6] & 4 ? ((shifter >> taps[1]) & 1) ^ Number(ncr) : 0;
          shifter = (shifter >> 1) | (((shifter >> taps[0]) & 1) ^ second ? noiseSeed : 0);
        }
      }
      for (; script[next]?.[0] === clock; next++) {
        const value = script[next][1];
        if (value & 0x80) latched = (value >> 4) & 7;
        if (latched === 6 && (!ncr || (value ^ registers[6]) & 4)) shifter = noiseSeed;
        const high = !(value & 0x80) && latched % 2 === 0 && latched < 6;
        registers[latched] = high
          ? (registers[latched] & 15) | ((value & 63) << 4)
          : (registers[latched] & ~15) | (value & 15);
      }
      outputs[3] = shifter & 1;
      let sum = 0;
      for (let voice = 0; voice < 4; voice++) sum += outputs[voice] * volumes[registers[2 * voice + 1]];
      if (sum !== level) buffer.add(clock, inverted ? level - sum : sum - level, 1, 0);
      level = sum;
    }
    const out = new Float32Array(Math.floor((clocks * sampleRate) / clockHz));
    buffer.read(out, 0, out.length, out.length);
    return out;
  }

  function timed(gaps: number[][], scale = 1) {
    let cycle = 0;
    return gaps.map(([gap, value]) => {
      cycle += Math.floor(gap * scale);
      return [cycle, value];
    });
  }

  test("it sounds exactly as a clock-by-clock model does (slow)", () => {
    fc.assert(
      fc.property(names, writes, (name, gaps) => {
        // At this rate no tone is ultrasonic.
        const sampleRate = 210_000;
        const script = timed(gaps, MODELS[name].clocksPerTick / 32);
        const chip = new Tms9919({ chip: name, sampleRate });
        for (const [cycle, value] of script) chip.write(cycle, value);
        const out = new Float32Array(chip.available);
        chip.render(out);
        const plain = plainModel(name, script, script.at(-1)[0], sampleRate);
        expect([out.length, out.findIndex((sample, i) => sample !== plain[i])]).toEqual([plain.length, -1]);
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  test("taking an ultrasonic tone's mean is within 1% of filtering its edges, even as its volume changes", () => {
    const script = [...MUTES, ...period(0, 1)].map((value) => [0, value]);
    for (let i = 1; i < 200; i++) script.push([i * 57, 0x90 | (6 + (i % 3))]);
    const chip = new Tms9919();
    for (const [cycle, value] of script) chip.write(cycle, value);
    const out = listen(chip, chip.available);
    const plain = plainModel("tms9919", script, 199 * 57, 44_100);
    expect(rms(out.map((sample, i) => sample - plain[i]))).toBeLessThan(0.0025);
    expect(rms(out)).toBeGreaterThan(0.01);
  });

  test("short runs, odd reads and a restore between them change nothing (slow)", () => {
    fc.assert(
      fc.property(names, writes, fc.integer({ min: 1, max: 700 }), (name, gaps, readSize) => {
        const script = timed(gaps, 0.4);
        const options = { chip: name, hostHz: 100_003 };
        const whole = new Tms9919(options);
        let cut = new Tms9919(options);
        const heard: number[] = [];
        const piece = new Float32Array(readSize);
        let last = 0;
        script.forEach(([cycle, value], i) => {
          whole.write(cycle, value);
          cut.runTo((last + cycle) >> 1);
          heard.push(...piece.subarray(0, cut.render(piece)));
          if (i % 9 === 0) {
            const state = structuredClone(cut.save());
            cut = new Tms9919(options);
            cut.restore(state);
          }
          cut.write(cycle, value);
          last = cycle;
        });
        heard.push(...listen(cut, cut.available));
        const expected = listen(whole, whole.available);
        expect([heard.length, heard.findIndex((sample, i) => sample !== expected[i])]).toEqual([expected.length, -1]);
        expect(cut.save()).toEqual(whole.save());
      }),
      { seed: 2, numRuns: 30 },
    );
  });

  test("a host that never listens costs nothing, and a day later the phase and the clocks are exact", () => {
    const [bytes, options] = [[...period(0, 250), 0x90], { chip: "sn76489", clockHz: 4_000_000 }];
    const [early, late] = [chipWith(bytes, options), chipWith(bytes, options)];
    early.runTo(2 * 4_000_000);
    late.runTo(86_400 * 4_000_000);
    expect(late.available).toBe(65_536);
    for (const chip of [early, late]) listen(chip, chip.available);
    expect(late.cycleFor(44_100)).toBe(86_401 * 4_000_000);
    const [a, b] = [listen(early, 500), listen(late, 500)];
    expect(rms(a)).toBeGreaterThan(0.1);
    expect(rms(a.map((sample, i) => sample - b[i]))).toBeLessThan(1e-6);
  });

  test("a state of another chip is refused, and changes nothing; another sample rate is taken", () => {
    const chip = chipWith([0x8e, 0x0f, 0x90]);
    chip.runTo(5000);
    const before = chip.save();
    expect(() => chip.restore(new Tms9919({ chip: "sega" }).save())).toThrow(/another `chip`/);
    expect(() => chip.restore({ ...before, registers: [0, 16, 0, 0, 0, 0, 0, 0] })).toThrow(/more bits/);
    expect(chip.save()).toEqual(before);
    const faster = new Tms9919({ sampleRate: 96_000 });
    faster.restore(before);
    expect(pitchHz(listen(faster, 96_000).subarray(9600), 96_000)).toBeCloseTo(440.4, 1);
  });
});
