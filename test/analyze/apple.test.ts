import { describe, expect, test } from "vitest";
import { analyze } from "../../src/analyze/analyze.js";
import { Disk2, Disk2Host } from "../../src/apple/index.js";
import { CellWriter, cellAt } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { fluxOf } from "../../src/disk/flux.js";
import { TURN } from "../../src/disk/track.js";
import { addressField, dataField } from "../../src/encodings/apple2/fields.js";
import { FIVE_AND_THREE, SIX_AND_TWO } from "../../src/encodings/apple2/schemes.js";
import { layTrack, loadWide, putSyncs, TURN_CELLS } from "../../src/encodings/apple2/track.js";
import { encodeAddress, encodeData } from "../../src/encodings/mac/fields.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { captured } from "../support/capture.js";
import { summary } from "../support/findings.js";
import { randomBytes } from "../support/random.js";

/** `put` may write a sector's two fields in its own way. */
function trackOf(track, put = (writer, nibbles) => writer.bytes(nibbles)) {
  const writer = new CellWriter();
  for (let sector = 0; sector < 16; sector++) {
    put(putSyncs(writer, 16), addressField(SIX_AND_TWO, { volume: 254, track, sector }), sector);
    put(putSyncs(writer, 6), dataField(SIX_AND_TWO, randomBytes(16 * track + sector, 256)), sector);
  }
  return putSyncs(writer, Math.max(Math.floor((TURN_CELLS - writer.cellCount) / 10), 0)).finish();
}

const edited = (track, edit) =>
  trackOf(track, (writer, nibbles, sector) => writer.bytes(edit(nibbles, sector) ?? nibbles));
const isData = (nibbles) => nibbles.length > 20;
const ORDINARY = Array.from({ length: 8 }, (_, track) => trackOf(track));

function diskWith(changes = {}, tracks = ORDINARY) {
  const disk = new Disk({ medium: "apple-5.25" });
  for (const [track, content] of tracks.entries()) loadWide(disk, track, () => changes[track] ?? content);
  for (const [track, content] of Object.entries(changes)) disk.setTrack(Number(track), 0, content);
  return disk;
}

describe("an ordinary disk has no findings", () => {
  test.each(["do", "nib", "woz"])("as .%s (slow)", (extension) => {
    const disk = openDisk(randomBytes(1, 143_360), { name: "disk.do" });
    expect(summary(openDisk(saveDisk(disk, extension), { name: `disk.${extension}` }))).toEqual([]);
  });

  test("of 13 sectors, never written", () => {
    expect(
      summary(
        diskWith(
          {},
          ORDINARY.map((_, track) => layTrack(FIVE_AND_THREE, 254, track, [])),
        ),
      ),
    ).toEqual([]);
  });

  test("whose duplicator left the end of every track blank", () => {
    const blankEnd = (track) =>
      trackOf(track, (writer, nibbles, sector) =>
        writer.bytes(nibbles).zeros(sector === 15 && isData(nibbles) ? 300 : 3),
      );
    expect(
      summary(
        diskWith(
          {},
          ORDINARY.map((_, track) => blankEnd(track)),
        ),
      ),
    ).toEqual([]);
  });

  test("that our Disk II has written (slow)", () => {
    const disk = diskWith();
    const card = new Disk2();
    card.drives[0].insert(disk);
    for (const sector of [0, 7, 15])
      new Disk2Host(card, { cycle: 3e6 * sector }).writeSector(2, sector, randomBytes(sector, 256));
    card.drives[0].eject();
    expect([disk.isWritten(2), summary(disk)]).toEqual([true, []]);
  });

  test("captured at every quarter track (slow)", () =>
    expect(summary(captured(diskWith(), { step: 0.25, lastTrack: 3 }))).toEqual([]));
});

test("E7 is found, with its pattern of zeros", () => {
  const zeros = [1, 1, 0, 0, 2, 0, 1, 2, 0, 1, 2, 0, 1, 1];
  const track = trackOf(3, (writer, nibbles, sector) => {
    if (sector !== 9 || !isData(nibbles)) return writer.bytes(nibbles);
    writer.bytes([0xd5, 0xaa, 0xad]).repeat(0x96, 8, 247);
    for (let i = 0; i < 96; i++) writer.put(0xe7, 8).zeros(zeros[i] ?? 0);
    return writer.bytes([0xde, 0xaa, 0xeb]);
  });
  const [finding, ...others] = analyze(diskWith({ 3: track }));
  expect(finding).toMatchObject({ kind: "bit-slip", scheme: "E7", track: 3, lostBy: ["DO", "PO", "D13", "NIB"] });
  expect([finding.detail, others]).toEqual([`96 x E7, with ${zeros.join(" ")} zeros after successive nibbles`, []]);
});

const timingBits = trackOf(2, (writer, nibbles, sector) => {
  for (const [i, nibble] of nibbles.entries()) writer.put(nibble, 8).zeros(sector === 1 && i > 50 && i < 60 ? 1 : 0);
});
const weakGap = trackOf(2, (writer, nibbles, sector) =>
  writer.bytes(nibbles).zeros(sector === 3 && isData(nibbles) ? 90 : 0),
);
const wide = trackOf(10);

test.each([
  [{ 2: timingBits }, ["2 bit-slip"]],
  [{ 2: weakGap }, ["2 weak-bits"]],
  [{ 2: trackOf(2, (writer, nibbles) => writer.bytes(nibbles.slice(0, -1)).zeros(2).put(0x9b, 8)) }, ["2 bit-slip"]],
  [
    { 2: edited(2, (nibbles, sector) => (sector === 4 && isData(nibbles) ? nibbles.with(99, 0xaa) : undefined)) },
    ["2 bad-sector"],
  ],
  [{ 2: trackOf(6) }, ["2 odd-marks"]],
  [{ 10.5: wide }, ["10.5 half-track"]],
  [{ 9.75: wide, 10: wide, 10.25: wide, 10.5: wide, 10.75: wide }, ["10 fat-track"]],
  [{ 3: { ...ORDINARY[2] } }, ["2 fat-track", "3 fat-track"]],
  [{ 8: putSyncs(new CellWriter().bytes([0xd5, 0xb7]), 5100).finish() }, ["8 odd-marks", "8 long-sync (Nibble count)"]],
  [{ 2: trackOf(2, (writer, nibbles) => writer.bytes(nibbles).repeat(0xff, 8, 28)) }, ["2 long-track"]],
])("signature %#", (changes, findings) => expect(summary(diskWith(changes))).toEqual(findings));

test.each([
  [(nibbles) => (isData(nibbles) ? nibbles.with(1, 0xbb) : nibbles), "the prologue D5 BB AD, 16 times"],
  [(nibbles) => (isData(nibbles) ? nibbles : nibbles.with(0, 0xd4)), "the prologue D4 AA 96, 16 times"],
  [(nibbles) => nibbles.with(-3, 0xdf), "the address epilogue DF AA, 16 times; the data epilogue DF AA, 16 times"],
])("changed marks are spelled out: %#", (edit, detail) => {
  expect(analyze(diskWith({ 2: edited(2, edit) }))).toMatchObject([
    { kind: "odd-marks", detail: expect.stringContaining(detail) },
  ]);
});

test("a spiral is quarter tracks that each hold their own part of a turn", () => {
  const pieces = Array.from({ length: 8 }, (_, i) => {
    const writer = new CellWriter().zeros((i % 4) * 12_000).bytes(dataField(SIX_AND_TWO, randomBytes(i, 256)));
    for (let n = 1; n < 4; n++) writer.bytes(dataField(SIX_AND_TWO, randomBytes(10 * n + i + 100, 256)).slice(3));
    return [10 + i / 4, writer.zeros(TURN_CELLS - writer.cellCount).finish()];
  });
  expect(analyze(diskWith(Object.fromEntries(pieces)))).toMatchObject([
    { kind: "spiral", track: 10, lastTrack: 10.75 },
    { kind: "spiral", track: 11, lastTrack: 11.75 },
  ]);
});

test("E7 Everywhere is found in a gap, with its place", () => {
  const seam = [
    [0xe7, 0],
    [0xe7, 2],
    [0xe7, 0],
    [0xe7, 1],
    [0xe6, 1],
    [0xcd, 1],
    [0xe6, 0],
    [0x9b, 2],
  ];
  const track = trackOf(3, (writer, nibbles, sector) => {
    writer.bytes(nibbles);
    if (sector === 7 && isData(nibbles)) for (const [nibble, zeros] of seam) writer.put(nibble, 8).zeros(zeros);
  });
  const [finding, ...others] = analyze(diskWith({ 3: track }));
  expect([finding.kind, finding.scheme, others]).toEqual(["bit-slip", "E7 Everywhere", []]);
  expect([finding.fromTurn, (finding.toTurn - finding.fromTurn) * track.cellCount]).toEqual([
    expect.closeTo(0.49, 1),
    expect.closeTo(69, 0),
  ]);
});

test("Electronic Arts is one recording over tracks 5 and 6, and not just two equal tracks", () => {
  const over = (...positions) => diskWith(Object.fromEntries(positions.map((position) => [position, ORDINARY[5]])));
  expect(summary(over(5.5, 5.75, 6, 6.25))).toEqual(["5 fat-track (Electronic Arts)", "6 fat-track (Electronic Arts)"]);
  expect(summary(diskWith({ 6: { ...ORDINARY[5] } }))).toEqual(["5 fat-track", "6 fat-track"]);
});

describe("the 5-5-5 spiral", () => {
  const piece = (first, last, number = 0) =>
    trackOf(number, (writer, nibbles, sector) =>
      sector >= first && sector <= last ? writer.bytes(nibbles) : writer.zeros(8 * nibbles.length),
    );

  test.each([
    ["alone", { 2: piece(1, 5), 2.5: piece(6, 10), 3: piece(11, 15) }],
    ["with their neighbours' sectors", { 2: piece(1, 10), 2.5: piece(1, 10), 3: piece(6, 15) }],
    ["with no half track in the image", { 2: piece(1, 10), 3: piece(6, 15) }],
  ])("is named, and is no damage, where its pieces are %s", (_, pieces) => {
    const findings = analyze(diskWith(pieces));
    expect(findings).toMatchObject([
      { kind: "spiral", scheme: "5-5-5", track: 2, lastTrack: 2.5 },
      { kind: "spiral", scheme: "5-5-5", track: 3 },
    ]);
  });

  test("is not seen in a track that has lost a third of its sectors", () =>
    expect(summary(diskWith({ 2: piece(1, 10, 2), 2.5: piece(1, 10, 2) }))).not.toContain("2 spiral (5-5-5)"));
});

test("a missing track is seen, even the last or beside a wide one, and a wiped track 35 is not (slow)", () => {
  const tracks = Array.from({ length: 35 }, (_, track) => trackOf(track));
  const without = (track, changes) => {
    const disk = diskWith(changes, tracks);
    for (const step of [-0.25, 0, 0.25]) disk.setTrack(track + step, 0, undefined);
    return summary(disk);
  };
  expect(without(34, {})).toEqual(["34 bad-sector"]);
  expect(without(3, { 2.5: tracks[2] })).toEqual(["3 bad-sector"]);
  expect(without(36, { 35: new CellWriter().repeat(0xff, 8, TURN_CELLS / 8).finish() })).toEqual([]);
});

describe("a Mac disk", () => {
  function macDisk(edit = (nibbles) => nibbles, numbers = [...Array(12).keys()]) {
    const writer = new CellWriter();
    for (const sector of numbers) {
      putSyncs(writer, 20).bytes(encodeAddress({ cylinder: 0, head: 0, sector, format: 2 }));
      const content = { tags: new Uint8Array(12), data: randomBytes(sector, 512) };
      putSyncs(writer, 6).bytes(edit(encodeData(sector, content), sector));
    }
    const disk = new Disk({ medium: "apple-3.5" });
    disk.setTrack(0, 0, writer.finish());
    return disk;
  }

  test("has no findings if it is ordinary (slow)", () => {
    expect(summary(openDisk(randomBytes(1, 409_600), { name: "disk.dsk" }))).toEqual([]);
    expect(summary(captured(macDisk()))).toEqual([]);
  });

  test("shows a bad sector, a repeated one, and a data field with another's number", () => {
    expect(summary(macDisk((nibbles, sector) => (sector === 5 ? nibbles.fill(0x96, 40, 50) : nibbles)))).toEqual([
      "0 bad-sector",
    ]);
    expect(analyze(macDisk(undefined, [...Array(12).keys(), 3]))[0].detail).toBe("more than one header for sector 3");
    expect(analyze(macDisk((nibbles, sector) => (sector === 5 ? nibbles.with(3, 0x96) : nibbles)))[0].detail).toContain(
      "data field of sector 5",
    );
  });

  test("shows a reversal that slides to its cell's edge", () => {
    const disk = macDisk((nibbles, sector) =>
      nibbles.map((nibble, i) => (sector === 5 && i > 20 && i < 120 ? [0xb2, 0xef][i & 1] : nibble)),
    );
    const cells = disk.track(0);
    const cell = TURN / cells.cellCount;
    const isSlider = (at) =>
      [...Array(16).keys()].every((i) => cellAt(cells, at - 3 + i) === ((0xb2ef >> (15 - i)) & 1));
    let slide = 0.2;
    const turn = fluxOf(cells).turns[0].map((angle) => {
      if (!isSlider(Math.floor(angle / cell))) return angle;
      slide += 0.01;
      return angle + slide * cell;
    });
    disk.setTrack(0, 0, { kind: "flux", turns: [turn] });
    expect(summary(disk)).toEqual(["0 weak-bits (Sliding transition)", "0 bad-sector"]);
  });
});
