import { createCanvas } from "@napi-rs/canvas";
import { describe, expect, test } from "vitest";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { CellWriter } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { fluxOf } from "../../src/disk/flux.js";
import { TURN } from "../../src/disk/track.js";
import { diskPictureSize, drawDisk, drawTrack } from "../../src/draw/index.js";
import { joined, numbered } from "../../src/draw/marks.js";
import { COLOURS } from "../../src/draw/palette.js";
import { drawSurface, Platter } from "../../src/draw/surface.js";
import { mapSurface } from "../../src/draw/surface-map.js";
import { mapTrack } from "../../src/draw/track-map.js";
import { encodeTrack } from "../../src/encodings/commodore/encode.js";
import { encodingOf } from "../../src/encodings/registry.js";
import { openDisk } from "../../src/formats/open.js";

/** Draws a picture, and gives all the text in it. */
function wordsIn(draw: (context) => void): string[] {
  const context = createCanvas(400, 300).getContext("2d");
  const words = [];
  context.fillText = (text) => void words.push(text);
  draw(context);
  return words;
}

const gapTrack = () => new CellWriter().repeat(0x55, 8, 6000).finish();

describe("the surface", () => {
  test("has each field at its track and angle, clockwise from the top (slow)", () => {
    const disk = demoDisk();
    const sectors = Array.from({ length: 21 }, (_, sector) => ({
      data: new Uint8Array(256),
      status: sector === 5 ? ("bad-data" as const) : undefined,
    }));
    disk.setTrack(3, 0, encodeTrack(3, 0x5342, sectors));
    const platter = new Platter(mapSurface(disk, encodingOf(disk)), 1000);
    const context = createCanvas(2000, 2000).getContext("2d");
    context.translate(1000, 1000);
    drawSurface(context, platter, 0);
    const colourAt = (track: number, turn: number) => {
      const radius = platter.radiusOf(track);
      const [x, y] = [1000 + radius * Math.sin(turn * 2 * Math.PI), 1000 - radius * Math.cos(turn * 2 * Math.PI)];
      return `#${Buffer.from(context.getImageData(x, y, 1, 1).data.subarray(0, 3)).toString("hex")}`;
    };
    // Of 7,692 bytes, a sector takes 366: 5 of sync, 10 of header, 9 of gap, 5 of sync and then the data.
    const inSector5 = (byte: number) => colourAt(3, (5 * 366 + byte) / 7692);
    expect([2.5, 10, 19.5, 200].map(inSector5)).toEqual([COLOURS.sync, COLOURS.header, COLOURS.gap, COLOURS.bad]);
    expect(colourAt(24, 59.6 / 360)).toBe(COLOURS.weak);
    expect(new Set([10, 20, 27, 33].map((track) => colourAt(track, 0.02))).size).toBe(4);
    expect(platter.placeAt(...platter.pointAt(7.5, 0.8))).toEqual({
      track: expect.closeTo(7.5),
      turn: expect.closeTo(0.8),
    });
  });

  test("joins quarter tracks that share a recording, and keeps others apart", () => {
    const disk = new Disk({ medium: "apple-5.25" });
    const shared = gapTrack();
    for (const track of [0.75, 1, 1.25]) disk.load(track, 0, shared);
    for (const track of [1.5, 1.75]) disk.load(track, 0, gapTrack());
    const [wide, half, quarter, ...rest] = mapSurface(disk, encodingOf(disk)).rings;
    expect(rest).toEqual([]);
    const edges = [wide.outer, 0.75, 1.25, wide.inner, half.outer, 1.5, half.inner, quarter.outer, 1.75, quarter.inner];
    expect(edges).toEqual([...new Set(edges)].sort((a, b) => a - b));
  });

  test("keeps a capture's cells on their reversals, however its speed wanders (slow)", () => {
    const [ideal] = fluxOf(demoDisk().track(1)).turns;
    const wander = (turn: number) => turn + 0.002 * Math.sin(2 * Math.PI * turn);
    const angles = [...ideal.map((angle) => TURN * wander(angle / TURN))];
    // A stray pulse, which gets no cell.
    angles.splice(1000, 0, angles[999] + 300);
    const encoding = encodingOf(demoDisk());
    const startsOn = (track) =>
      mapTrack(track, encoding).spans.flatMap((span) => (span.kind === "header" ? span.fromTurn : []));
    const expected = startsOn(demoDisk().track(1)).map((turn) => expect.closeTo(wander(turn), 5));
    expect(startsOn({ kind: "flux", turns: [Int32Array.from(angles)] })).toEqual(expected);
  });

  test("places cells by their time, not their count", () => {
    const track = new CellWriter().time(3000).repeat(0x55, 8, 100).time(1000).weak(800).finish();
    const weak = mapTrack(track, encodingOf(demoDisk())).spans.at(-1);
    expect(weak).toMatchObject({ kind: "weak", fromTurn: 0.75, toTurn: 1 });
  });
});

describe("a picture", () => {
  test.each([
    ["d64", 174_848, "Commodore GCR  ·  one side  ·  683 of 683 sectors good"],
    ["do", 143_360, "Apple 6-and-2  ·  one side  ·  560 of 560 sectors good"],
    ["adf", 901_120, "AmigaDOS  ·  two sides  ·  1,760 of 1,760 sectors good"],
  ])("of a .%s has a title, its facts and a legend (slow)", (extension, size, facts) => {
    const disk = openDisk(new Uint8Array(size), { name: `blank.${extension}` });
    const words = wordsIn((context) => drawDisk(context, disk, { title: "My\x1b disk" }));
    expect(words).toEqual(expect.arrayContaining(["My  disk", facts, "weak bits", "head 0"]));
    expect(words.includes("head 1")).toBe(extension === "adf");
    expect(diskPictureSize(disk).width > 2000).toBe(extension === "adf");
  });

  test("lists like findings as one, and outlines neighbours together", () => {
    const findings = [1, 2, 3, 9].map((track) => ({ kind: "odd-marks", track, head: 0 }));
    const words = wordsIn((context) => drawDisk(context, demoDisk(), { findings }));
    expect(words.filter((word) => /^(odd|tracks)/.test(word))).toEqual(["odd marks", "tracks 1-3 and 9"]);
    expect(joined(numbered(findings))).toMatchObject([{ track: 1, lastTrack: 3 }, { track: 9 }]);
  });

  test("of a track counts its flux intervals", () => {
    const disk = new Disk({ medium: "mfm" });
    disk.load(0, 0, new CellWriter().repeat(0b10, 2, 20_000).repeat(0b100, 3, 20_000).finish());
    const words = wordsIn((context) => drawTrack(context, disk, { track: 0 }));
    expect(words).toEqual(expect.arrayContaining(["20,000", "19,999", "4 µs"]));
    expect(words[1]).toContain("100,000 cells of 2.00 µs");
  });

  test("of blank surface says so", () => {
    const disk = new Disk({ medium: "commodore" });
    expect(wordsIn((context) => drawTrack(context, disk, { track: 1 }))[1]).toContain("unformatted");
    expect(wordsIn((context) => drawDisk(context, disk))[1]).toContain("0 of 683 sectors good");
  });
});
