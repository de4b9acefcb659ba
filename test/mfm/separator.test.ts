import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CellWriter, cellsAt } from "../../src/disk/cells.js";
import { asCells } from "../../src/disk/recover.js";
import { amigaTrack } from "../../src/encodings/mfm/amiga.js";
import { IBM_MFM } from "../../src/encodings/mfm/ibm.js";
import { scanIbm } from "../../src/encodings/mfm/ibm-scan.js";
import { ibmTrack, putField } from "../../src/encodings/mfm/ibm-track.js";
import { ClockedWriter } from "../../src/encodings/mfm/modulation.js";
import { readThroughSeparator } from "../../src/mfm/hosts/separator-host.js";
import { DataSeparator, NO_WORD, Status, SYNCED } from "../../src/mfm/index.js";
import { SEPARATOR } from "../../src/systems/separator.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { diskOf, pcTrack, sameCells, sectorPlans, turned, worn } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";
import { PlainPll } from "./plain-pll.js";

/** Cycles are microseconds, unless the options say otherwise. */
function spinning(disk, options = {}) {
  const separator = new DataSeparator({ hostHz: 1e6, ...options });
  separator.insert(disk);
  separator.setMotor(0, true);
  return separator;
}

function wordsBy(separator, cycle: number) {
  const words = [];
  for (let word = separator.read(cycle); word !== NO_WORD; word = separator.read(cycle)) words.push(word);
  return words;
}

function cellsBy(separator, cycle: number) {
  const writer = new CellWriter();
  for (const word of wordsBy(separator, cycle)) writer.put(word, 16);
  return writer.finish();
}

function writeTrack(separator, cycle: number, track) {
  let end = cycle;
  for (let cell = 0; cell < track.cellCount; cell += 16) end = separator.write(cycle, cellsAt(track, cell, 16));
  return end;
}

const goodSectors = (cells) =>
  new Set(scanIbm(cells).flatMap((s) => (s.id.good && s.data?.good ? [s.sector] : []))).size;

describe("reading", () => {
  test("words are framed from a sync at any phase, 32 microseconds apart", () => {
    const separator = spinning(diskOf(turned(pcTrack(5), 3)));
    separator.startRead(0, { sync: 0x4489 });
    const heard = [0, 1, 2, 3].map(() => {
      const cycle = separator.runToWord(200_000);
      expect(separator.peek(cycle)).toBe(separator.peek(cycle));
      return [cycle, separator.read(cycle)];
    });
    expect(heard.map(([, word]) => word)).toEqual([SYNCED | 0x4489, SYNCED | 0x4489, SYNCED | 0x4489, 0x5554]);
    // The motor starts with the next millisecond, and the first sync ends 159 bytes after the index.
    for (const [i, [cycle]] of heard.entries()) expect(Math.abs(cycle - (1000 + (159 + i) * 32 - 6))).toBeLessThan(2);
  });

  test("with the sync turned off, framing goes on and a false sync is not followed", () => {
    const track = new ClockedWriter().fill(0, 20).word(0x4489).put(2, 3).word(0x4489).fillTo(0, 100_000).finish();
    const separator = spinning(diskOf(track));
    separator.startRead(0, { sync: 0x4489 });
    separator.setSync(separator.runToWord(9000));
    expect(wordsBy(separator, 3000).slice(0, 2)).toEqual([SYNCED | 0x4489, 0x4891]);
  });

  test.each([
    [{ jitter: 0.09 }, 300],
    [{ jitter: 0.04, peakShift: 0.15 }, 300],
    [{ jitter: 0.04 }, 270],
    [{ jitter: 0.04 }, 330],
  ])("the PLL holds flux with %o at %i rpm", (wear, rpm) => {
    const separator = spinning(diskOf(worn(pcTrack(), wear)), { rpm, flutterPercent: 1 });
    separator.startRead(0);
    expect(goodSectors(cellsBy(separator, 230_000))).toBe(9);
  });

  test("variable density shows as time, with no cell lost", () => {
    const cells = new ClockedWriter().fill(0, 100).word(0x4489).fillTo(0, 100_000).finish();
    const timing = [
      [1616 + 640, 1000],
      [640, 1100],
      [640, 900],
      [96_464, 1000],
    ];
    const separator = spinning(diskOf({ ...cells, timing }));
    separator.startRead(0, { sync: 0x4489 });
    const cycles = Array.from({ length: 161 }, () => {
      const cycle = separator.runToWord(20_000);
      separator.read(cycle);
      return cycle;
    });
    for (const [zone, us] of [1280, 1408, 1152, 1280].entries())
      expect(Math.abs(cycles[40 * zone + 40] - cycles[40 * zone] - us)).toBeLessThan(3);
  });

  test("weak cells differ from turn to turn, and repeat with the seed", () => {
    const track = new ClockedWriter().fill(0, 20).word(0x4489).fill(0x4e, 4).weak(128).fillTo(0, 100_000).finish();
    const turns = (seed: number) => {
      const separator = spinning(diskOf(track), { seed });
      return [0, 200_000].map((start) => {
        separator.startRead(start, { sync: 0x4489 });
        return wordsBy(separator, start + 3000).slice(0, 12);
      });
    };
    const [first, second] = turns(1);
    expect(first.slice(0, 5)).toEqual(second.slice(0, 5));
    expect(first).not.toEqual(second);
    expect(turns(1)).toEqual([first, second]);
    expect(turns(2)[0]).not.toEqual(first);
  });

  test("a host that stays away loses the oldest words, and is told", () => {
    const separator = spinning(diskOf(pcTrack()));
    separator.startRead(0, { wordCells: 1 });
    expect(separator.status(60_000) & Status.OVERRUN).toBe(0);
    expect(separator.status(70_000) & Status.OVERRUN).toBe(Status.OVERRUN);
    expect(wordsBy(separator, 70_000)).toHaveLength(32_768);
  });

  test("time stays exact past 2^32 cycles", () => {
    const separator = new DataSeparator({ hostHz: 7_093_790 });
    separator.insert(diskOf(pcTrack()));
    const start = 2 ** 40;
    separator.setMotor(start, true);
    separator.startRead(start);
    expect(goodSectors(cellsBy(separator, start + 1_500_000))).toBe(9);
    separator.stop(start + 1_500_000);
    expect(separator.turns(start + 60 * 7_093_790 + 100_000)).toBe(300);
  });
});

describe("writing", () => {
  test("a whole track goes on blank surface cell for cell, and the gate shuts by itself", () => {
    const disk = diskOf();
    const separator = spinning(disk);
    expect(writeTrack(separator, 201_000, pcTrack())).toBe(401_000);
    expect([400_999, 401_000].map((cycle) => separator.status(cycle) & Status.WRITING)).toEqual([Status.WRITING, 0]);
    expect(sameCells(asCells(disk.track(0)), pcTrack())).toBe(true);
  });

  test.each([294, 300, 306])("a sector written after its ID at %i rpm leaves its neighbours whole", (rpm) => {
    const separator = spinning(diskOf(pcTrack()), { rpm, flutterPercent: 0.5 });
    const field = new ClockedWriter().fill(0, 12);
    putField(field, 0xfb, randomBytes(77, 512));
    separator.startRead(0, { sync: 0x4489 });
    let cycle = 0;
    // The three syncs, the mark, the ID and its CRC, and then gap 2.
    for (let words = 0; words < 10 + 22; words++) {
      cycle = separator.runToWord(200_000);
      separator.read(cycle);
    }
    separator.runTo(writeTrack(separator, cycle, field.fill(0x4e, 1).finish()));
    const wanted = [
      randomBytes(77, 512),
      ...sectorPlans()
        .slice(1)
        .map(({ data }) => data),
    ];
    expect(IBM_MFM.sectors(separator.disk).map(({ status, data }) => status === "good" && data)).toEqual(wanted);
  });

  test("a protected disk is not changed", () => {
    const disk = diskOf(pcTrack());
    disk.writeProtected = true;
    const separator = spinning(disk);
    separator.runTo(separator.write(5000, 0xffff));
    expect(disk.isWritten(0)).toBe(false);
  });
});

test("the shifter shows the cells before a sync, which is due when they say", () => {
  const separator = new DataSeparator({ hostHz: 1e6 });
  separator.insert(diskOf(pcTrack()));
  separator.setMotor(0, true);
  separator.startRead(1000, { sync: 0x4489 });
  const due = separator.nextWordCycle(100_000);
  // A word takes 32 us. Twelve zero bytes, whose cells are AAAA, lie between the gap's 4Es and the sync.
  const shifters = [13, 12, 1, 0].map((words) => separator.shifter(due - 32 * words));
  expect(shifters).toEqual([0x9254, 0xaaaa, 0xaaaa, 0x4489]);
  expect([separator.nextWordCycle(100_000), separator.read(due)]).toEqual([due, 0x14489]);
});

test("the drive's lines and events", () => {
  const separator = new DataSeparator({ hostHz: 1e6, rpm: 360, spinUpMs: 100 });
  const events = [];
  for (const name of ["insert", "motor", "led", "step", "endStop", "eject"] as const)
    separator.on(name, () => events.push(name));
  expect(separator.status(0)).toBe(Status.TRACK_0 | Status.WRITE_PROTECTED | Status.DISK_CHANGED);
  separator.insert(diskOf(pcTrack()));
  separator.setMotor(0, true);
  separator.step(10, -1);
  separator.step(20, 1);
  expect(separator.status(50_000)).toBe(0);
  const rises = [];
  for (let cycle = 110_000, was = 0; cycle < 400_000; cycle += 10) {
    const now = separator.status(cycle);
    if (now & ~was & Status.INDEX) rises.push(cycle);
    was = now;
  }
  expect(Math.abs(rises[1] - rises[0] - 166_667)).toBeLessThan(11);
  expect(separator.status(400_000)).toBe(Status.READY);
  separator.eject();
  separator.reset(400_000);
  expect(events).toEqual(["insert", "motor", "led", "endStop", "step", "eject", "motor", "led"]);
});

test("bad arguments and states are refused, and change nothing", () => {
  const separator = spinning(diskOf(pcTrack()));
  separator.runTo(100);
  const saved = separator.save();
  const refusals = [
    [() => separator.read(99), "time-backwards"],
    [() => separator.write(200, 0x10000), "bad-argument"],
    [() => separator.startRead(200, { wordCells: 17 }), "bad-argument"],
    [() => separator.setCellTime(200, 0), "bad-argument"],
    [() => separator.step(200, 2), "bad-argument"],
    [() => separator.insert(new Uint8Array(9)), "bad-argument"],
    [() => new DataSeparator(), "bad-argument"],
    [() => separator.restore({ ...saved, cycle: 1e9 }), "bad-state"],
    [() => separator.restore({ ...saved, hostHz: 2e6 }), "bad-state"],
    [() => separator.restore({ ...saved, reader: { ...saved.reader, periodSteps: 1 } }), "bad-state"],
    [() => separator.restore({ ...saved, writer: { ...saved.writer, words: [5] } }), "bad-state"],
  ];
  for (const [act, code] of refusals) expect(act).toThrow(expect.objectContaining({ code }));
  expect(separator.save()).toEqual(saved);
});

describe("properties (slow)", () => {
  const rough = { ...turned(pcTrack(), 2000), weak: [[3000, 500]] };
  const seeded = { seed: 1541, numRuns: 12 };

  test("the separator agrees with a plain model of it, word for word and tick for tick", () => {
    const cases = fc.record({
      seed: fc.nat(),
      rpm: fc.integer({ min: 250, max: 350 }),
      cellNs: fc.constantFrom(1000, 1974, 2000),
      sync: fc.constantFrom(undefined, 0x4489, 0x9254),
      wordCells: fc.integer({ min: 1, max: 16 }),
      track: fc.constantFrom(rough, worn(pcTrack(), { jitter: 0.15 }), undefined),
    });
    const check = ({ track, sync, wordCells, ...options }) => {
      const [separator, other] = [0, 1].map(() =>
        spinning(diskOf(track), { ...options, hostHz: 64e6, flutterPercent: 2 }),
      );
      const [start, end] = [64_000, 64_000 * 12];
      const model = new PlainPll(Math.round(options.cellNs * 0.064 * 256), sync, wordCells);
      for (let tick = start, pulse = -1; tick <= end; tick++) {
        if (pulse < tick) pulse = other.mechanism.nextPulse(tick, end + 1);
        model.tick(tick, pulse === tick);
      }
      separator.startRead(start, { sync, wordCells });
      const words = [];
      for (let tick = separator.runToWord(end); separator.peek(tick) !== NO_WORD; tick = separator.runToWord(end))
        words.push([tick, separator.read(tick)]);
      expect(String(words)).toBe(String(model.words));
    };
    fc.assert(fc.property(cases, check), seeded);
  });

  const ACTIONS = [
    (s, cycle) => wordsBy(s, cycle),
    (s, cycle) => s.status(cycle),
    (s, cycle, n) => s.startRead(cycle, { sync: n & 1 ? 0xaaaa : undefined, wordCells: 1 + (n % 16) }),
    (s, cycle, n) =>
      Array.from({ length: 1 + (n % 60) }, (_, i) => s.write(cycle, (n >> (i % 4)) & 0x7ff, 11 + (i % 6))),
    (s, cycle, n) => s.step(cycle, n & 1 ? 1 : -1),
    (s, cycle, n) => s.selectHead(cycle, n & 1),
    (s, cycle, n) => s.setMotor(cycle, n % 3 > 0),
    (s, cycle, n) => s.setCellTime(cycle, 1900 + (n % 200)),
    (s, cycle, n) => (n % 4 ? s.setSync(cycle, n) : s.stop(cycle)),
  ];
  const scripts = fc.array(fc.tuple(fc.nat(ACTIONS.length - 1), fc.nat(0xffff), fc.nat(15_000)), {
    minLength: 25,
    maxLength: 40,
  });

  /** `between` gets the separator before each action, and may run it part of the way or replace it. */
  function play(script, between) {
    const options = { hostHz: 7_093_790, flutterPercent: 1, spinUpMs: 2 };
    let separator = spinning(diskOf(rough, worn(pcTrack(1), { jitter: 0.1 })), options);
    separator.startRead(0);
    let cycle = 0;
    const results = script.map(([action, n, wait]) => {
      separator = between(separator, cycle, cycle + wait, options) ?? separator;
      cycle += wait;
      return ACTIONS[action](separator, cycle, n);
    });
    return JSON.stringify([results, separator.save()], (_, v) =>
      ArrayBuffer.isView(v) ? Buffer.from(v.buffer).toString("base64") : v,
    );
  }

  const agreesWithOneRun = (between) =>
    fc.assert(
      fc.property(scripts, (script) => play(script, between) === play(script, () => {})),
      seeded,
    );

  test("one long run equals many short ones", () =>
    agreesWithOneRun((separator, from, to) => {
      for (let cycle = separator.runToWord(to); cycle < to; cycle += 1 + ((from + cycle) % 97)) separator.status(cycle);
    }));

  test("a state restored anywhere goes on as if it had never been saved", () =>
    agreesWithOneRun((separator, from, to, { hostHz }) => {
      separator.runTo((from + to) >> 1);
      const fresh = new DataSeparator({ hostHz });
      fresh.restore(structuredClone(separator.save()));
      return fresh;
    }));

  test("asking when the next word is due changes nothing, and gives the cycle that running to it would", () =>
    agreesWithOneRun((separator, _from, to, { hostHz }) => {
      const twin = new DataSeparator({ hostHz });
      twin.restore(separator.save());
      const [cycle, limit] = [separator.cycle, to + 30_000];
      expect([separator.nextWordCycle(limit), separator.cycle]).toEqual([twin.runToWord(limit), cycle]);
    }));

  test("a probe changes nothing", () =>
    agreesWithOneRun((separator) => {
      separator.probe = { pulse() {}, cell() {}, sync() {}, byte() {}, slip() {}, access() {} };
    }));
});

test("a probe hears of the sync, the slip before it and the data bytes", () => {
  const track = new ClockedWriter()
    .fill(0, 20)
    .word(0x4489)
    .put(2, 3)
    .word(0x4489)
    .data([0xfe])
    .fillTo(0, 100_000)
    .finish();
  const separator = spinning(diskOf(track));
  const log = [];
  separator.probe = {
    ...{ pulse() {}, cell() {}, access() {} },
    sync: (_, active) => active && log.push("sync"),
    byte: (_, value) => log.push(value),
    slip: (_, __, count) => log.push(`slip ${count}`),
  };
  separator.startRead(0, { sync: 0x4489 });
  separator.runTo(3000);
  expect(log.slice(0, 7)).toEqual(["sync", 0xa1, 0x85, "sync", "slip 3", 0xa1, 0xfe]);
});

describe("the host driver (slow)", () => {
  const good = ({ sectors }) => sectors.flatMap(({ status, data }) => (status === "good" ? [data] : []));
  const dataOf = (plans) => plans.map(({ data }) => data);

  test.each([
    ["double density", sectorPlans(), 100_000, "mfm"],
    ["high density in a case with no hole", sectorPlans(0, 0, 18), 200_000, "mfm"],
    ["FM", sectorPlans(0, 0, 5), 50_000, "fm"],
    ["one sector of 4 KiB", [{ ...sectorPlans()[0], sizeCode: 5, data: randomBytes(1, 4096) }], 100_000, "mfm"],
  ])("reads %s, across the index too", (_, plans, cellCount, modulation) => {
    const disk = diskOf(worn(turned(ibmTrack(plans, cellCount, modulation), 7000), { jitter: 0.05 }));
    expect(good(readThroughSeparator(disk))).toEqual(dataOf(plans));
  });

  test("reads AmigaDOS", () => {
    const data = randomBytes(1, 5632);
    expect(Buffer.concat(good(readThroughSeparator(diskOf(amigaTrack(0, 0, data))))).equals(data)).toBe(true);
  });

  test("tries again until the turn comes that has a sector good", () => {
    const broken = ibmTrack(
      sectorPlans().map((plan) => ({ ...plan, badCrc: "data" })),
      100_000,
    );
    const turns = [broken, pcTrack(), broken, broken, broken].map((track) => worn(track, {}).turns[0]);
    expect(good(readThroughSeparator(diskOf({ kind: "flux", turns })))).toEqual(dataOf(sectorPlans()));
  });

  test("finds every sector of a GCR disk bad", () => {
    const { sectors, warnings } = SEPARATOR.read(randomCommodoreDisk(1).disk, {});
    expect([sectors.length, good({ sectors }).length, warnings.length]).toEqual([683, 0, 1]);
  });
});

test("the example reads a track's IDs (slow)", () => {
  const lines = execFileSync(process.execPath, ["examples/separator.mjs"], { encoding: "utf8" }).trim().split("\n");
  expect(lines.map((line) => line.replace(/^.* ms: /, ""))).toEqual(
    [1, 2, 3, 4, 5, 6, 7, 8, 9].map((sector) => `cylinder 1, head 0, sector ${sector}`),
  );
});
