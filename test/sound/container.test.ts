import { gzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { openSongs } from "../../src/sound/index.js";
import { container, literal, logOf } from "./songs.js";

const open = (streams, periods?) => openSongs(container([streams], periods));
/** The volumes that a stream delivers to voice 0. */
const volumesOf = (stream: number[], count: number) => {
  const { songs, warnings } = open({ 4: stream, 8: literal(...new Array(count).fill(0x41), 0) });
  return [logOf(songs[0]).replace(/\d+:9| /g, ""), ...warnings];
};

describe("streams", () => {
  test("all four kinds of block", () => {
    // The stream begins at offset 8. The long reference also takes in a control byte.
    expect(volumesOf([...literal(1, 2, 3), 0x43, 9, 0x82, 2, 0xc3, 0, 8], 11)).toEqual(["12399923312"]);
  });

  test.each([
    [[0x40, 7], 3, "777", /under 2 bytes/],
    [[0x41, 1, 5], 2, "15", /under 2 bytes/],
    [[1, 4, 0x81, 1], 2, "44", /under 2 bytes/],
    [[0, 1, 6], 2, "06", /after a control byte of 0/],
  ])("%j, on which console players differ, plays with a warning", (stream, count, volumes, warning) => {
    expect(volumesOf(stream, count)).toEqual([volumes, expect.stringMatching(warning)]);
  });

  test("short references from the file's start are tried when nothing else decodes", () => {
    const file = open({ 0: [...literal(0, 1), 0x82, 5, 0, 99, 99], 8: [0x44, 0x81, 0] }, [1, 2]);
    expect(logOf(file.songs[0])).toBe("0:81 0:00 1:82 1:00 2:81 2:00 3:82 3:00");
    expect(file.warnings).toEqual([expect.stringMatching(/April 2014/)]);
  });
});

describe("time bytes", () => {
  test.each([
    [0x7a, [0, 3], 6],
    [0x7b, [0, 2], 4],
    [0x7c, [0, 2, 4], 6],
    [0x7d, [0, 1], 2],
    [0x7e, [0, 1, 2], 3],
    [0x7f, [0, 1, 2, 3], 4],
    [0x79, [0], 57],
  ])("%i sets volumes in frames %j", (time, frames, length) => {
    const [song] = open({ 5: literal(0, 1, 2, 3), 9: literal(time, 0) }).songs;
    expect([logOf(song), song.frames]).toEqual([frames.map((frame, i) => `${frame}:b${i}`).join(" "), length]);
  });

  test("pitch comes before volume, voices go in either order, and the longest voice is the song's length", () => {
    const streams = { 2: literal(1), 6: literal(3), 10: literal(0xfa, 0), 3: literal(5), 11: literal(0x81, 0x3f, 0) };
    const [song] = open(streams, [1, 0x3fe]).songs;
    expect(logOf(song)).toBe("0:ce 0:3f 0:d3 0:e5");
    expect(logOf(song, "descending")).toBe("0:e5 0:ce 0:3f 0:d3");
    expect(song.frames).toBe(64);
  });

  test("a wait of 0 counts as 1, with a warning", () => {
    const { songs, warnings } = open({ 4: literal(1, 2), 8: literal(0x40, 0x41, 0) });
    expect([logOf(songs[0]), warnings]).toEqual(["0:91 1:92", [expect.stringMatching(/wait of 0/)]]);
  });
});

describe("files", () => {
  const good = container([{ 0: literal(0), 8: literal(0x85, 0) }, { 11: literal(9, 0) }], [254]);
  const changed = (offset: number, ...bytes: number[]) => Uint8Array.from(good, (old, i) => bytes[i - offset] ?? old);
  const table = good[1];

  test("several songs, at either rate, padded, gzipped or zipped, under any name", () => {
    const padded = new Uint8Array(100_000).fill(0xff);
    padded.set(good);
    for (const bytes of [good, padded, gzipSync(good), zipSync({ "a.spf": good, "readme.txt": good })]) {
      const { songs, warnings } = openSongs(bytes, { name: "TUNE.VGM", rate: 30 });
      expect([songs.map(({ seconds }) => seconds), warnings]).toEqual([[5 / 30, 9 / 30], []]);
    }
  });

  test.each([
    [new Uint8Array(0), /file ends at 0/],
    [changed(0, 0x10), /song table is at \d+, outside the file/],
    [changed(2, 0x10), /frequency table is at \d+, outside the file/],
    [changed(3, table), /no room for a song table/],
    [changed(3, table + 36), /36 bytes, not a multiple of 24.*vgmcomp2/],
    [changed(table + 26, 0x7f), /song 1 has a stream at \d+, outside the file/],
    [changed(table + 46, 0, good.length - 1), /runs off the end/],
    [good.subarray(0, -1), /frequency 0, which is past the end/],
  ])("fault %# is refused by its cause", (bytes, cause) => {
    expect(() => openSongs(bytes, { name: "a.spf" })).toThrow(cause);
  });

  test("a file of another kind is of unknown format", () => {
    expect(() => openSongs(new TextEncoder().encode("Dear reader"))).toThrow(
      expect.objectContaining({ code: "unknown-format" }),
    );
  });

  test("a small file cannot ask for endless work (slow)", () => {
    const bytes = container([{ 8: [...new Array(10_000).fill([0x7f, 1]).flat(), 0] }, ...new Array(99).fill({})]);
    const first = (bytes[0] << 8) | bytes[1];
    for (let song = 1; song < 100; song++) bytes.copyWithin(first + 24 * song, first, first + 24);
    expect(() => openSongs(bytes)).toThrow(/events, the limit/);
  });
});
