import { describe, expect, test } from "vitest";
import { analyze } from "../../src/analyze/analyze.js";
import { verdictOf } from "../../src/analyze/verdict.js";
import { CellWriter, cellTrack } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { encodeTrack } from "../../src/encodings/commodore/encode.js";
import { checksum, putGcr } from "../../src/encodings/commodore/gcr.js";
import { saveDisk } from "../../src/index.js";
import { captured } from "../support/capture.js";
import { commodoreDisk } from "../support/changed-disks.js";
import { bitslip, scratch } from "../support/cli.js";
import { SECTORS_ON } from "../support/commodore.js";
import { summary } from "../support/findings.js";
import { randomBytes } from "../support/random.js";

const ID = 0x4142;
const trackOf = (track, statuses = []) =>
  encodeTrack(
    track,
    ID,
    Array.from({ length: SECTORS_ON(track) }, (_, i) => ({
      data: randomBytes(30 * track + i, 256),
      status: statuses[i],
    })),
  );
const ORDINARY = Array.from({ length: 42 }, (_, i) => trackOf(i + 1));

function diskWith(changes = {}, trackCount = 35) {
  const disk = new Disk({ medium: "commodore" });
  for (let track = 1; track <= trackCount; track++) disk.setTrack(track, 0, ORDINARY[track - 1]);
  for (const [track, content] of Object.entries(changes)) disk.setTrack(Number(track), 0, content);
  return disk;
}

const filled = (writer, byteCount) => writer.repeat(0x55, 8, byteCount - Math.ceil(writer.cellCount / 8)).finish();

function blocks(count, lead, { syncCells = 40, dataBytes = 200, writer = new CellWriter() } = {}) {
  for (let i = 0; i < count; i++) putGcr(writer.repeat(1, 1, syncCells).bytes(lead), [...randomBytes(i, dataBytes), 0]);
  return filled(writer, 7142);
}

/** Standard sectors, with the filler that duplicators write and `extra` after each. */
function mastered(track, byteCount, extra = () => {}) {
  const writer = new CellWriter();
  for (let sector = 0; sector < SECTORS_ON(track); sector++) {
    const address = [sector, track, ID >> 8, ID & 0xff];
    putGcr(writer.repeat(0xff, 8, 5), [8, checksum(address), ...address, 0, 0]);
    putGcr(writer.repeat(0x55, 8, 8).repeat(0xff, 8, 5), [7, ...new Uint8Array(259)]);
    extra(writer.repeat(0x55, 8, 4), sector);
  }
  return filled(writer, byteCount);
}

describe("an ordinary disk has no findings", () => {
  test.each([35, 40, 42])("with %i tracks", (count) => expect(summary(diskWith({}, count))).toEqual([]));

  test("with blank or erased tracks past the last", () => {
    expect(summary(diskWith({ 36: cellTrack(new Uint8Array(6250)), 37: filled(new CellWriter(), 6250) }))).toEqual([]);
  });

  test("from a slow drive, whose formatter leaves a long sync and whose splices leave zeros", () => {
    const tracks = ORDINARY.slice(0, 35).map(({ bits }, i) => [
      i + 1,
      new CellWriter()
        .bytes(bits)
        .zeros(9)
        .repeat(0xff, 8, bits.length >> 6)
        .finish(),
    ]);
    expect(summary(diskWith(Object.fromEntries(tracks)))).toEqual([]);
  });

  test("captured at every half track (slow)", () =>
    expect(summary(captured(diskWith({}, 4), { step: 0.5 }))).toEqual([]));
});

test("each DOS error is named, with its sectors and place", () => {
  const [finding] = analyze(diskWith({ 5: trackOf(5, { 7: "bad-data", 8: "wrong-id" }) }));
  expect(finding).toMatchObject({ kind: "bad-sector", track: 5, head: 0, lostBy: ["D64 without error bytes"] });
  expect(finding.detail).toBe("a wrong ID (error 29) in sector 8; a bad data checksum (error 23) in sector 7");
  expect([finding.fromTurn, finding.toTurn]).toEqual([expect.closeTo(7 / 21, 1), expect.closeTo(9 / 21, 1)]);
});

const weakGap = mastered(3, 7692, (writer, sector) => sector === 4 && writer.zeros(160));
const twoSpeeds = {
  ...ORDINARY[1],
  timing: [
    [40_000, 1000],
    [ORDINARY[1].cellCount - 40_000, 1143],
  ],
};
const vorpal = new CellWriter();
for (let i = 0; i < 43; i++) vorpal.put(0x1fe, 10).repeat(0x5b, 8, 162);

test.each([
  [{ 9: undefined }, ["9 bad-sector"]],
  [{ 35: ORDINARY[33] }, ["34 fat-track", "35 fat-track"]],
  [{ 34.5: ORDINARY[33], 35: ORDINARY[33] }, ["34 fat-track", "35 fat-track"]],
  [{ 36.5: blocks(20, [0x6d]) }, ["36.5 half-track", "36.5 odd-marks", "36.5 odd-density"]],
  [{ 34.5: { ...ORDINARY[33] } }, []],
  [{ 34.5: mastered(34, 6250) }, ["34.5 half-track"]],
  [{ 12: cellTrack(new Uint8Array(7692).fill(0xff)) }, ["12 killer-track"]],
  [
    { 36: new CellWriter().repeat(0x5a, 8, 6138).repeat(0xff, 8, 112).finish() },
    ["36 extra-track", "36 long-sync (Rainbow Arts)"],
  ],
  [{ 3: mastered(3, 7821) }, ["3 long-track (HLS)"]],
  [{ 3: weakGap }, ["3 weak-bits"]],
  [{ 27: mastered(27, 7142) }, ["27 odd-density"]],
  [{ 2: twoSpeeds }, ["2 variable-density"]],
  [{ 20: blocks(11, [0x75], { writer: new CellWriter().repeat(0x7b, 8, 50) }) }, ["20 odd-marks (RapidLok)"]],
  [{ 20: blocks(19, [0x5a, 0x5a, 0x49, 0x49, 0x49, 0x69], { syncCells: 10 }) }, ["20 odd-marks (V-MAX!)"]],
  [{ 20: blocks(19, [0x64, 0xa5, 0xa5, 0xa5]) }, ["20 odd-marks (V-MAX!)"]],
  [{ 20: vorpal.finish() }, ["20 odd-marks (Vorpal)"]],
  [{ 20: blocks(19, [0x6d]) }, ["20 odd-marks"]],
  [
    { 36: filled(new CellWriter().put(1, 3).bytes([0xd7, 0xd7, 0xeb, 0xcc, 0xad]), 6250) },
    ["36 bit-slip (PirateSlayer)"],
  ],
  [{ 38: filled(new CellWriter().repeat(0xff, 8, 5).repeat(0x69, 8, 9), 6250) }, ["38 extra-track (GMA)"]],
])("signature %# (slow)", (changes, findings) => expect(summary(diskWith(changes))).toEqual(findings));

describe("a key outside any block", () => {
  const unsynced = (seed) => {
    const writer = new CellWriter();
    putGcr(writer, randomBytes(seed, 4999));
    return filled(writer, 6250);
  };

  // As in the templates of markusC64/g64conv, and on preservation64.de's page "GEOS Protection".
  test.each([[[0x55, 0x55, 0x55, 0x55, 0x67, 0x55, 0x55, 0x67]], [[0x55, 0x55, 0x55, 0x67, 0x55, 0x55, 0x55, 0x67]]])(
    "GEOS's gaps are named: %# (slow)",
    (gap) => {
      expect(summary(commodoreDisk((track) => (track === 21 ? { gap } : {})).disk)).toEqual(["21 odd-marks (GEOS)"]);
    },
  );

  test("GEOS 1.2's key is named", () => {
    const writer = new CellWriter().repeat(0x55, 8, 100);
    for (let phase = 0; phase < 8; phase++) writer.put(0x2f5377, 24).put(1, 1);
    expect(summary(diskWith({ 36: filled(writer, 7142) }))).toEqual(["36 extra-track (GEOS)"]);
  });

  test("any data on a track with no sync is seen", () => {
    expect(summary(diskWith({ 36: unsynced(1) }))).toEqual(["36 extra-track"]);
    expect(summary(diskWith({ 33: unsynced(1) }))).toEqual(["33 bad-sector", "33 odd-marks"]);
  });

  test("but not another drive's format on all the spare tracks", () =>
    expect(summary(diskWith(Object.fromEntries([36, 37, 38, 39, 40].map((n) => [n, unsynced(n)]))))).toEqual([]));
});

test("a capture shows the same (slow)", () => {
  const disk = diskWith({ 2: twoSpeeds, 3: weakGap, 4: trackOf(4, { 7: "bad-data" }), 6: ORDINARY[4] }, 6);
  expect(summary(captured(disk))).toEqual([
    "2 variable-density",
    "3 weak-bits",
    "4 bad-sector",
    "5 fat-track",
    "6 fat-track",
  ]);
});

test("weak bits in a bad sector are wear, unless the disk is protected", () => {
  const worn = [
    { kind: "bad-sector", track: 5, head: 0 },
    { kind: "bad-sector", track: 24, head: 0 },
    { kind: "weak-bits", track: 24, head: 0 },
  ];
  expect(verdictOf(worn).kind).toBe("bad-sectors");
  expect(verdictOf([...worn, { kind: "half-track", track: 35.5, head: 0 }]).summary).toBe(
    "Copy protection: hidden data on track 35.5 and weak bits on track 24. It also has bad sectors on tracks 5 and 24.",
  );
});

test("a verdict names a place once, and keeps its lists apart", () => {
  const on = (kind, ...tracks) => tracks.map((track) => ({ kind, track, head: 0 }));
  expect(verdictOf([...on("extra-track", 36), ...on("long-sync", 36), ...on("weak-bits", 2, 9)]).summary).toBe(
    "Copy protection: extra data and a long sync on track 36, and weak bits on tracks 2 and 9.",
  );
});

describe("the command (slow)", () => {
  const file = scratch();
  const fat = file("fat.g64", saveDisk(diskWith({ 35: ORDINARY[33] }), "g64"));
  const plain = file("plain.d64", saveDisk(diskWith(), "d64"));

  test("groups findings for a person", () => {
    const { status, stdout } = bitslip(["analyze", fat]);
    expect([status, ...stdout.split("\n").slice(0, 3)]).toEqual([
      0,
      "Copy protection: a fat track on tracks 34-35.",
      "",
      "fat-track on tracks 34-35",
    ]);
    expect(stdout).toMatch(/lost by +D64/);
  });

  test("prints an object a file, and goes on past a bad one", () => {
    const { status, stdout } = bitslip(["analyze", "--json", fat, file("bad.g64", "no"), plain]);
    const [first, second, third] = stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect([status, second.code, third.findings]).toEqual([2, "bad-file", []]);
    expect([first.verdict.kind, third.verdict.kind]).toEqual(["protected", "ordinary"]);
    expect(first.findings[1]).toMatchObject({ kind: "fat-track", track: 35, head: 0 });
  });
});

test("what is not a disk is refused", () => expect(() => analyze(undefined)).toThrow("takes a disk"));
