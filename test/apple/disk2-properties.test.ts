import fc from "fast-check";
import { expect, test } from "vitest";
import { Disk2 } from "../../src/apple/disk2/disk2.js";
import { Mode, readSteps, step } from "../../src/apple/disk2/sequencer.js";
import { Disk2Drive } from "../../src/apple/drives/disk2-drive.js";
import { blank525, randomDosDisk } from "../support/apple2.js";
import { randomBytes } from "../support/random.js";
import { PlainDisk2 } from "./plain-disk2.js";

const OPTIONS = { spinUpMs: 0, flutterPercent: 1, noiseRate: 0.4 };
const RUNS = { seed: 4, numRuns: 25 };

/** Bursts of one access, mostly polls. Each is [cycles before it, register, value to write or none]. */
const accesses = fc
  .array(
    fc.record({
      register: fc.oneof(fc.constantFrom(12, 12, 14, 10), fc.nat(15)),
      value: fc.option(fc.nat(255), { freq: 2 }),
      cycles: fc.oneof(fc.nat(40), fc.nat(1500)),
      times: fc.integer({ min: 1, max: 12 }),
    }),
    { minLength: 20, maxLength: 50 },
  )
  .map((bursts) => {
    let cycle = 0;
    const later = (cycles: number) => {
      cycle += cycles;
      return cycle;
    };
    const all = bursts.flatMap((burst) =>
      Array.from({ length: burst.times }, () => ({ ...burst, cycle: later(burst.cycles) })),
    );
    return [{ cycle: 0, register: 9, value: null }, ...all];
  });

const { disk: source } = randomDosDisk(1);

/** A different track at each of the first quarter tracks, but for a blank one. */
function loaded(card) {
  const disk = blank525();
  for (const quarter of [0, 1, 3, 4]) disk.load(quarter / 4, 0, source.track(quarter));
  card.drives[0].insert(disk);
  return card;
}

const newCard = (hostHz?: number) => new Disk2({ hostHz, drives: [new Disk2Drive(OPTIONS), new Disk2Drive(OPTIONS)] });

const apply = (card, { cycle, register, value }) =>
  value === null ? card.read(cycle, register) : card.write(cycle, register, value);

/** A state with each track cut down to a sum, since comparing whole disks is slow. */
function digest(state) {
  return JSON.stringify(state, (_, value) =>
    ArrayBuffer.isView(value) ? (value as Int32Array).reduce((sum, each) => (sum * 31 + each) | 0, 0) : value,
  );
}

test("a stride of reading equals its steps, from every circuit", () => {
  for (let start = 0; start < 4096; start++) {
    const sparse = randomBytes(start, 12).map((byte, i) => (start % 3 ? byte & randomBytes(~start, 12)[i] : byte));
    const [from, to] = [start % 11, 11 + (start % 50)];
    let circuit = start;
    for (let at = from; at < to; at++) circuit = step(circuit, Mode.read, (sparse[at >> 3] >> (at & 7)) & 1, 0);
    if (readSteps(start, new DataView(sparse.buffer), from, to) !== circuit) expect.fail(`from circuit ${start}`);
  }
});

test("the card equals a tick-by-tick model (slow)", () => {
  fc.assert(
    fc.property(accesses, (all) => {
      const [card, plain] = [loaded(newCard()), loaded(new PlainDisk2(OPTIONS))];
      expect(all.map((access) => apply(card, access))).toEqual(all.map((access) => apply(plain, access)));
      expect(digest(card.save().drives)).toBe(digest(plain.drives.map((drive) => drive.save(plain.tick, true))));
    }),
    RUNS,
  );
});

test("they also agree on when the motor's delay ends (slow)", () => {
  const [card, plain] = [loaded(newCard()), loaded(new PlainDisk2(OPTIONS))];
  const polls = Array.from({ length: 300 }, (_, i) => ({ cycle: 1_020_000 + 5 * i, register: 12, value: null }));
  const all = [{ cycle: 0, register: 9, value: null }, { cycle: 77, register: 8, value: null }, ...polls];
  expect(all.map((access) => apply(card, access))).toEqual(all.map((access) => apply(plain, access)));
});

test("a run that is cut, peeked at or watched equals a whole one (slow)", () => {
  const probe = { pulse() {}, cell() {}, sync() {}, byte() {}, slip() {}, access() {} };
  fc.assert(
    fc.property(accesses, fc.nat(), fc.constantFrom(undefined, 2_500_001), (all, seed, hostHz) => {
      const [whole, cut] = [loaded(newCard(hostHz)), loaded(newCard(hostHz))];
      const choices = randomBytes(seed, all.length);
      const values = all.map((access, i) => {
        const before = all[i - 1]?.cycle ?? 0;
        cut.probe = choices[i] % 7 === 0 ? probe : undefined;
        cut.peek(before + Math.floor(((access.cycle - before) * choices[i]) / 255), 12);
        return apply(cut, access);
      });
      expect(values).toEqual(all.map((access) => apply(whole, access)));
      expect(digest(cut.save())).toBe(digest(whole.save()));
    }),
    RUNS,
  );
});

test("a restored state goes on the same (slow)", () => {
  fc.assert(
    fc.property(accesses, fc.nat(), (all, pick) => {
      const [first, second] = [loaded(newCard()), newCard()];
      const at = pick % all.length;
      for (const access of all.slice(0, at)) apply(first, access);
      second.read(999_999, 9);
      second.restore(structuredClone(first.save()));
      const rest = all.slice(at);
      expect(rest.map((access) => apply(second, access))).toEqual(rest.map((access) => apply(first, access)));
      expect(digest(second.save())).toBe(digest(first.save()));
    }),
    RUNS,
  );
});
