/** Finding one whole turn in a dump or a capture, and the side that it belongs to. */
import { describe, expect, test } from "vitest";
import { encodeTrack } from "../../src/encodings/commodore/encode.js";
import { encodingOf } from "../../src/encodings/registry.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { randomDosDisk } from "../support/apple2.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { pcTrack, scpFile, scpTurn } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";

const good = (disk) =>
  encodingOf(disk)
    .sectors(disk)
    .filter(({ status }) => status === "good");
const dataOf = (disk, lastTrack = Infinity) =>
  good(disk).flatMap(({ track, data }) => (track <= lastTrack ? Buffer.from(data).toString("hex") : []));

describe("a Commodore NIB", () => {
  function dumpOf(bytes, start: number, zone: number) {
    const file = Buffer.alloc(0x2100);
    file.write("MNIB-1541-RAW\x03");
    file.set([2, zone], 0x10);
    for (let i = 0; i < 0x2000; i++) file[0x100 + i] = bytes[(start + i) % bytes.length];
    return openDisk(file).track(1);
  }

  test.each([-200, 0, 150, 330])("of blank sectors, which are all alike, %i bytes off nominal", (extra) => {
    const blank = encodeTrack(1, 0x4142, Array(21).fill({ data: new Uint8Array(256), code: 0 })).bits;
    // Only gap bytes are dropped or added.
    const isSpare = (i) => [0, 1, 2, 3].every((n) => blank[i + n] === 0x55);
    let spare = -extra;
    const bytes = [...blank.filter((_, i) => !(isSpare(i) && spare-- > 0)), ...Array(Math.max(extra, 0)).fill(0x55)];
    const blocks = bytes.flatMap((byte, i) =>
      byte !== 0xff && bytes[i - 1] === 0xff && bytes[i - 2] === 0xff ? i : [],
    );
    for (const start of blocks.slice(0, 4)) expect(dumpOf(bytes, start, 3).cellCount).toBe(8 * bytes.length);
  });

  test("with no sync, whose filler repeats at the nominal length too", () => {
    const bytes = [...randomBytes(1, 150).map((byte) => (byte & 0x66) | 0x44), ...Array(7400).fill(0x55)];
    expect(dumpOf(bytes, 0, 3).cellCount).toBe(8 * bytes.length);
  });
});

describe("an SCP capture", () => {
  const sum = (ticks: number[]) => ticks.reduce((a, b) => a + b);
  const turn = scpTurn(pcTrack());
  const uncued = (turns) => openDisk(scpFile({ 0: turns }).fill(0, 8, 9));

  test("that did not wait for the index leaves out its first, partial turn (slow)", () => {
    const { turns } = uncued([turn.slice(800), turn]).track(0);
    expect(turns.map(({ length }) => Math.abs(length - turn.length) <= 1)).toEqual([true]);
  });

  test("with no index at all finds its turn in the flux (slow)", () => {
    const stream = [...turn, ...turn, ...turn].slice(5000, 5000 + Math.round(2.4 * turn.length));
    const half = stream.length >> 1;
    const disk = uncued([stream.slice(0, half), stream.slice(half)]);
    expect(good(disk)).toHaveLength(9);
    for (const { length } of disk.track(0).turns) expect(Math.abs(length - turn.length)).toBeLessThanOrEqual(1);
  });

  test("of only a part of a turn says so", () => {
    const part = turn.slice(0, Math.round(0.6 * turn.length));
    expect(sum(part)).toBeLessThan(0.7 * sum(turn));
    expect(uncued([part]).warnings).toEqual([expect.stringContaining("may not be whole turns")]);
  });

  test("has the sides that its table has, whatever its header says (slow)", () => {
    const entries = Object.fromEntries([0, 1, 2, 3].map((i) => [i, [scpTurn(pcTrack(i >> 1, i & 1))]]));
    expect(good(openDisk(scpFile(entries, { heads: 1 }))).map(({ track, head }) => `${track}/${head}`)).toEqual(
      ["0/0", "0/1", "1/0", "1/1"].flatMap((place) => Array(9).fill(place)),
    );
  });

  describe.each([
    ["1541", (seed) => randomCommodoreDisk(seed).disk, 1],
    ["Apple II", (seed) => randomDosDisk(seed).disk, 0],
  ])("of a flippy %s disk (slow)", (_, diskOf, firstTrack) => {
    const [front, back] = [diskOf(1), diskOf(2)];
    const file = scpFile(
      Object.fromEntries(
        [0, 1, 2].flatMap((n) => [
          [4 * n, [scpTurn(front.track(firstTrack + n))]],
          [4 * n + 1, [scpTurn(back.track(firstTrack + n)).reverse()]],
        ]),
      ),
    );

    test("opens as side A, and tells of side B", () => {
      const disk = openDisk(file);
      expect([dataOf(disk), disk.warnings]).toEqual([
        dataOf(front, firstTrack + 2),
        [expect.stringContaining("--side b")],
      ]);
    });

    test("gives side B, which passed the head backwards, and saves that side", () => {
      const disk = openDisk(file, { side: "b" });
      expect(dataOf(disk)).toEqual(dataOf(back, firstTrack + 2));
      expect(dataOf(openDisk(saveDisk(disk, "scp")))).toEqual(dataOf(disk));
    });
  });

  test("side B is refused where there is none", () => {
    expect(() => openDisk(scpFile({ 0: [turn], 1: [scpTurn(pcTrack(0, 1))] }), { side: "b" })).toThrow(/no side B/);
    expect(() => openDisk(randomCommodoreDisk(1).d64, { side: "b" })).toThrow(/only a capture/);
  });
});
