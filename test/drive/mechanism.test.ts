import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CellWriter, cellTrack } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { fluxOf } from "../../src/disk/flux.js";
import { asCells } from "../../src/disk/recover.js";
import { TURN } from "../../src/disk/track.js";
import { Mechanism } from "../../src/drive/mechanism.js";
import { rotorTravel } from "../../src/drive/stepper.js";
import { randomBytes } from "../support/random.js";

/** Ticks are microseconds, so a turn is 200,000. The motor is up to speed, at the index, at START. */
const START = 1000;
const TURN_TICKS = 200_000;

function drive(tracks, options = {}) {
  const noise = { quietUs: [20, 20], intervalUs: [2, 25] };
  const mechanism = new Mechanism(
    { clockHz: 1e6, minTrack: 0, maxTrack: 5, startTrack: 0, noise, ...options },
    () => {},
  );
  const disk = new Disk({ medium: "mfm" });
  for (const [track, content] of tracks.entries()) if (content) disk.load(track, 0, content);
  mechanism.insert(0, disk);
  mechanism.setMotor(0, true);
  return mechanism;
}

/** From START on. */
function pulses(mechanism, from, to) {
  const found = [];
  for (
    let tick = mechanism.nextPulse(START + from, START + to);
    tick < START + to;
    tick = mechanism.nextPulse(tick + 1, START + to)
  )
    found.push(tick - START);
  return found;
}

const ones = (cellCount) => new CellWriter().repeat(1, 1, cellCount).finish();

describe("the spindle", () => {
  test("turns exactly 18,000 times in an hour at 300 rpm", () => {
    const { spindle } = drive([]);
    expect([spindle.angleAt(START + 3600e6), spindle.turn]).toEqual([0, 18_000]);
  });

  test("takes its time to spin up and to run down", () => {
    const { spindle } = drive([], { spinUpMs: 100, runDownMs: 200 });
    const rpmAt = (ms) => {
      spindle.runTo(ms * 1000);
      return Math.round(spindle.rpm);
    };
    expect([rpmAt(50), rpmAt(100), rpmAt(500)]).toEqual([150, 300, 300]);
    spindle.setMotor(500_000, false);
    expect([rpmAt(600), rpmAt(701), spindle.atRest]).toEqual([150, 0, true]);
  });

  test("flutter differs from turn to turn, within its bound", () => {
    const { spindle } = drive([], { flutterPercent: 1 });
    const spans = Array.from({ length: 20 }, (_, turn) => {
      spindle.runTo(START + turn * TURN_TICKS);
      return spindle.spanAngle / (TURN / 200);
    });
    expect(new Set(spans).size).toBe(20);
    expect(Math.max(...spans.map((span) => Math.abs(span - 1)))).toBeLessThanOrEqual(0.01);
  });
});

describe("reading", () => {
  test("a track of any length fills one turn, and a step keeps the angle", () => {
    const mechanism = drive([ones(20_000), ones(12_500)]);
    expect(pulses(mechanism, 0, 30)).toEqual([5, 15, 25]);
    mechanism.step(START + 160_000, 1);
    expect(pulses(mechanism, 160_000, 160_040)).toEqual([160_008, 160_024]);
  });

  test("cell timing shows as time", () => {
    const track = new CellWriter().time(800).repeat(1, 1, 10_000).time(1200).repeat(1, 1, 10_000).finish();
    expect(pulses(drive([track]), 79_985, 80_020)).toEqual([79_988, 79_996, 80_006, 80_018]);
  });

  test("weak cells and blank surface differ from turn to turn, and nothing else does", () => {
    const mechanism = drive([
      new CellWriter().repeat(1, 1, 100).weak(100).repeat(1, 1, 100).zeros(100).repeat(1, 1, 19_600).finish(),
    ]);
    const [first, second] = [0, TURN_TICKS].map((base) =>
      [0, 1000, 2000, 3000, 4010].map((from) =>
        pulses(mechanism, base + from, base + from + 1000)
          .map((tick) => tick - base)
          .join(),
      ),
    );
    expect(first.map((zone, i) => zone === second[i])).toEqual([true, false, true, false, true]);
    expect(first[3]).toMatch(/^3015,/);
  });

  test("captured turns are played one after another", () => {
    const turns = [20_000, 12_500].map((count) => fluxOf(ones(count)).turns[0]);
    const mechanism = drive([{ kind: "flux", turns }]);
    expect([0, 1, 2].map((turn) => pulses(mechanism, turn * TURN_TICKS, (turn + 1) * TURN_TICKS).length)).toEqual([
      20_000, 12_500, 20_000,
    ]);
  });
});

describe("writing", () => {
  function write(mechanism, from, cellTicks, count) {
    mechanism.beginWrite(START + from, cellTicks);
    for (let i = 0; i < count; i++) mechanism.writeReversal(START + from + (i + 0.5) * cellTicks);
    mechanism.endWrite(START + from + count * cellTicks);
    return asCells(mechanism.disk.track(mechanism.track));
  }
  const filler = cellTrack(new Uint8Array(2500).fill(0x55));

  test("replaces just the arc under the head, over the index too", () => {
    const { bits, timing } = write(drive([filler]), 199_920, 10, 24);
    expect([...bits.subarray(-2), ...bits.subarray(0, 3), bits.length, timing]).toEqual([
      0x55,
      0xff,
      0xff,
      0xff,
      0x55,
      2500,
      undefined,
    ]);
  });

  test("at another rate leaves cells of that rate", () => {
    const { cellCount, timing } = write(drive([ones(20_000)]), 8000, 8, 1000);
    expect([cellCount, timing]).toEqual([
      20_200,
      [
        [800, 1000],
        [1000, 800],
        [18_400, 1000],
      ],
    ]);
  });

  test("makes a track on blank surface, and the last turn of a long write is what stays", () => {
    const { cellCount, bits } = write(drive([]), 0, 10, 50_000);
    expect([cellCount, new Set(bits)]).toEqual([20_000, new Set([0xff])]);
  });

  test("a wide head writes on the quarter tracks beside it", () => {
    const mechanism = drive([], { wideHead: true, startTrack: 2 });
    write(mechanism, 0, 10, 100);
    expect(mechanism.disk.positions().map(({ track }) => track)).toEqual([1.75, 2, 2.25]);
  });

  test("any cells come back from their flux", () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 2000, max: 9000 }), (seed, cellCount) => {
        const track = cellTrack(randomBytes(seed, 1200), cellCount);
        expect(asCells(fluxOf(track))).toEqual(track);
      }),
      { seed: 2, numRuns: 30 },
    );
  });
});

test("the rotor goes the short way to the coils' pull, and not at all if that is opposite or cancels", () => {
  const coils = [0b0001, 0b0010, 0b1000, 0b0100, 0b0011, 0b0111, 0b1010, 0];
  expect(coils.map((mask) => rotorTravel(8, mask))).toEqual([0, 2, -2, 0, 1, 2, 0, 0]);
});
