import { expect, test } from "vitest";
import { measureCellAngle } from "../../src/disk/cell-size.js";
import { cellTrack } from "../../src/disk/cells.js";
import { fluxOf } from "../../src/disk/flux.js";
import { asCells } from "../../src/disk/recover.js";
import { TURN } from "../../src/disk/track.js";
import { amigaTrack } from "../../src/encodings/mfm/amiga.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { ClockedWriter } from "../../src/encodings/mfm/modulation.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { pcTrack, sameCells, sectorPlans, worn } from "../support/mfm.js";
import { randomBytes, randomSource } from "../support/random.js";

const filled = (byte: number) =>
  ibmTrack(
    sectorPlans().map((p) => ({ ...p, data: p.data.fill(byte) })),
    100_000,
  );

const TRACKS = {
  "random MFM": pcTrack(),
  "MFM of mostly 3-cell intervals": ibmTrack(
    sectorPlans().map((p) => ({ ...p, data: p.data.map((_, i) => [0x92, 0x49, 0x24][i % 3]) })),
    100_000,
  ),
  "MFM of mostly 4-cell intervals": filled(0xaa),
  "an empty Amiga track": amigaTrack(0, 0, new Uint8Array(5632)),
  "zeros with one sync": new ClockedWriter().fill(0, 9).word(0x4489).fillTo(0, 110_000).finish(),
  FM: ibmTrack(sectorPlans(0, 0, 4), 50_000, "fm"),
  GCR: randomCommodoreDisk(1).disk.track(1),
};

test.each(Object.entries(TRACKS))("%s is recovered from worn flux alone", (_, track) => {
  for (const wear of [{}, { jitter: 0.06 }, { jitter: 0.02, peakShift: 0.08 }]) {
    const flux = worn(track, wear);
    expect(TURN / measureCellAngle(flux.turns[0]) / track.cellCount).toBeCloseTo(1, 2);
    expect(sameCells(asCells(flux), track)).toBe(true);
  }
});

test("a reversal on the index gives the ring no extra cell", () => {
  const [angles] = fluxOf(TRACKS.GCR).turns;
  const late = angles.map((angle) => angle + TURN - 1 - angles.at(-1));
  for (const turn of [late, late.subarray(1)])
    expect(asCells({ kind: "flux", turns: [turn] }).cellCount).toBe(TRACKS.GCR.cellCount);
});

test("the clock follows a capture from slow cells straight into fast ones", () => {
  const timing = [
    [60_000, 1000],
    [640, 1100],
    [640, 900],
    [48_720, 1000],
  ];
  const track = { ...TRACKS["zeros with one sync"], timing };
  expect(sameCells(asCells({ kind: "flux", turns: fluxOf(track).turns }), track)).toBe(true);
});

test("flux whose grid is known comes back exactly, whatever its cells (slow)", () => {
  const random = randomSource(1);
  for (let seed = 0; seed < 40; seed++) {
    const bytes = randomBytes(seed, 2000).map((byte, i) => (i % 200 < seed ? 0 : byte));
    const cut = 1 + random(9000);
    const track = { ...cellTrack(bytes, 15_000 + random(1000)), splice: random(14_000) };
    const timed = {
      ...track,
      timing: [
        [cut, 1000],
        [track.cellCount - cut, 850 + random(100)],
      ],
    };
    expect(asCells(fluxOf(track))).toEqual(track);
    expect(sameCells(asCells(fluxOf(timed)), timed)).toBe(true);
  }
});
