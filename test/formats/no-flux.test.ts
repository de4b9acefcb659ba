import { expect, test } from "vitest";
import { analyze } from "../../src/analyze/analyze.js";
import { zeroRuns } from "../../src/disk/cells.js";
import { cellsOf, openDisk, saveDisk, sectorsOf } from "../../src/index.js";
import { field, run, stxFile } from "../support/sector-files.js";
import { CRC, dataOf, Rig } from "../support/wd177x.js";

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const header = (r: number) => join([0x14], field(0xfe, [0, 0, r, 2]).subarray(1));
const DATA_MARK = [0x14, 0xa1, 0xa1, 0xfb];
/** Of sector 12's data: real zeros, and then no flux up to the index. */
const [ZEROS, SILENT] = [36, 170];
/** The bytes of sector 11 before the data of sector 12. It sees the zeros and mark of that field as their clocks. */
const OUTER = join(run(0, 8), field(0xfe, [0, 0, 12, 2]), run(0x4e, 22), run(0xff, 5), [0xfe, 0x14, 0x14, 0x14, 0]);

/** As Copylock has it: sector 12 lies inside sector 11, a cell out of phase, and both are fuzzy from the index on. */
function protectedDisk({ strayAt = 0 } = {}) {
  const start = join(run(0x4e, 24), run(0, 8), header(1), run(0x4e, 22), run(0, 12), DATA_MARK);
  const first = join(start, field(0xfb, dataOf(0, 1, 512)).subarray(4));
  const last = join(
    run(0, 8),
    header(11),
    run(0x4e, 22),
    run(0, 6),
    DATA_MARK,
    run(0, 8),
    header(12),
    OUTER.subarray(18, 46),
    [0xc2, 0xa1, 0xa1, 0xfb],
    run(0, ZEROS + SILENT),
  );
  const image = join(first, run(0x4e, 6250 - first.length - last.length), last);
  const bad = (r: number, steady: Buffer) => {
    const mask = run(0, 512).fill(0xff, 0, steady.length);
    if (strayAt && r === 12) mask[strayAt] = 0xe7;
    const position = image.indexOf(header(r)) + 4;
    return { id: [0, 0, r, 2], flags: 0x88, data: Buffer.concat([steady], 512), mask, position };
  };
  const sectors = [
    { id: [0, 0, 1, 2], data: dataOf(0, 1, 512), position: 36 },
    bad(11, join(OUTER, run(0xff, ZEROS), run(0, SILENT))),
    bad(12, run(0, ZEROS + SILENT)),
  ];
  return openDisk(stxFile([{ sectors, image }]));
}

function spinning(disk) {
  const rig = new Rig(disk);
  rig.run(0x00);
  return rig;
}

function expectSilence(rig: Rig) {
  const [outer, inner] = [11, 12].map((sector) => rig.readSector(sector));
  expect([outer.status & CRC, inner.status & CRC]).toEqual([CRC, CRC]);
  // The PLL runs free in the area, so its last byte may be cut short.
  const count = ZEROS + SILENT - 1;
  expect(Buffer.from(inner.bytes.slice(0, count))).toEqual(run(0, count));
  expect(Buffer.from(outer.bytes.slice(0, OUTER.length + count))).toEqual(
    join(OUTER, run(0xff, ZEROS), run(0, SILENT - 1)),
  );
}

test.each([0, 120])(
  "a no-flux area reads 00 in both phases, on every turn (a stray pulse at byte %i) (slow)",
  (strayAt) => {
    const rig = spinning(protectedDisk({ strayAt }));
    for (let turn = 0; turn < 4; turn++) expectSilence(rig);
  },
);

test("the gap after the index is steady, though the sectors that cross it are fuzzy there (slow)", () => {
  const rig = spinning(protectedDisk());
  for (let turn = 0; turn < 3; turn++) expect(new Set(rig.run(0xe0).bytes.slice(3, 22)).size).toBe(1);
});

test("the area outlasts a write to another sector (slow)", () => {
  const rig = spinning(protectedDisk());
  rig.writeSector(1, [7]);
  expect(sectorsOf(rig.disk, 0)[0]).toMatchObject({ status: "good", data: new Uint8Array(512).fill(7) });
  expectSilence(rig);
});

test("its cells are zeros, and analyze names it", () => {
  const disk = protectedDisk();
  const cells = cellsOf(disk, 0);
  expect(Math.max(...zeroRuns(cells, 32).map(([, count]) => count))).toBeGreaterThanOrEqual(16 * (SILENT - 1));
  expect(Math.abs(cells.cellCount - 100_000)).toBeLessThan(32);
  expect(analyze(disk).map(({ scheme }) => scheme)).toContain("No-flux area");
});

test.each(["hfe", "scp", "ipf"])("%s names the loss, and holds the area as cells with no reversal (slow)", (format) => {
  const disk = protectedDisk();
  expect(() => saveDisk(disk, format)).toThrow(/the silence of no-flux areas on track 0/);
  const copy = openDisk(saveDisk(disk, format, { lossy: true }));
  expect(sectorsOf(copy, 0).map(({ status }) => status)).toEqual(["good", "bad-data", "bad-data"]);
  expect(zeroRuns(cellsOf(copy, 0), 16 * (SILENT - 1))).toHaveLength(1);
});
