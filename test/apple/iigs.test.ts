import { expect, test } from "vitest";
import { APPLE_II_HZ } from "../../src/apple/disk2/disk2.js";
import { Disk2Drive, Iwm, SonyDrive } from "../../src/apple/index.js";
import { saveDisk } from "../../src/index.js";
import { pollNibbles, randomDosDisk } from "../support/apple2.js";
import { bitslip, scratch } from "../support/cli.js";

const file = scratch();

function iigs() {
  const drives = [1, 2].map((seed) => {
    const drive = new Disk2Drive();
    drive.insert(randomDosDisk(seed).disk);
    return drive;
  });
  const drives35 = [0, 1].map(() => new SonyDrive({ model: "800k" }));
  const chip = new Iwm({ hostHz: APPLE_II_HZ, drives, drives35 });
  return { chip, enabled: () => [...drives, ...drives35].map((drive) => Number(drive.enabled)).join("") };
}

test("the 3.5-inch input and the drive select choose one of four drives", () => {
  const { chip, enabled } = iigs();
  chip.read(0, 9);
  const seen = [
    [false, 10],
    [false, 11],
    [true, 11],
    [true, 10],
    [false, 10],
  ].map(([is35, select], i) => {
    chip.setEnable35(10 * i + 10, is35);
    chip.read(10 * i + 15, select);
    return enabled();
  });
  expect(seen).toEqual(["1000", "0100", "0001", "0010", "1000"]);
});

test("a 5.25-inch disk is heard only while the input is low, and a state keeps the input (slow)", () => {
  const { chip } = iigs();
  const marks = (device, from: number) =>
    Buffer.from(pollNibbles(device, from, from + 200_000)).includes("\xd5\xaa\x96", "latin1");
  chip.read(0, 9);
  expect(marks(chip, 500_000)).toBe(true);
  chip.setEnable35(800_000, true);
  const other = iigs().chip;
  other.restore(chip.save());
  expect(marks(other, 801_000)).toBe(false);
  other.setEnable35(1_100_000, false);
  expect(marks(other, 1_600_000)).toBe(true);
});

test("the bridge's D line is the register at $C031 (slow)", () => {
  const path = file("a.woz", saveDisk(randomDosDisk(1).disk, "woz"));
  const sense = (value: number) =>
    Number(bitslip(["bridge", path], `H apple2gs 1021800\nD 0 ${value}\nW 1 9 0\nW 10 13 0\nR 14 14\nE 20\n`).stdout) >>
    7;
  // The 5.25-inch disk is not write-protected; with SEL high, the 3.5-inch drive says that it is empty.
  expect([sense(0), sense(0xc0)]).toEqual([0, 1]);
  expect(bitslip(["bridge"], "H apple2 1021800\nD 0 0\n").stderr).toContain("no D line");
});
