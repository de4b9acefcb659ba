import { describe, expect, test } from "vitest";
import { SonyStatus } from "../../src/apple/drives/sony-lines.js";
import { Disk2Drive, Iwm, SonyDrive } from "../../src/apple/index.js";
import { cellAt } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { asCells } from "../../src/disk/recover.js";
import { TURN } from "../../src/disk/track.js";
import { diskOfCells, MAC_HZ, Rig, STEADY } from "../support/sony.js";

/** A turn of exactly this many cells of 16 FCLK. */
const CELLS = 73_440;
const EXACT = { ...STEADY, rpm: 400 };
const bytes = (rig, count) => Array.from({ length: count }, () => rig.poll(12));

/** Reading, with the first of the cells about to pass. */
function turning(cells, mode = 0x1f) {
  const rig = Rig.iwm(diskOfCells(cells, CELLS), mode, EXACT).spin();
  rig.read(12);
  return rig;
}

/** The bytes that come of reversals so many FCLK apart. */
function bytesOfIntervals(intervals, mode, count) {
  let tick = 100;
  const angles = [0, ...intervals].map((interval) => {
    tick += interval;
    return ((tick + 0.5) * TURN) / (CELLS * 16);
  });
  const disk = new Disk({ medium: "apple-3.5" });
  disk.setTrack(0, 0, { kind: "flux", turns: [Int32Array.from([...angles, TURN - 1])] });
  const rig = Rig.iwm(disk, mode, EXACT).spin();
  rig.cycle += 90;
  rig.read(12);
  return bytes(rig, count);
}

describe("registers", () => {
  test("status echoes the mode, and shows whether a drive is enabled", () => {
    const rig = new Rig(Iwm);
    rig.setMode(0x1f);
    expect(rig.read(13)).toBe(0x9f);
    rig.read(9);
    expect(rig.read(13) & 0x7f).toBe(0x3f);
  });

  test("data reads FF with no drive enabled, and a missing drive reads 1 everywhere", () => {
    const rig = new Rig(Iwm);
    expect(rig.read(12)).toBe(0xff);
    rig.read(11);
    rig.read(9);
    expect(Object.values(SonyStatus).filter((address) => address >= 0 && rig.status(address) === 0)).toEqual([]);
  });

  test("only a write to an odd address, with Q6 and Q7 on, sets the mode", () => {
    const rig = new Rig(Iwm);
    rig.write(13, 0x1f);
    rig.read(15);
    rig.write(0, 0x1f);
    expect(rig.read(14) & 0x1f).toBe(0);
    rig.write(15, 0x07);
    rig.write(1, 0x0b);
    expect(rig.read(14) & 0x1f).toBe(0x0b);
  });

  test("the timer holds the enable for 2^23 FCLK, and the mode cannot be written meanwhile", () => {
    const rig = Rig.iwm(undefined, 0x1b);
    rig.cycle = 1000;
    rig.read(8);
    rig.setMode(0x1f);
    expect(rig.chip.read(1000 + 2 ** 23 - 1, 13) & 0x3f).toBe(0x3b);
    expect(rig.chip.read(1000 + 2 ** 23, 13) & 0x3f).toBe(0x1b);
  });

  test("without the timer the enable drops at once", () => {
    const rig = Rig.iwm();
    rig.read(8);
    expect(rig.read(13) & 0x20).toBe(0);
  });

  test("reset clears the latches and the mode, but leaves the motor on", () => {
    const rig = turning("");
    rig.chip.reset(rig.cycle);
    expect(rig.read(13)).toBe(0x80);
    rig.read(9);
    expect(rig.status(SonyStatus.notMotorOn)).toBe(0);
  });

  test("the select latch moves the enable between two drives", () => {
    const drives = [new SonyDrive(), new SonyDrive()];
    const lights = [];
    for (const [i, drive] of drives.entries()) drive.on("led", ({ on }) => lights.push([i, on]));
    const iwm = new Iwm({ drives });
    for (const register of [9, 11, 8]) iwm.read(0, register);
    iwm.runTo(2 ** 23);
    expect(lights.join(" ")).toBe("0,true 0,false 1,true 1,false");
  });

  test("bad arguments are refused by name", () => {
    const iwm = new Iwm();
    iwm.runTo(10);
    expect(() => iwm.read(9, 0)).toThrow(/backwards/);
    expect(() => iwm.read(10.5, 0)).toThrow(/whole number/);
    expect(() => iwm.read(10, 16)).toThrow(/register/);
    expect(() => iwm.write(10, 0, 256)).toThrow(/value/);
    expect(() => iwm.runTo(2 ** 52)).toThrow(/too far/);
    expect(() => new Iwm({ drives: [{}] })).toThrow(/drives/);
    expect(() => new SonyDrive({ model: "2880k" })).toThrow(/model/);
    const drive = new Disk2Drive();
    expect(() => [new Iwm({ drives: [drive] }), new Iwm({ drives: [drive] })]).toThrow(/already/);
  });
});

describe("reading", () => {
  test.each([
    [0, "ff ff ff ff ff"],
    [1, "fe ff ff ff ff"],
    [2, "fc ff ff ff ff"],
    [3, "f9 fe ff ff ff"],
    [4, "f3 fc ff ff ff"],
    [5, "e7 f9 fe ff ff"],
    [6, "cf f3 fc ff ff"],
    [7, "9f e7 f9 fe ff"],
    [8, "ff ff ff ff"],
    [9, "ff ff ff ff"],
    [10, "ff ff ff ff"],
  ])("autosync from cell %i gives %s, and then the mark", (offset, expected) => {
    const rig = turning(`${"1111111100".repeat(4)}11111111110101011010101010010110`);
    rig.read(13);
    rig.cycle += 16 * offset;
    rig.read(12);
    const wanted = `${expected} d5 aa 96`.split(" ");
    expect(bytes(rig, wanted.length).map((byte) => byte.toString(16))).toEqual(wanted);
  });

  // 1, 01 and 001, and then ones. A pulse that is ignored leaves the next to count from the one before.
  test.each([
    [0x1f, 16, { 7: 0xbf, 8: 0xff, 23: 0xff, 24: 0xbf, 39: 0xbf, 40: 0x9f, 55: 0x9f, 56: 0x8f }],
    [0x0f, 14, { 6: 0xbf, 7: 0xff, 20: 0xff, 21: 0xbf, 34: 0xbf, 35: 0x9f, 48: 0x9f, 49: 0x8f }],
    [0x17, 32, { 16: 0xff, 47: 0xff, 48: 0xbf, 79: 0xbf, 80: 0x9f }],
    [0x07, 28, { 14: 0xff, 41: 0xff, 42: 0xbf, 69: 0xbf, 70: 0x9f }],
  ])("the windows of mode %i, with cells of %i FCLK", (mode, cell, table) => {
    for (const [interval, byte] of Object.entries(table)) {
      const intervals = [Number(interval), cell + 3, ...Array(12).fill(cell)];
      expect([interval, ...bytesOfIntervals(intervals, mode, 1)]).toEqual([interval, byte]);
    }
  });

  test("an asynchronous byte stays until 14 FCLK after it is read, and a peek does not count", () => {
    const rig = turning("1101010110101010");
    const at = rig.cycle + 8 * 16 + 4;
    expect([0, 40].map((later) => rig.chip.peek(at + later, 12))).toEqual([0xd5, 0xd5]);
    expect([50, 63, 64].map((later) => rig.chip.read(at + later, 12))).toEqual([0xd5, 0xd5, 0]);
  });

  test("a new byte cancels a pending clear", () => {
    const rig = turning("1101010110101010");
    const at = rig.cycle + 16 * 16;
    expect([-6, 60].map((later) => rig.chip.read(at + later, 12))).toEqual([0xd5, 0xaa]);
  });

  test.each([
    ["", 2 * 16 + 4],
    ["00", 4 * 16 + 4],
  ])("a synchronous byte followed by '%s' is held for %i CLK, and then the shifter shows", (zeros, clks) => {
    const rig = turning(`11010101${zeros}11`, 0x1c);
    const seen = Array.from({ length: 16 * 15 }, (_, tick) => rig.chip.read(rig.cycle + tick, 12));
    expect([...new Set(seen)].slice(0, 10)).toEqual([0, 1, 3, 6, 0x0d, 0x1a, 0x35, 0x6a, 0xd5, 7]);
    // The disk's cells fall between ticks, so a pulse may come a tick early.
    expect(Math.abs(seen.filter((value) => value === 0xd5).length - clks)).toBeLessThanOrEqual(1);
    expect(seen[seen.lastIndexOf(0xd5) + 1]).toBe(3);
  });

  test("touching Q6 in the middle of a byte slips the framing", () => {
    const rig = turning("11100111".repeat(20));
    const start = rig.cycle;
    expect(bytes(rig, 2)).toEqual([0xe7, 0xe7]);
    rig.read(13);
    rig.cycle = start + 18 * 16;
    rig.read(12);
    expect(bytes(rig, 3)).toEqual([0x9f, 0x9f, 0x9f]);
  });

  test("a host with another clock gets the same bytes, also past 2^32 cycles", () => {
    const rig = Rig.iwm(diskOfCells("", CELLS, "1111111100"), 0x1f, EXACT, { hostHz: 33e6, clockHz: MAC_HZ });
    rig.cycle = 2 ** 33;
    rig.command(0b0100);
    rig.address(SonyStatus.lowerHead);
    rig.wait(5);
    const start = rig.cycle;
    const read = Array.from({ length: 1000 }, () => rig.poll(12, 70));
    expect(new Set(read.slice(6))).toEqual(new Set([0xff]));
    expect((rig.cycle - start) / 33e6).toBeCloseTo((1000 * 10 * 16) / MAC_HZ, 4);
  });
});

describe("writing", () => {
  const cellsOn = (disk, first, count) =>
    Array.from({ length: count }, (_, i) => cellAt(asCells(disk.track(0, 0)), first + i)).join("");

  test("the buffer is taken 7 CLK after the start and every 8 cells, and an underrun closes the gate", () => {
    const rig = turning("");
    const { chip, drive } = rig;
    const start = rig.cycle + 9;
    chip.read(start, 13);
    chip.write(start, 15, 0xd5);
    expect([6, 7].map((later) => chip.read(start + later, 12))).toEqual([0x7f, 0xff]);
    chip.write(start + 8, 13, 0x29);
    expect([134, 135, 262, 263].map((later) => chip.read(start + later, 12))).toEqual([0x7f, 0xff, 0xff, 0xbf]);
    chip.write(start + 300, 13, 0xaa);
    expect(chip.read(start + 900, 12) & 0x40).toBe(0);
    expect(cellsOn(drive.disk, 1, 32)).toBe(`1101010100101001${"1".repeat(16)}`);
    chip.read(start + 900, 14);
    expect(chip.read(start + 900, 15)).toBe(0xff);
  });

  test("in synchronous mode a late load leaves zeros", () => {
    const rig = turning("", 0x1c);
    rig.read(13);
    for (const [byte, cells] of [
      [0xff, 10],
      [0xd5, 8],
      [0xaa, 8],
    ]) {
      rig.write(15, byte);
      rig.cycle += 16 * cells;
    }
    rig.read(14);
    expect(cellsOn(rig.drive.disk, 0, 28)).toBe("1111111100110101011010101011");
  });

  test("a locked disk is not written", () => {
    const rig = turning("");
    const before = rig.drive.disk.track(0, 0);
    rig.drive.disk.writeProtected = true;
    rig.read(13);
    rig.write(15, 0xd5);
    rig.wait(1);
    expect(rig.drive.eject().track(0, 0)).toBe(before);
  });
});
