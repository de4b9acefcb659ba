import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { analyze } from "../../src/analyze/analyze.js";
import { verdictOf } from "../../src/analyze/verdict.js";
import { Disk2, Disk2Host } from "../../src/apple/index.js";
import { readDisk } from "../../src/commodore/index.js";
import { FIVE_AND_THREE, SIX_AND_TWO } from "../../src/encodings/apple2/schemes.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { appleDisk, commodoreDisk, filelike } from "../support/changed-disks.js";
import { bitslip, scratch } from "../support/cli.js";
import { summary } from "../support/findings.js";
import { randomBytes } from "../support/random.js";

const place = ({ track, sector }) => `${track}/${sector}`;
const kindsOf = (findings) => [...new Set(findings.flatMap(({ kind, changes }) => changes ?? kind))];
const file = scratch();

/** Also checks that every good sector is right. */
function judged({ sectors, ...rest }, contentOf = filelike) {
  const good = sectors.filter(({ status }) => status === "good");
  const wrong = good.filter(({ track, sector, data }) => !Buffer.from(data).equals(contentOf(track, sector)));
  expect(wrong.map(place)).toEqual([]);
  const bad = sectors.filter(({ status }) => status !== "good").map(place);
  return { ...rest, bad, recovered: good.filter(({ recovered }) => recovered).length };
}

describe("an Apple disk", () => {
  function read(disk, recover = true) {
    const card = new Disk2();
    card.drives[0].insert(disk);
    return new Disk2Host(card).readDisk(undefined, { recover });
  }
  const afterBoot = (format) => (track, sector) =>
    track < 3 ? {} : typeof format === "function" ? format(track, sector) : format;
  const { nibbleOfValue } = SIX_AND_TWO;

  test.each([
    ["an address prologue", { addressPrologue: [0xd4, 0xaa, 0x96] }, "marks", "the prologue D4 AA 96"],
    ["a data prologue", { dataPrologue: [0xd5, 0xbb, 0xcf] }, "marks", "the prologue D5 BB CF"],
    ["a prologue that ends in a 0", { dataPrologue: [0xd5, 0xaa, 0x96] }, "marks", "the prologue D5 AA 96"],
    ["a longer prologue", { dataPrologue: [0xd5, 0xaa, 0xad, 0xff, 0xff, 0xeb] }, "marks", "the prologue FF FF EB"],
    [
      "marks that could all be data",
      { dataPrologue: [0xd7, 0xf9, 0xed], epilogue: [0xb9, 0xfa, 0xeb] },
      "marks",
      "the prologue D7 F9 ED",
    ],
    [
      "marks by track",
      (track) => ({ dataPrologue: [0xd5, 0xaa, nibbleOfValue[track + 20]] }),
      "marks",
      "prologue D5 AA",
    ],
    ["an address checksum", { addressXor: 0x5a }, "checksums", "off by 5A"],
    ["no address checksum", (_, sector) => ({ addressXor: 1 + sector }), "checksums", "no true checksum"],
    ["a seed", { seed: 0x1f }, "checksums", "seeded with 1F"],
    ["a seed that equals the epilogue's nibble", { seed: 0x27 }, "checksums", "seeded with 27"],
    ["a data checksum", { checksumXor: 0x1f }, "checksums", "off by 1F"],
    ["two nibbles swapped", { swaps: [[0xb7, 0xf2]] }, "nibble-table", "B7 and F2 swapped"],
    [
      "two pairs swapped",
      {
        swaps: [
          [0xb7, 0xf2],
          [0x9a, 0xcd],
        ],
      },
      "nibble-table",
      "9A and CD swapped",
    ],
    ["a new nibble", { swaps: [[0x96, 0xaa]] }, "nibble-table", "AA in place of 96"],
    ["every track numbered 0", { track: 0 }, "numbering", "address fields of track 0"],
    ["doubled sector numbers", (_, sector) => ({ sector: 2 * sector }), "numbering", "numbered 0, 2 and so on to 30"],
  ])("with %s is a changed format, and reads whole (slow)", (_, format, kind, detail) => {
    const disk = appleDisk(afterBoot(format));
    const findings = analyze(disk);
    expect([kindsOf(findings), findings.length, verdictOf(findings).kind]).toEqual([[kind], 32, "changed-format"]);
    expect(findings[0].detail).toContain(detail);
    const { bad, changes } = judged(read(disk));
    expect([bad, changes[0].kind]).toEqual([[], kind]);
  });

  test("with a seed of its own after each prologue reads whole (slow)", () => {
    const seedOf = (track, sector) => (track + 3 * sector) % 64;
    const disk = appleDisk(
      afterBoot((...at) => ({ seed: seedOf(...at), dataPrologue: [0xd5, 0xaa, 0xe5, nibbleOfValue[seedOf(...at)]] })),
    );
    expect(judged(read(disk))).toMatchObject({ bad: [], recovered: 512 });
  });

  test("of 13 sectors is recovered too (slow)", () => {
    const disk = appleDisk(afterBoot({ addressPrologue: [0xd4, 0xaa, 0xb7], seed: 3 }), filelike, FIVE_AND_THREE);
    expect(judged(read(disk))).toMatchObject({ bad: [], recovered: 32 * 13 });
  });

  test("keeps the standard table in the sectors that boot (slow)", () => {
    const boot = [0, 13, 11, 9, 7, 5, 3, 1, 14, 12];
    const disk = appleDisk((track, sector) => (track === 0 && boot.includes(sector) ? {} : { swaps: [[0x96, 0xf2]] }));
    expect(judged(read(disk)).bad).toEqual([]);
  });

  test("whose empty sectors pass at a shifted place too is read at the true one (slow)", () => {
    const sparse = (track, sector) =>
      track % 2 ? new Uint8Array(256) : filelike(track, sector).fill(0, 0, sector * 8);
    const disk = appleDisk(afterBoot({ seed: 9, dataPrologue: [0xd5, 0xaa, 0xdb], epilogue: [255, 255, 255] }), sparse);
    expect(judged(read(disk), sparse).bad).toEqual([]);
  });

  test("in a changed format still shows its damage (slow)", () => {
    const spoil = (body) => body.fill(0x9b, 100, 103);
    const disk = appleDisk(
      afterBoot((track, sector) => ({
        dataPrologue: [0xd5, 0xbb, 0xcf],
        ...(track === 9 && sector === 4 && { spoil }),
      })),
    );
    expect(analyze(disk).filter(({ kind }) => kind === "bad-sector")).toMatchObject([
      { track: 9, detail: "a bad data checksum in sector 4", fromTurn: expect.closeTo(0.25, 1) },
    ]);
    expect(judged(read(disk)).bad).toEqual(["9/4"]);
  });

  test.each([
    [
      "one spoiled prologue of each kind",
      (_, sector) => ({ 2: { addressPrologue: [0xd5, 0xab, 0x96] }, 5: { dataPrologue: [0xd5, 0xaa, 0xaf] } })[sector],
    ],
    [
      "a few bad checksums",
      (track, sector) => (track + sector) % 7 === 0 && { checksumXor: 1 + ((track * sector) % 63) },
    ],
    ["one track of bad checksums", (track) => track === 9 && { checksumXor: 5 }],
  ])("with %s is only damaged (slow)", (_, format) => {
    const disk = appleDisk((...at) => format(...at) || {});
    expect(verdictOf(analyze(disk)).kind).toBe("bad-sectors");
    expect(read(disk).sectors).toEqual(read(disk, false).sectors);
  });

  test.each([
    ["lost a step", (track) => (track < 20 ? track : track - 1)],
    ["stuck", (track) => Math.min(track, 20)],
    ["made half steps", (track) => track >> 1],
  ])("whose capture %s is not renumbered (slow)", (_, seen) => {
    const disk = appleDisk(
      (track) => ({ track: seen(track) }),
      (track, sector) => filelike(seen(track), sector),
    );
    expect(judged(read(disk)).recovered).toBe(0);
  });

  test("is not guessed at where its bytes do not tell a seed from a changed checksum (slow)", () => {
    const noise = (track, sector) => randomBytes(1 + 16 * track + sector, 256);
    const disk = appleDisk(afterBoot({ seed: 7 }), noise);
    expect(kindsOf(analyze(disk))).toEqual(["odd-marks"]);
    const { bad, warnings } = judged(read(disk), noise);
    expect([bad.length, warnings]).toEqual([512, [expect.stringContaining("off by 07")]]);
  });

  test("with a table that cannot be worked out is not called damaged", () => {
    const swaps = Array.from({ length: 20 }, (_, i) => [nibbleOfValue[i], nibbleOfValue[20 + ((i * 7) % 44)]]);
    expect(kindsOf(analyze(appleDisk(afterBoot({ swaps }))))).toEqual(["odd-marks"]);
  });

  test("with the 5-5-5 loader's format is named so, but has no spiral (slow)", () => {
    const epilogue = [0xff, 0xff, 0xeb];
    const named = (volumeOf) =>
      analyze(appleDisk((track) => ({ epilogue, volume: volumeOf(track) }))).filter(({ scheme }) => scheme);
    expect(named((track) => (track === 0 ? 0 : 254))).toMatchObject([{ kind: "odd-marks", scheme: "5-5-5", track: 0 }]);
    expect([named(() => 0), named(() => 254)]).toEqual([[], []]);
  });

  test("is recovered by `read`, which says so, unless it is told not to (slow)", () => {
    const woz = file("changed.woz", saveDisk(appleDisk(afterBoot({ dataPrologue: [0xd5, 0xbb, 0xcf] })), "woz"));
    const { status, stdout, stderr } = bitslip(["read", woz, "-o", file("out.do")]);
    expect([status, ...stdout.split("\n").slice(1, 3)]).toEqual([
      0,
      "512 of the good sectors are in a changed format, and were recovered by allowing for:",
      "  data fields with the prologue D5 BB CF, on tracks 3-34",
    ]);
    expect(stderr).toContain("does not hold the changed format");
    expect(
      readFileSync(file("out.do")).equals(
        saveDisk(
          appleDisk(() => ({})),
          "do",
        ),
      ),
    ).toBe(true);
    const plain = bitslip(["read", woz, "--no-recover", "--json"]);
    expect([plain.status, plain.json().good, plain.json().recovered]).toEqual([1, 48, undefined]);
  });
});

describe("a 1541 disk (slow)", () => {
  const offDirectory = (format) => (track) => (track === 18 || track > 8 ? {} : format);

  test.each([
    [{ headerMark: 0x0c }, "marks", "headers with the mark 0C"],
    [{ dataMark: 0x06 }, "marks", "data blocks with the mark 06"],
    [{ headerXor: 0x33 }, "checksums", "header checksums that are off by 33"],
    [{ dataXor: 0x33 }, "checksums", "data checksums that are off by 33"],
    [{ track: 77 }, "numbering", "headers of track 77"],
  ])("with %o is a changed format, and reads whole", (format, kind, detail) => {
    const { disk } = commodoreDisk(offDirectory(format));
    const findings = analyze(disk);
    expect([kindsOf(findings), findings.length, findings[0].detail]).toEqual([[kind], 8, detail]);
    expect(judged(readDisk(disk, { recover: true }))).toMatchObject({ bad: [], recovered: 8 * 21 });
  });

  test("with other marks on every track, and one bad sector, gives all the rest", () => {
    const { disk } = commodoreDisk((track, sector) => ({
      headerMark: 0x0c,
      dataMark: 0x17,
      dataXor: Number(track === 30 && sector === 2),
    }));
    expect(summary(disk).filter((line) => !line.endsWith("odd-marks"))).toEqual(["30 bad-sector"]);
    expect(judged(readDisk(disk, { recover: true }))).toMatchObject({ bad: ["30/2"], recovered: 682 });
  });

  test("keeps the errors that are there to be checked", () => {
    const few = commodoreDisk((track) => (track < 4 ? { dataXor: 0xff } : {})).disk;
    const empty = commodoreDisk(offDirectory({ dataXor: 0xff }), () => new Uint8Array(256)).disk;
    const stated = openDisk(saveDisk(commodoreDisk(offDirectory({ dataXor: 0xff })).disk, "d64"), { name: "a.d64" });
    for (const disk of [few, empty, stated]) expect(verdictOf(analyze(disk)).kind).toBe("bad-sectors");
    expect(judged(readDisk(few, { recover: true })).bad).toHaveLength(63);
  });

  test("is saved by `read` as a plain D64", () => {
    const { disk, d64 } = commodoreDisk(offDirectory({ dataMark: 0x06 }));
    const { status, json } = bitslip(["read", file("a.g64", saveDisk(disk, "g64")), "-o", file("a.d64"), "--json"]);
    expect([status, json().recovered, readFileSync(file("a.d64")).equals(d64)]).toEqual([0, 168, true]);
  });
});
