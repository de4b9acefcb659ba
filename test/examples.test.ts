import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

test("the 1541 example finds the drive, and saves and loads a file, in under 40 lines (slow)", () => {
  expect(execFileSync(process.execPath, ["examples/1541.mjs"], { encoding: "utf8" })).toMatch(
    /a drive is there.*motor starts.*Loaded 4 bytes.*G64/s,
  );
  expect(readFileSync("examples/1541.mjs", "utf8").split("\n").length).toBeLessThan(40);
});

test.each([
  ["c64", "FIRST, SECOND"],
  ["apple2", "SECOND"],
])("the %s adapter survives a reset, a state that went through JSON, and a swap (slow)", (name, afterBoth) => {
  const lines = execFileSync(process.execPath, [`examples/${name}-adapter.mjs`], { encoding: "utf8" }).split("\n");
  expect(lines.filter((line) => line.startsWith("After"))).toEqual([
    `After a reset: ${afterBoth}`,
    "After loading the state: FIRST",
    `After swapping in the autosaved disk: ${afterBoth}`,
  ]);
});

const linesOf = (name: string) =>
  execFileSync(process.execPath, [`examples/${name}.mjs`], { encoding: "utf8" })
    .trim()
    .split("\n");

test("the µPD765 example gets the data sheet's results by DMA with TC, and a CPC's when it polls (slow)", () => {
  expect(linesOf("upd765")).toEqual([
    "Ready: C0 00",
    "Recalibrate: 20 00",
    "Seek: 20 05",
    "Write Data by DMA: 00 00 00 05 00 04 02",
    'Read Data by DMA: 00 00 00 05 00 04 02, "bitslip"',
    'Read Data, polled: 40 80 00 05 00 03 02, "bitslip"',
    'In the image: "bitslip"',
  ]);
});

test("the WD177x example formats, writes and reads, and wakes about once a byte when it schedules", () => {
  expect(linesOf("wd177x")).toEqual([
    "motor on",
    "Seek: status A0, cylinder 5",
    "Write Track: status 80, 9 sectors",
    "Write Sector: status 80",
    // 512 bytes, the interrupt, and at most the ten frames of a turn.
    expect.stringMatching(/^Read Sector: status 80, "bitslip", in 5(1[3-9]|2[0-3]) wakes$/),
    expect.stringMatching(/^Read Track: (14|C2) A1 A1 FE 05 00 01 02$/),
    "Read Sector 10: status 90",
    "motor off",
  ]);
});

test("the Paula example reads an AmigaDOS track, and writes one that saves as an ADF (slow)", () => {
  expect(linesOf("paula")).toEqual([
    // Ready, off track 0, writable, and no change since the step.
    "Cylinder 2, and CIA A reads 1C",
    // The second sync, and then the odd bits of the format byte FF.
    "After DSKSYN, DSKBYTR gives 44 89 55",
    "One write to DSKLEN starts nothing",
    '11 good sectors, and sector 4 says "Amiga"',
    '11 good sectors, and sector 4 says "Paula"',
    'The saved ADF says "Paula"',
  ]);
});
