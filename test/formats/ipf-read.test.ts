import { describe, expect, test } from "vitest";
import { concatBytes } from "../../src/base/bytes.js";
import { record } from "../../src/formats/ipf/records.js";
import { openDisk } from "../../src/index.js";
import { ipfFile } from "../support/ipf.js";

const open = (blocks, track = {}, file = {}) => openDisk(ipfFile([{ blocks, ...track }], file));
const trackOf = (...args) => open(...args).track(0);
const hexOf = (...args) => Buffer.from(trackOf(...args).bits).toString("hex");
const SYNC = { data: 16, stream: "21 02 4489 00" };

describe("data streams", () => {
  test("syncs are literal, and data and gap elements are MFM", () => {
    expect(hexOf([{ data: 48, stream: "21 02 4489 22 01 00 23 01 4e 00" }])).toBe("44892aaa9254");
  });

  test("flag 4 counts in bits, and what is over is cut off", () => {
    expect(hexOf([{ data: 8, flags: 4, stream: "21 03 40 22 04 f0 00" }])).toBe("4a");
  });

  test("the CAPS encoder has no flags", () => {
    expect(hexOf([{ ...SYNC, flags: 7 }], {}, { encoder: 1 })).toBe("4489");
  });

  test("a raw block is literal in its gap too", () => {
    expect(hexOf([{ data: 8, gap: 16, encoding: 2, gapValue: 0xf3, stream: "24 01 ff 00" }])).toBe("fff3f3");
  });

  test("weak cells have no payload, and may cross the index", () => {
    const track = trackOf([{ data: 48, stream: "21 02 4489 25 02 00" }], { start: 24 });
    expect(track.weak).toEqual([[40, 32]]);
    expect([...track.bits]).toEqual([0, 0, 0, 0x44, 0x89, 0]);
  });

  test("the first clock follows the track's last cell", () => {
    expect(hexOf([{ data: 32, stream: "22 02 0001 00" }])).toBe("2aaaaaa9");
  });
});

describe("gaps", () => {
  test("a loop sample of length 0 keeps its stream from looping, so the other stream fills the gap", () => {
    const gapStream = "21 08 22 08 4e 22 00 00  22 08 00 00";
    expect(hexOf([{ gap: 80, flags: 3, gapStream }, SYNC])).toBe("1254aaaaaaaaaaaaaaaa4489");
    expect(open([{ gap: 80, flags: 1, gapStream: "21 08 22 08 4e 22 00 00" }]).fault(0)).toContain("may not loop");
  });

  test("fixed streams that fit exactly are laid as they are", () => {
    const gapStream = "41 0140 22 08 4e 00 21 60 22 08 00 00";
    expect(hexOf([{ ...SYNC, gap: 832, flags: 3, gapStream }])).toBe(
      `44891254${"9254".repeat(39)}${"aaaa".repeat(12)}`,
    );
  });

  test("two loops meet in the middle of what is looped, or on the index", () => {
    const block = { ...SYNC, gap: 2520, flags: 3, gapStream: "22 08 4e 00 22 08 4e 21 60 22 08 00 00" };
    expect(trackOf([block]).splice).toBe(16 + 1164);
    expect(trackOf([block], { start: 500 }).splice).toBe(0);
  });

  test("a lone explicit loop gives way to the other stream", () => {
    const gapStream = "22 08 4e 00 21 60 22 08 00 00";
    expect(hexOf([{ ...SYNC, gap: 32, flags: 3, gapStream }])).toBe("44892aaaaaaa");
  });

  test("a backward stream loses its front, even half a bit", () => {
    const track = trackOf([{ ...SYNC, gap: 23, flags: 2, gapStream: "22 08 4e 00" }], { start: 1 });
    expect(Buffer.from(track.bits).toString("hex")).toBe("2244d49254");
    expect(track.splice).toBeUndefined();
  });

  test("a gap of under 8 cells vanishes", () => {
    expect(trackOf([{ ...SYNC, gap: 7 }]).cellCount).toBe(16);
  });
});

test.each([
  [
    3,
    [
      [120, 1000],
      [32, 945],
      [32, 995],
      [32, 1045],
      [40, 1000],
    ],
  ],
  [
    4,
    [
      [24, 945],
      [32, 995],
      [32, 1045],
      [160, 1000],
      [8, 945],
    ],
  ],
  [
    5,
    [
      [160, 1000],
      [24, 1050],
      [72, 1000],
    ],
  ],
  [
    6,
    [
      [32, 1000],
      [24, 1100],
      [8, 1000],
      [24, 900],
      [168, 1000],
    ],
  ],
  [
    7,
    [
      [32, 1000],
      [24, 1050],
      [200, 1000],
    ],
  ],
])("density %i times its blocks", (density, timing) => {
  const blocks = Array(8).fill({ data: 24, gap: 8, stream: "21 03 448944 00" });
  expect(trackOf(blocks, { density }).timing).toEqual(timing);
});

test("densities 8 and 9 step and key their blocks", () => {
  const blocks = Array(7).fill({ ...SYNC, gapValue: 0b1101 });
  const times = (density) =>
    trackOf(blocks, { density }).timing.flatMap(([count, time]) => Array(count / 16).fill(time));
  expect(times(8)).toEqual([1000, 1100, 1050, 1000, 950, 900, 850]);
  expect(times(9)).toEqual([1000, 950, 1050, 950, 950, 1050, 1050]);
});

test("the INFO record becomes metadata", () => {
  expect(Object.fromEntries(open([SYNC]).metadata)).toEqual({
    platform: "Amiga, Atari ST",
    release: "77, revision 2",
    disk: "3",
    created: "1989-12-31",
    encoder: "SPS",
  });
});

describe("bad input", () => {
  test.each([
    [{ data: 8, stream: "24 01 ff 00" }, "type 4 is not allowed in an MFM block"],
    [{ data: 16, encoding: 2, stream: "22 01 ff 00" }, "type 2 is not allowed in a raw block"],
    [{ data: 32, stream: "22 01 ff 00" }, "gives 16 cells; expected 32"],
    [{ data: 16, stream: "22 7f ff 00" }, "runs past its end"],
    [{ data: 16, stream: "02 00" }, "has a length of 0"],
    [{ ...SYNC, encoding: 3 }, "its encoding is 3"],
    [{ gap: 64, flags: 1, gapStream: "21 08 22 00 00" }, "a gap pattern has a length of 0"],
    [{ gap: 64, flags: 1, gapStream: "22 08 4e 22 08 00 00" }, "only the last pattern"],
    [{ gap: 64, flags: 2, gapStream: "22 08 4e 22 08 00 00" }, "only the first pattern"],
    [{ gap: 64, flags: 3, gapStream: "00 00" }, "gap streams are empty"],
    [{ gap: 0xffffffff }, "over the limit of 2000000"],
  ])("a bad block spoils its track alone: %#", (block, cause) => {
    const disk = openDisk(ipfFile([{ blocks: [SYNC] }, { blocks: [SYNC, block] }]));
    expect(disk.fault(1)).toContain("cylinder 1, head 0, block 1: ");
    expect(disk.fault(1)).toContain(cause);
    expect(disk.track(0).cellCount).toBe(16);
  });

  test("so does a bad CRC of a track's data, or an unknown density", () => {
    const bytes = ipfFile([{ blocks: [SYNC], density: 10 }, { blocks: [SYNC] }]);
    bytes[bytes.length - 2] ^= 1;
    expect(openDisk(bytes).fault(0)).toContain("its density is 10");
    expect(openDisk(bytes).fault(1)).toContain("bad CRC");
  });

  test("a bad record CRC refuses the file", () => {
    const bytes = ipfFile([{ blocks: [SYNC] }]);
    bytes[130] ^= 1;
    expect(() => openDisk(bytes)).toThrow("offset 108: the IMGE record has a bad CRC");
  });

  test("a file that is cut off is refused, and one that is padded opens", () => {
    const bytes = ipfFile([{ blocks: [SYNC] }]);
    expect(() => openDisk(bytes.subarray(0, -3))).toThrow("but the file ends at");
    expect(openDisk(concatBytes([bytes, new Uint8Array(100).fill(0x1a)])).track(0).cellCount).toBe(16);
  });

  test("CT Raw is named", () => {
    expect(() => openDisk(concatBytes([record("CAPS", []), record("DUMP", [0, 0])]))).toThrow("CT Raw");
  });
});
