// A controller with a probe takes none of the shortcuts of polling: it has no known reads, and goes pulse by pulse.
import { afterEach, expect, test, vi } from "vitest";
import { CleanCells, MaxZeros } from "../../src/apple/drives/clean-cells.js";
import { Command } from "../../src/apple/drives/sony-lines.js";
import { Disk2, Disk2Drive, Iwm, Swim } from "../../src/apple/index.js";
import { Parameter } from "../../src/apple/ism/ism-registers.js";
import { CellWriter } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { slot6 } from "../support/apple2.js";
import { randomSource } from "../support/random.js";
import { IIX_PARAMETERS, Rig } from "../support/sony.js";

const PROBE = Object.fromEntries(["pulse", "cell", "sync", "byte", "slip", "access"].map((name) => [name, () => {}]));
const SEEDS = Array.from({ length: 40 }, (_, seed) => seed + 1);
const pick = (random, values) => values[random(values.length)];

/** Intervals of one to three cells, and now and then a longer one. */
function gcrCells(random, count) {
  let cells = "";
  while (cells.length < count) cells += `${"0".repeat(random(500) > 0 ? random(3) : random(12))}1`;
  return cells;
}

/** Gaps, runs of sync of about the length that counts, marks and data, with a few cells spoilt. */
function mfmCells(random, count) {
  const cells = [0];
  const put = (byte, times = 1) => {
    for (let i = 8 * times - 1; i >= 0; i--) {
      const bit = (byte >> (i & 7)) & 1;
      cells.push(Number(bit + cells.at(-1) === 0), bit);
    }
  };
  while (cells.length < count) {
    put(0x4e, random(30));
    put(random(256));
    put(0, pick(random, [3, 7, 8, 9, 12, 12, 12]));
    for (let i = random(4); i > 0; i--) cells.push(...[..."0100010010001001"].map(Number));
    for (let i = random(100); i > 0; i--) {
      put(random(256));
      if (random(15) === 0) cells[cells.length - 1] = 1;
    }
    for (let i = random(3) ** 3; i > 0; i--) cells[cells.length - 1 - random(400)] ^= 1;
  }
  return cells.join("");
}

/** `ring` is repeated up to `cellCount`. */
function trackOf(ring, cellCount) {
  const writer = new CellWriter();
  const bytes = ring.match(/.{8}/g).map((byte) => Number.parseInt(byte, 2));
  for (let i = 0; i < cellCount >> 3; i++) writer.put(bytes[i % bytes.length], 8);
  return writer.finish();
}

const GCR = gcrCells(randomSource(1), 30_000);
const TRACKS = {
  disk2: trackOf(GCR, 51_024),
  gcr: trackOf(GCR, 74_560),
  mfm: trackOf(mfmCells(randomSource(2), 60_000), 200_000),
};

function diskOf(kind) {
  const disk = new Disk({ medium: kind === "disk2" ? "apple-5.25" : "apple-3.5", highDensity: kind === "mfm" });
  disk.setTrack(0, 0, TRACKS[kind]);
  return disk;
}

/** Near `rpm`, or else about `percent` off, which is where the shortcut must give up. */
const driveOptions = (random, rpm, percent) => ({
  rpm: rpm * (1 + pick(random, [-1, 1]) * (0.007 + random(600) / 1e5) * pick(random, [0.005, 0.2, percent, percent])),
  flutterPercent: pick(random, [0, 0.1, 1]),
  spinUpMs: 0,
});

/** A host that polls, and now and then dawdles, runs on, rebases, peeks or saves. It gives all that it has seen. */
function play(device, random, { startCycle, pollCycles, polls, access }) {
  const seen = [];
  let cycle = startCycle;
  // Saving is much quicker without the disk.
  device.mechanism.keepsDisk = true;
  for (let i = 0; i < polls; i++) {
    const whim = random(600);
    cycle += random(whim < 4 ? 300 * pollCycles : whim < 30 ? 20 * pollCycles : 2 * pollCycles);
    if (whim < 5) seen.push(device.peek(cycle, 12), JSON.stringify(device.save({ media: false })));
    else if (whim > 560) device.runTo(cycle);
    else if (whim === 5) {
      device.runTo(cycle);
      cycle = pick(random, [0, 2 ** 31 - 999, 2 ** 40 + 1]);
      device.rebase(cycle);
    } else seen.push(access(cycle));
  }
  seen.push(JSON.stringify(device.save({ media: false })));
  return seen.join();
}

/** Compares `run` with and without a probe, and checks that clean cells were indeed found. */
function expectSame(run) {
  const take = vi.spyOn(CleanCells.prototype, "take");
  for (const seed of SEEDS) if (run(randomSource(seed)) !== run(randomSource(seed), PROBE)) expect.fail(`seed ${seed}`);
  expect(take.mock.results.filter(({ value }) => value).length).toBeGreaterThan(5 * SEEDS.length);
}

afterEach(() => vi.restoreAllMocks());

test.each(["gcr", "mfm"])("clean %s cells have just the amplifier's pulses", (kind) => {
  const taken = [0, 0];
  for (const seed of SEEDS.slice(0, 6)) {
    const options = driveOptions(randomSource(seed), seed % 3 ? 394 : 80, 30);
    const { drive, cycle } =
      kind === "gcr" ? Rig.iwm(diskOf(kind), 0x1f, options).spin() : Rig.ism(diskOf(kind), 0, [], options);
    const clean = new CleanCells();
    for (let slice = 0; slice < 250; slice++) {
      const tick = cycle + slice * drive.mechanism.spindle.sliceTicks;
      const isClean = clean.take(drive, tick, MaxZeros[kind]);
      taken[Number(isClean)]++;
      if (!isClean) continue;
      const windows = [
        clean.pulsesOf(clean.cellFrom(tick), clean.cellFrom(clean.endTick)),
        drive.mechanism.window(tick),
      ];
      const [ours, amplified] = windows.map(({ offsets, count }) => offsets.subarray(0, count).join());
      expect(ours).toBe(amplified);
    }
  }
  expect(Math.min(...taken)).toBeGreaterThan(20);
});

test("a polled Disk II equals one that takes each step", () => {
  expectSame((random, probe) => {
    const drives = [new Disk2Drive(driveOptions(random, 300, 0.4))];
    const card = new Disk2({ drives, hostHz: pick(random, [undefined, undefined, 800_001, 2_500_001]) });
    drives[0].insert(diskOf("disk2"));
    card.read(0, 9);
    const startCycle = random(200_000);
    card.runTo(startCycle);
    card.probe = probe;
    const access = (cycle) => (random(9) === 0 ? card.peek(cycle, 12) : card.read(cycle, random(300) > 0 ? 12 : 13));
    return play(card, random, { startCycle, pollCycles: 5, polls: 1200, access });
  });
});

test.each([5000, 9000, 13_000])("a Disk II takes up the pace of a track that is changed at cycle %d", (cycle) => {
  const [polled, probed] = [undefined, PROBE].map((probe) => {
    const { card, drive } = slot6(diskOf("disk2"), { spinUpMs: 0 });
    card.probe = probe;
    card.read(0, 9);
    card.write(cycle, 12, 0);
    drive.disk.setTrack(0, 0, { ...TRACKS.disk2, cellNs: 3910 });
    card.runTo(cycle + 4000);
    return card.save({ media: false });
  });
  expect(polled).toEqual(probed);
});

test("a polled IWM equals one that takes each pulse", () => {
  expectSame((random, probe) => {
    const Chip = pick(random, [Iwm, Swim]);
    const rig = new Rig(Chip, diskOf("gcr"), driveOptions(random, 394, 17), {
      hostHz: pick(random, [undefined, 5e6 + 1]),
    });
    const { chip } = rig;
    rig.setMode(Chip === Iwm ? 0x1f : 0x17);
    rig.read(9);
    rig.spin().read(12);
    // The disk comes out in the middle of some runs.
    if (random(4) === 0) {
      rig.command(Command.eject);
      rig.spin().wait(495);
    } else rig.wait(random(150));
    chip.probe = probe;
    const access = (cycle) => chip.read(cycle, random(2000) > 0 ? 12 : 14);
    return play(chip, random, { startCycle: rig.cycle, pollCycles: 20, polls: 2000, access });
  });
});

test("a polled ISM equals one that takes each pulse", () => {
  expectSame((random, probe) => {
    const parameters = IIX_PARAMETERS.map((value) => value + pick(random, [0, 0, 0, random(15) - 7]));
    if (random(3) === 0) parameters[Parameter.mult] = 50 + random(35);
    const rig = Rig.ism(diskOf("mfm"), pick(random, [0, 0x10]), parameters, driveOptions(random, 394, 9));
    const { chip } = rig;
    rig.wait(random(200));
    rig.write(7, 0x08);
    chip.probe = probe;
    let value = 0;
    const access = (cycle) => {
      if (random(400) === 0) for (const register of [6, 7]) chip.write(cycle, register, 0x08);
      const register = value & 0x20 ? 10 : value & 0x80 || random(500) === 0 ? pick(random, [8, 9, 9, 15]) : 15;
      const read = chip.read(cycle, register);
      value = register === 15 ? read : 0;
      return read;
    };
    return play(chip, random, { startCycle: rig.cycle, pollCycles: 30, polls: 2000, access });
  });
});

test.each([
  ["Disk II", 12, () => Object.assign(slot6(diskOf("disk2"), { spinUpMs: 0 }), { cycle: 5000 })],
  ["IWM", 12, () => Rig.iwm(diskOf("gcr")).spin()],
  ["ISM", 15, () => Rig.ism(diskOf("mfm"))],
])("a polled %s still refuses a bad cycle", (name, register, make) => {
  const { card, chip = card, cycle } = make();
  if (name === "ISM") chip.write(cycle, 7, 0x08);
  else chip.read(cycle, 9);
  for (let at = cycle + 1; at < cycle + 2000; at += 7) {
    chip.read(at, register);
    expect(() => chip.read(at - 1, register)).toThrow(/backwards/);
    expect(() => chip.read(at + 6.5, register)).toThrow(/whole/);
  }
});
