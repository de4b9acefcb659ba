import fc from "fast-check";
import { expect, test } from "vitest";
import { Disk2Drive, Iwm, SonyDrive, Swim } from "../../src/apple/index.js";
import { Disk } from "../../src/disk/disk.js";
import { fluxOf } from "../../src/disk/flux.js";
import { macTrack } from "../../src/encodings/mac/layout.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { randomBytes, randomSource } from "../support/random.js";
import { IIX_PARAMETERS, MAC_HZ, Rig } from "../support/sony.js";
import { PlainIsmReader } from "./plain-ism.js";
import { PlainIwm } from "./plain-iwm.js";

const CHIPS = Object.entries({ Iwm, Swim });
const forSeeds = (numRuns, check) => fc.assert(fc.property(fc.noShrink(fc.nat()), check), { numRuns, seed: 4 });

/** With every reversal moved by up to `jitter`, so that some fall near and past the windows' edges. */
function shaken(track, jitter) {
  const random = randomSource(jitter);
  return {
    kind: "flux",
    turns: [
      fluxOf(track)
        .turns[0].map((angle) => angle + random(jitter))
        .sort(),
    ],
  };
}

const GCR = macTrack(0, 0, 0x22, (sector) => ({ tags: randomBytes(sector, 12), data: randomBytes(sector, 512) }));
const sectors = Array.from({ length: 56 }, (_, sector) => ({ cylinder: 0, head: 0, sector, sizeCode: 0 }));
const MFM = ibmTrack(
  sectors.map((id) => ({ ...id, data: randomBytes(id.sector, 128) })),
  200_000,
);
const SIDES = { gcr: [GCR, shaken(GCR, 2140)], mfm: [MFM, shaken(MFM, 800)] };

function diskOf(kind) {
  const disk = new Disk({ medium: "apple-3.5", highDensity: kind === "mfm" });
  for (const [head, track] of SIDES[kind].entries()) disk.setTrack(0, head, track);
  return disk;
}

function machine(Chip, seed) {
  const drives = [new SonyDrive({ model: "superdrive", spinUpMs: 1, seed }), new Disk2Drive({ spinUpMs: 1, seed })];
  drives[0].insert(diskOf(Chip === Swim ? "mfm" : "gcr"));
  drives[1].insert(diskOf("gcr"));
  return { drives, chip: new Chip({ drives, clockHz: Chip === Swim ? 2 * MAC_HZ : MAC_HZ }) };
}

/** A host's doings, as [cycle, method, ...arguments]: mostly sense, with some nonsense in between. */
function script(seed, withIsm) {
  const random = randomSource(seed);
  const calls = [];
  let cycle = 0;
  const call = (gap, ...rest) => {
    cycle += gap;
    calls.push([cycle, ...rest]);
  };
  const touch = (...registers) => registers.map((register) => call(random(12), "read", register));
  const put = (register, ...values) => values.map((value) => call(random(12), "write", register, value));
  const times = (most, work) => Array.from({ length: random(most) }, work);
  const begin = () => {
    touch(8, 13, 10);
    put(15, [0x1f, 0x1f, 0x17, 0x0f, 0x1c, 0x04][random(6)]);
    call(0, "setSel", false);
    touch(14, 9, 0, 3, 4, 7, 6, 2, 5, 12);
  };
  const iwmActs = [
    () => times(900, () => call(random(40), "read", 12)),
    () => times(900, () => call(18, "read", 12)),
    () => [touch(13, 15), times(40, () => [call(random(140), "write", 13, random(256)), touch(12)]), touch(14, 12)],
    () => times(3, () => touch(random(16))),
    () => [call(random(20_000), "setSel", random(2) === 1), touch(12)],
    () => touch(11, 1, 3, 12),
    () => [call(random(100), "swap"), begin()],
    begin,
  ];
  const action = (direction) => [put(6, 0x18), put(7, direction | 1), put(6, 1), touch(10)];
  const ismActs = [
    () => [action(0), put(7, 8), times(300, () => [times(20, () => call(17, "read", 15)), touch(9)])],
    () => [action(0x10), put(0, 0, 0), put(7, 8), times(60, () => call(230, "write", random(3), random(256)))],
    () => times(300, () => call(random(60), "read", 8 + random(8))),
    () => [put([3, 3, 4, 5][random(4)], random(256)), put(4, 0xf4)],
    () => call(random(40_000), "setSel", random(2) === 1),
  ];
  begin();
  for (let i = 0; i < (withIsm ? 3 : 16); i++) iwmActs[random(iwmActs.length)]();
  if (!withIsm) return calls;
  touch(8, 13);
  put(15, 0x57, 0x17, 0x57, 0x57);
  put(3, ...IIX_PARAMETERS);
  put(7, 0x82);
  for (const [sel, phases] of [
    [true, 1],
    [false, 2],
  ]) {
    call(0, "setSel", sel);
    put(4, 0xf0 | phases, 0xf8 | phases, 0xf4);
  }
  for (let i = 0; i < 14; i++) ismActs[random(ismActs.length)]();
  return calls;
}

function play({ chip, drives }, calls, before = () => {}) {
  return calls.map(([cycle, method, ...rest], i) => {
    before(cycle, i);
    if (method !== "swap") return chip[method](cycle, ...rest);
    chip.runTo(cycle);
    return drives[0].insert(drives[0].eject() ?? diskOf("gcr"));
  });
}

/** Quicker than `toEqual` on tracks, which it compares by a sum. */
const digest = (value) =>
  JSON.stringify(value, (_, each) => (ArrayBuffer.isView(each) ? each.reduce((a, b) => (a * 31 + b) | 0, 0) : each));
const tracksOf = ({ drives }) =>
  digest(
    drives.map((drive) => drive.eject()).map((disk) => disk?.positions().map((at) => disk.track(at.track, at.head))),
  );

test("the IWM equals a model that moves on every FCLK (slow)", () => {
  let bytes = 0;
  forSeeds(25, (seed) => {
    const calls = script(seed, false);
    const [fast, plain] = [machine(Iwm, seed), machine(PlainIwm, seed)];
    const values = play(fast, calls);
    expect(values.join()).toBe(play(plain, calls).join());
    expect(tracksOf(fast)).toBe(tracksOf(plain));
    bytes += values.filter((value) => value > 0x80 && value < 0xff).length;
  });
  expect(bytes).toBeGreaterThan(3000);
});

test("the ISM's reader equals a model that moves on every FCLK (slow)", () => {
  const errors = new Set();
  forSeeds(36, (seed) => {
    const random = randomSource(seed);
    const gcr = random(4) === 0;
    const setup = gcr ? 0x0c : 0x10 * random(2);
    const parameters = IIX_PARAMETERS.map((value) => value + (seed % 2 ? random(15) - 7 : 0));
    const head = random(2);
    const [fast, plain] = [0, 1].map(() => Rig.ism(diskOf(gcr ? "gcr" : "mfm"), setup, parameters, { spinUpMs: 0 }));
    const start = fast.cycle + random(3_000_000);
    for (const { chip } of [fast, plain]) chip.setSel(start, head);
    fast.chip.write(start, 7, 0x08);
    const model = new PlainIsmReader(plain.chip.port, start, setup, parameters);
    const [values, expected] = [[], []];
    for (let cycle = start, register = 15; cycle < start + 120_000; cycle += random(300) > 0 ? random(34) : 700) {
      const value = fast.chip.read(cycle, register) & (register === 15 ? 0xe3 : 0xff);
      values.push(value);
      expected.push(model.read(cycle, register));
      if (register === 10) errors.add(value);
      register = register !== 15 ? 15 : value & 0x80 ? 9 : value & 0x20 ? 10 : 15;
    }
    expect(values.join()).toBe(expected.join());
  });
  expect([...errors]).toEqual(expect.arrayContaining([0x01, 0x20, 0x40]));
});

test.each(CHIPS)("a cut, peeked or probed run of a %s equals a whole one (slow)", (_, Chip) => {
  const probe = Object.fromEntries(["pulse", "cell", "sync", "byte", "slip", "access"].map((name) => [name, () => {}]));
  forSeeds(12, (seed) => {
    const calls = script(seed, Chip === Swim);
    const random = randomSource(seed + 1);
    const [whole, cut] = [machine(Chip, seed), machine(Chip, seed)];
    const values = play(cut, calls, (cycle, i) => {
      const between = cycle - random(cycle - (calls[i - 1]?.[0] ?? 0) + 1);
      if (random(3) === 0) cut.chip.runTo(between);
      if (random(3) === 0) cut.chip.peek(between, random(16));
      if (random(30) === 0) cut.chip.addPwm(between, []);
      if (random(300) === 0) cut.chip.probe = cut.chip.probe ? undefined : probe;
    });
    expect(values.join()).toBe(play(whole, calls).join());
    expect(digest(cut.chip.save())).toBe(digest(whole.chip.save()));
  });
});

test.each(CHIPS)("a restored %s goes on the same (slow)", (_, Chip) => {
  forSeeds(12, (seed) => {
    const calls = script(seed, Chip === Swim);
    const at = randomSource(seed + 1)(calls.length);
    const [first, second] = [machine(Chip, seed), machine(Chip, seed + 1)];
    play(first, calls.slice(0, at));
    play(second, script(seed + 1, Chip === Swim).slice(0, 500));
    second.chip.restore(structuredClone(first.chip.save()));
    expect(play(second, calls.slice(at)).join()).toBe(play(first, calls.slice(at)).join());
    expect(digest(second.chip.save())).toBe(digest(first.chip.save()));
  });
});

test("a state that does not fit is refused, and changes nothing", () => {
  const { chip } = machine(Iwm, 1);
  chip.read(100, 9);
  const before = digest(chip.save());
  const other = (options) => new Iwm(options).save();
  expect(() => chip.restore(new Swim().save())).toThrow(/of a swim/);
  expect(() => chip.restore(other({}))).toThrow(/drives\[0\]/);
  expect(() => chip.restore(other({ drives: [new SonyDrive(), new Disk2Drive()] }))).toThrow(/800k/);
  expect(() => chip.restore({ ...chip.save(), cycle: 1e12 })).toThrow(/time/);
  expect(digest(chip.save())).toBe(before);
});
