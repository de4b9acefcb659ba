import { describe, expect, test } from "vitest";
import { diffVerdict } from "../../src/compare/wording.js";
import { FIVE_AND_THREE, SIX_AND_TWO } from "../../src/encodings/apple2/schemes.js";
import { Disk, saveDisk } from "../../src/index.js";
import { diffDisks, listSectors } from "../../src/inspect/index.js";
import { apple2Formats } from "../../src/listing/formats.js";
import { capturedTrack } from "../support/capture.js";
import { appleDisk, commodoreDisk, filelike } from "../support/changed-disks.js";
import { bitslip, scratch } from "../support/cli.js";
import { turned } from "../support/mfm.js";

const file = scratch();
const afterBoot = (format) => (track, sector) =>
  track < 3 ? {} : typeof format === "function" ? format(track, sector) : format;
const patched = (track, sector) =>
  filelike(track, sector).map((byte, i) => (track === 9 && sector === 4 && i === 7 ? ~byte : byte));
const differing = ({ tracks }) =>
  tracks.flatMap(({ track, sectors }) => sectors.map(({ sector, bytes }) => [track, sector, bytes]));

/** Every sector is good by its own sums, and holds what was put there. */
function expectWhole({ track, sectors, missing, others }, count) {
  expect([sectors.length, missing, others]).toEqual([count, [], []]);
  for (const [i, { status, header, data }] of sectors.toSorted((a, b) => a.sector - b.sector).entries()) {
    expect([status, data.bytes]).toEqual(["good", filelike(track, i)]);
    for (const { checksum } of [header, data]) expect(checksum.computed).toBe(checksum.stored);
  }
}

describe("an Apple II disk (slow)", () => {
  const [standard, cracked] = [appleDisk(() => ({})), appleDisk(() => ({}), patched)];
  const OTHER_MARK = { dataPrologue: [0xd5, 0xbb, 0xcf] };

  test.each([
    [{ addressPrologue: [0xd4, 0xaa, 0x96] }, "marks", { header: { mark: "D4 AA 96" } }],
    [OTHER_MARK, "marks", { data: { mark: "D5 BB CF" } }],
    [{ dataPrologue: [0xd5, 0xaa, 0xad, 0xff, 0xff, 0xeb] }, "marks", { data: { mark: "D5 AA AD FF FF EB" } }],
    [{ addressXor: 0x5a }, "checksums", { header: { checksum: { stored: 254 ^ 9 ^ 1 ^ 0x5a } } }],
    [{ seed: 0x1f }, "checksums", {}],
    [{ checksumXor: 0x1f }, "checksums", {}],
    [{ swaps: [[0xb7, 0xf2]] }, "nibble-table", {}],
    [{ track: 0 }, "numbering", { header: { values: { track: 0 } }, notes: [] }],
    [(_, sector) => ({ sector: 2 * sector }), "numbering", { sector: 2, notes: ["stands for sector 1"] }],
  ])("in changed format %# is listed as it is, and differs only where it was patched", (format, kind, second) => {
    const disk = appleDisk(afterBoot(format));
    const listing = listSectors(disk, 9);
    expectWhole(listing, 16);
    expect([listing.changes.map((each) => each.kind), listSectors(disk, 1).changes]).toEqual([[kind], []]);
    expect(listing.sectors[1]).toMatchObject(second);
    const diff = diffDisks(disk, cracked);
    expect([diff.sameSectors, diff.sameSectorCount, differing(diff)]).toEqual([false, 559, [[9, 4, [[7, 1]]]]]);
  });

  test("shows the seed that follows each prologue", () => {
    const seedOf = (track, sector) => (track + 3 * sector) % 64;
    const prologue = (...at) => [0xd5, 0xaa, 0xe5, SIX_AND_TWO.nibbleOfValue[seedOf(...at)]];
    const listing = listSectors(
      appleDisk(afterBoot((...at) => ({ seed: seedOf(...at), dataPrologue: prologue(...at) }))),
      9,
    );
    expectWhole(listing, 16);
    expect(listing.sectors[0].data.mark).toBe("D5 AA E5 AB");
  });

  test("of 13 sectors is listed too", () =>
    expectWhole(
      listSectors(appleDisk(afterBoot({ addressPrologue: [0xd4, 0xaa, 0xb7] }), filelike, FIVE_AND_THREE), 9),
      13,
    ));

  test("is listed wherever the index lies, and on each turn of a capture", () => {
    const disk = appleDisk(afterBoot(OTHER_MARK));
    const cells = disk.track(9);
    for (const track of [8.75, 9.25]) disk.setTrack(track, 0, undefined);
    for (const first of [160, 290, 330, 1500]) {
      disk.setTrack(9, 0, turned(cells, first));
      expectWhole(listSectors(disk, 9), 16);
    }
    disk.setTrack(9, 0, capturedTrack(cells, 3));
    for (const turn of [0, 1, 2]) expectWhole(listSectors(disk, 9, 0, turn), 16);
  });

  test("still shows its damage", () => {
    const spoil = (body) => body.fill(0xaa, 100, 103);
    const disk = appleDisk(
      afterBoot((track, sector) => ({ ...OTHER_MARK, ...(track === 9 && sector === 2 && { spoil }) })),
    );
    expect(listSectors(disk, 9).sectors[2]).toMatchObject({
      status: "bad-data",
      notes: ["data: 3 nibbles not in the table"],
    });
    expect(differing(diffDisks(disk, standard))).toEqual([[9, 2, expect.anything()]]);
  });

  test("differs from another in its format by a single mark", () => {
    const marked = (odd) => (track, sector) => ({
      dataPrologue: [0xd5, 0xaa, track === 9 && sector === 2 && odd ? 0xff : SIX_AND_TWO.nibbleOfValue[20 + sector]],
    });
    const diff = diffDisks(appleDisk(afterBoot(marked(false))), appleDisk(afterBoot(marked(true))));
    expect([diff.sameSectors, differing(diff)]).toEqual([false, [[9, 2, []]]]);
  });

  test("has the same track as a part of itself that is too small to show the format", () => {
    const disk = appleDisk(afterBoot({ seed: 0x1f }));
    const part = new Disk({ medium: "apple-5.25" });
    part.setTrack(9, 0, disk.track(9));
    expect(listSectors(part, 9).changes).toEqual([]);
    expect(diffDisks(part, disk).tracks.map(({ track }) => track)).not.toContain(9);
  });

  test("has its format worked out once, until it changes", () => {
    const disk = appleDisk(afterBoot(OTHER_MARK));
    expect(apple2Formats(disk)).toBe(apple2Formats(disk));
    disk.setTrack(9, 0, appleDisk(() => ({ dataPrologue: [0xd5, 0xaa, 0xdb] })).track(9));
    expect(listSectors(disk, 9).sectors[0].data.mark).toBe("D5 AA DB");
  });

  test("is told from a standard copy by the commands", () => {
    const original = file("original.woz", saveDisk(appleDisk(afterBoot(OTHER_MARK)), "woz"));
    const listed = bitslip(["sectors", original, "--track", "9", "--sector", "4"]).stdout;
    expect(listed).toMatch(/changed format: data fields with the prologue D5 BB CF.*D5 BB CF +256.*\n00F0 /s);
    const same = bitslip(["diff", original, file("copy.do", saveDisk(standard, "do"))]);
    expect([same.status, same.stdout]).toEqual([
      0,
      expect.stringContaining("the same bytes, all 560, but in different formats"),
    ]);
    expect(same.stdout).toContain("On tracks 3-34, A has data fields with the prologue D5 BB CF.");
    expect(bitslip(["diff", original, file("cracked.do", saveDisk(cracked, "do"))]).status).toBe(1);
  });
});

describe("a 1541 disk", () => {
  const cracked = commodoreDisk(() => ({}), patched).disk;
  const onTracks = (last, format) => commodoreDisk((track) => (track >= 5 && track <= last ? format : {})).disk;

  test.each([
    [{ headerMark: 9 }, { header: { mark: "09" } }],
    [{ dataMark: 6 }, { data: { mark: "06" } }],
    [{ headerXor: 0x55, dataXor: 0xff }, {}],
    [{ track: 1 }, { header: { values: { track: 1 } } }],
  ])("in the format %o is listed as it is, and differs only where it was patched (slow)", (format, first) => {
    const disk = onTracks(16, format);
    const listing = listSectors(disk, 9);
    expectWhole(listing, 21);
    expect(listing.sectors[0]).toMatchObject({ ...first, notes: [] });
    const diff = diffDisks(disk, cracked);
    expect(differing(diff)).toEqual([[9, 4, [[7, 1]]]]);
    expect(diffVerdict(diff)[1]).toMatch(/^The formats differ on tracks 5-16/);
  });

  test("keeps the errors of a track or two as errors", () => {
    const { changes, sectors } = listSectors(onTracks(6, { dataXor: 0xff }), 5);
    expect([changes, sectors[0].status]).toEqual([[], "bad-data"]);
  });
});
