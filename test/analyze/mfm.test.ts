import { describe, expect, test } from "vitest";
import { analyze } from "../../src/analyze/analyze.js";
import { amigaTrack } from "../../src/encodings/mfm/amiga.js";
import { ibmTrack, putField } from "../../src/encodings/mfm/ibm-track.js";
import { ClockedWriter } from "../../src/encodings/mfm/modulation.js";
import { openDisk } from "../../src/index.js";
import { captured, capturedTrack } from "../support/capture.js";
import { summary } from "../support/findings.js";
import { diskOf, pcTrack, sectorPlans, turned } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";

const pcTracks = (cellCount) => [0, 1, 2, 3, 4, 5].map((cylinder) => pcTrack(cylinder, 0, cellCount));
const ORDINARY = pcTracks(100_000);
const diskWith = (track) => diskOf(...ORDINARY.with(2, track));
const changed = (index, change) =>
  ibmTrack(
    sectorPlans(2).map((plan, i) => (i === index ? { ...plan, ...change } : plan)),
    100_000,
  );
const end = (writer, cellCount = 100_000, filler = 0) => writer.fillTo(filler, cellCount).finish();

/** Nine sectors, of which the sixth has its data written by `put`. */
function withSixth(put) {
  const writer = new ClockedWriter();
  for (const { sector, data } of sectorPlans(2)) {
    putField(writer.fill(0x4e, 40).fill(0, 12), 0xfe, [2, 0, sector, 2]);
    writer.fill(0x4e, 22).fill(0, 12);
    if (sector === 6) put(writer, data);
    else putField(writer, 0xfb, data);
  }
  return end(writer, 100_000, 0x4e);
}

const dataMark = (writer) => writer.word(0x4489).word(0x4489).word(0x4489).data([0xfb]);

function copylock(times) {
  const writer = new ClockedWriter();
  for (const [i, sync] of [
    0x8a91, 0x8a44, 0x8a45, 0x8a51, 0x8912, 0x8911, 0x8914, 0x8915, 0x8944, 0x8945, 0x8951,
  ].entries()) {
    writer
      .time(times[i] ?? 1000)
      .fill(0, 48)
      .word(sync)
      .data([i, ...randomBytes(i, 512)]);
  }
  return end(writer);
}

function zoned(...times) {
  const writer = new ClockedWriter().fill(0, 4000);
  for (const time of times) writer.time(time).fill(0, 40);
  return end(writer.time(1000));
}

const longTrack = (sync, filler) => end(new ClockedWriter().fill(0, 50).word(sync), 110_000, filler);

describe("an ordinary disk has no findings", () => {
  test.each([
    ["adf", 901_120],
    ["img", 368_640],
  ])("as .%s of %i bytes (slow)", (extension, size) => {
    expect(summary(openDisk(randomBytes(1, size), { name: `disk.${extension}` }))).toEqual([]);
  });

  test("from a slow drive", () => expect(summary(diskOf(...pcTracks(103_000)))).toEqual([]));

  test("in FM (slow)", () => {
    const plans = (cylinder) => sectorPlans(cylinder, 0, 5);
    expect(summary(captured(diskOf(...[0, 1, 2].map((cylinder) => ibmTrack(plans(cylinder), 50_000, "fm")))))).toEqual(
      [],
    );
  });

  test("captured with no regard for the index, and past its last track (slow)", () => {
    expect(
      summary(captured(diskOf(...ORDINARY.slice(0, 3).map((track, i) => turned(track, 7000 + 9000 * i))))),
    ).toEqual([]);
    expect(summary(captured(diskOf(turned(amigaTrack(0, 0, randomBytes(1, 5632)), 5000))))).toEqual([]);
  });

  test("of 40 tracks, in a drive of 80", () => {
    expect(summary(diskOf(...ORDINARY.flatMap((track) => [track, track])))).toEqual([]);
  });
});

const ALSO_IN_FLUX = [
  [copylock({ 4: 945, 5: 995, 6: 1045 }), ["2 variable-density (Copylock)", "2 odd-marks (Copylock)"]],
  [
    withSixth((writer, data) => void [putField(writer.time(1050), 0xfb, data), writer.time(1000)]),
    ["2 variable-density (Copylock)"],
  ],
  [zoned(1100, 900), ["2 variable-density (Speedlock)"]],
  [zoned(1050), ["2 variable-density (Speedlock)"]],
  [zoned(1100, 1050, 1000, 950, 900, 850), ["2 variable-density (Brierley)"]],
  [longTrack(0x4454, 0x33), ["2 long-track (PROTEC)"]],
  [pcTrack(2, 0, 104_000), ["2 long-track"]],
  [pcTrack(2, 0, 95_000), ["2 short-track"]],
  [changed(3, { badCrc: "data" }), ["2 bad-sector"]],
  [changed(3, { badCrc: "id" }), ["2 bad-sector"]],
  [withSixth((writer) => dataMark(writer).weak(8192)), ["2 weak-bits", "2 bad-sector"]],
  [changed(3, { cylinder: 77 }), ["2 odd-marks"]],
  [changed(3, { mark: 0xf8 }), ["2 odd-marks"]],
  [changed(3, { sizeCode: 3 }), ["2 bad-sector", "2 overlapping-sectors"]],
  [turned(ORDINARY[2], 7000), ["2 data-over-index"]],
  [end(dataMark(new ClockedWriter()).data(randomBytes(1, 6000))), ["2 odd-marks"]],
];

test.each(ALSO_IN_FLUX)("signature %#, as cells and as a capture (slow)", (track, findings) => {
  expect(summary(diskWith(track))).toEqual(findings);
  expect(summary(diskWith(capturedTrack(track, 3)))).toEqual(findings);
});

test.each([
  [zoned(1050, 950, 1050, 950, 1050), ["2 variable-density (Brierley)"]],
  [longTrack(0x4124, 0), ["2 long-track (Protoscan)"]],
  [longTrack(0xa144, 0), ["2 long-track (Silmarils or Infogrames)"]],
  [ibmTrack(sectorPlans(2).toSpliced(4, 1), 100_000), ["2 bad-sector"]],
  [changed(3, { sector: 3 }), ["2 bad-sector", "2 odd-marks"]],
  [
    withSixth((writer) => dataMark(writer).fill(1, 9).zeros(4000).fill(1, 260)),
    ["2 weak-bits (No-flux area)", "2 bad-sector"],
  ],
  [
    withSixth((writer) =>
      Array.from({ length: 32 }, (_, i) => (i ? writer : dataMark(writer)).weak(2).put(0x1489, 14).fill(0, 15)),
    ),
    ["2 weak-bits (Fuzzy bits)", "2 bad-sector"],
  ],
  [
    end(
      new ClockedWriter()
        .word(0x4489)
        .word(0x4489)
        .word(0x4489)
        .data([0xfe, ...randomBytes(1, 6000)]),
    ),
    ["2 odd-marks (Sectorless track)"],
  ],
])("signature %#", (track, findings) => expect(summary(diskWith(track))).toEqual(findings));

test("a Copylock track that has lost its timing says so", () => {
  expect(analyze(diskWith(copylock({})))).toMatchObject([
    { scheme: "Copylock", detail: expect.stringContaining("would fail") },
  ]);
});
