import { describe, expect, test } from "vitest";
import { markedDisk } from "../../src/apple/apple2/test-roms.js";
import { APPLE_II_HZ, Disk2 } from "../../src/apple/disk2/disk2.js";
import { Disk2Drive } from "../../src/apple/drives/disk2-drive.js";
import { Disk2Host } from "../../src/apple/hosts/disk2-host.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { blank525, pollNibbles, randomDosDisk, slot6 } from "../support/apple2.js";
import { randomBytes } from "../support/random.js";

const STEADY = { spinUpMs: 0, flutterPercent: 0 };
const MS = 1021;
const codeOf = (work: () => unknown) => {
  try {
    work();
  } catch (error) {
    return error.code;
  }
};

function turning(disk, options = {}) {
  const parts = slot6(disk, { ...STEADY, ...options });
  parts.card.read(0, 9);
  return parts;
}

describe("the card", () => {
  test.each([
    [0, 8],
    [2, 16],
  ])("a nibble with %i zeros after it stays for %i cycles", (zeros, cycles) => {
    const { card } = turning(markedDisk((writer) => writer.put(0xb7, 8).zeros(zeros)));
    const seen = Array.from({ length: 20_000 }, (_, i) => (card.read(2000 + i, 12) === 0xb7 ? "x" : " ")).join("");
    const stays = seen.trim().split(/ +/).slice(1, -1);
    expect(stays.length).toBeGreaterThan(20);
    for (const { length } of stays) expect([cycles, cycles + 1]).toContain(length);
  });

  test("the motor runs on for a second, and then the register freezes and the phases do nothing", () => {
    const { card, drive } = turning(randomDosDisk(1).disk);
    const events = [];
    drive.on("motor", ({ on }) => events.push(on));
    card.read(1000, 8);
    card.read(500_000, 8);
    expect(new Set(pollNibbles(card, APPLE_II_HZ - 5000, APPLE_II_HZ + 999)).size).toBeGreaterThan(9);
    expect(events).toEqual([]);
    card.read(APPLE_II_HZ + 1000, 3);
    expect(events).toEqual([false]);
    expect(card.read(APPLE_II_HZ + 9000, 12)).toBe(card.read(APPLE_II_HZ + 9013, 12));
    expect(drive.track).toBe(0);
  });

  test("reset stops the motor at once", () => {
    const { card, drive } = turning(blank525());
    const events = [];
    drive.on("led", ({ on }) => events.push(on));
    card.reset(100);
    expect(events).toEqual([false]);
  });

  test("Q6 senses write-protect, which phase 1 mimics", () => {
    const { card, drive } = turning(blank525());
    const sense = (cycle: number) => card.read(cycle, 13) && card.read(cycle + 4, 14);
    expect(sense(100)).toBe(0x00);
    card.read(200, 3);
    expect(sense(204)).toBe(0xff);
    card.read(220, 2);
    drive.disk.writeProtected = true;
    expect(sense(300)).toBe(0xff);
  });

  test("only the selected drive turns and steps", () => {
    const card = new Disk2();
    for (const register of [11, 9, 3]) card.read(0, register);
    card.runTo(10 * MS);
    expect(card.drives.map(({ track }) => track)).toEqual([0, 0.5]);
    expect(card.drives.map(({ mechanism }) => mechanism.spindle.motorOn)).toEqual([false, true]);
  });

  test("it reads the same past 2^32 cycles, and from a host that counts 14 MHz ticks", () => {
    const { image, disk } = randomDosDisk(2);
    const card = new Disk2({ hostHz: 14 * APPLE_II_HZ });
    card.drives[0].insert(disk);
    const scaled = { read: (cycle, register) => card.read(14 * cycle, register), write() {} };
    const [first] = new Disk2Host(scaled, { cycle: 2 ** 33 }).readTrack(0);
    expect(first.data).toEqual(image.subarray(0, 256));
  });

  test("a probe hears each nibble's cells, and the zeros that framing drops", () => {
    const { card } = turning(markedDisk((writer) => writer.bytes([0x96, 0xe7]).zeros(2).put(0xb5, 8)));
    card.runTo(5000);
    let heard = "";
    const say = (text: string) => {
      heard += text;
    };
    let bytes = "";
    card.probe = {
      pulse() {},
      sync() {},
      access() {},
      cell: (_, bit) => say(`${bit}`),
      slip: (_, bits, count) => say(`[${bits}x${count}]`),
      byte(_, value) {
        bytes += value.toString(16);
      },
    };
    card.runTo(8000);
    expect(heard).toContain("1101010110101010100101101110011100[0x2]10110101");
    expect(bytes).toContain("ffffd5aa96e7b5ff");
  });

  test("bad arguments and states are refused, and change nothing", () => {
    const { card, drive } = turning(blank525());
    card.runTo(5000);
    const saved = card.save();
    expect(codeOf(() => card.read(4999, 12))).toBe("time-backwards");
    expect(codeOf(() => card.read(2 ** 52, 12))).toBe("bad-argument");
    expect(codeOf(() => card.read(5000, 16))).toBe("bad-argument");
    expect(codeOf(() => card.write(5000, 12, 256))).toBe("bad-argument");
    expect(codeOf(() => drive.insert(new Uint8Array(1)))).toBe("bad-argument");
    expect(codeOf(() => new Disk2({ drives: [drive] }))).toBe("bad-argument");
    expect(codeOf(() => new Disk2Drive({ noiseRate: 2 }))).toBe("bad-argument");
    expect(codeOf(() => card.restore(new Disk2().save()))).toBe("bad-state");
    expect(codeOf(() => card.restore({ ...saved, cycle: 1 }))).toBe("bad-state");
    expect(card.save()).toEqual(saved);
  });
});

describe("the drive", () => {
  test.each([
    ["one phase pulls to its half track", [3], 0.5],
    ["two neighbours pull between them", [1, 3], 0.25],
    ["three act as the middle one", [1, 3, 5], 0.5],
    ["opposites cancel", [3, 7], 0],
    ["a pull from exactly opposite does nothing", [5], 0],
  ])("%s", (_, registers, track) => {
    const { card, drive } = turning(blank525());
    for (const register of registers) card.read(10, register);
    card.runTo(20 * MS);
    expect(drive.track).toBe(track);
  });

  test("the head takes time, and knocks once on its stop", () => {
    const { card, drive } = turning(blank525(), { stepMs: 2 });
    const events = [];
    drive.on("step", ({ track }) => events.push(track));
    drive.on("endStop", () => events.push("stop"));
    card.read(0, 7);
    card.read(20 * MS, 6);
    card.read(20 * MS, 3);
    card.runTo(21 * MS);
    expect(events).toEqual(["stop"]);
    card.runTo(23 * MS);
    expect(events).toEqual(["stop", 0.25]);
  });

  test.each([0, 0.1, 0.3])("blank surface gives ones at a noiseRate of %f", (noiseRate) => {
    const { mechanism } = turning(blank525(), { noiseRate }).drive;
    let pulses = 0;
    for (let tick = mechanism.nextPulse(0, 400_000); tick < 400_000; pulses++)
      tick = mechanism.nextPulse(tick + 1, 400_000);
    expect(pulses / 50_000).toBeCloseTo(noiseRate, 1);
  });

  test("three zeros read true, and a longer run reads differently each time", () => {
    const nibblesAfter = (zeros: number) => {
      const { card } = turning(markedDisk((writer) => writer.put(0xdf, 8).zeros(zeros).put(0xf7, 8)));
      const nibbles = pollNibbles(card, 2000, 100_000);
      return new Set(nibbles.filter((_, i) => nibbles[i - 1] === 0xdf && nibbles[i - 2] === 0xaa));
    };
    expect([...nibblesAfter(3)].filter((nibble) => nibble !== 0xdf)).toEqual([0xf7]);
    expect(nibblesAfter(12).size).toBeGreaterThan(10);
  });

  test("the disk keeps its angle while the head is over blank surface", () => {
    const numbered = () => markedDisk((writer, index) => writer.put(0xaa | index, 8).put(0xaa | (index >> 1), 8));
    const [still, moved] = [turning(numbered()), turning(numbered())];
    for (const [i, register] of [3, 2, 1].entries()) moved.card.read(1000 + i * 30 * MS, register);
    expect(moved.drive.track).toBe(0.5);
    const [stayed, returned] = [still, moved].map(({ card }) => pollNibbles(card, 90 * MS, 100 * MS).slice(-200));
    expect(returned).toEqual(stayed);
  });
});

describe.each(["disk2", "iwm"] as const)("the host driver, through %s (slow)", (via) => {
  const statuses = (sectors) => [...new Set(sectors.map(({ status }) => status))];

  test.each([
    [16, 300, "woz"],
    [13, 306, "nib"],
  ] as const)("formats %i sectors at %i rpm, writes, and reads back from a saved .%s", (sectors, rpm, extension) => {
    const { card, drive } = slot6(blank525(), { rpm }, via);
    const host = new Disk2Host(card);
    host.format({ sectors });
    const data = (sector: number) => randomBytes(sector, 256);
    for (let sector = 0; sector < sectors; sector++) host.writeSector(20, sector, data(sector));
    const saved = openDisk(saveDisk(drive.eject(), extension));
    const reading = new Disk2Host(slot6(saved, {}, via).card).readDisk();
    expect(reading.sectors.length).toBe(35 * sectors);
    expect(statuses(reading.sectors)).toEqual(["good"]);
    for (const sector of reading.sectors.filter(({ track }) => track === 20))
      expect(sector.data).toEqual(data(sector.sector));
    // It cannot beat the disk, which turns five times a second.
    expect(reading.emulatedSeconds).toBeGreaterThan(35 / 5);
  });

  test("a protected disk and a missing header are errors", () => {
    const { disk } = randomDosDisk(3);
    const host = new Disk2Host(slot6(disk, {}, via).card);
    expect(() => host.writeSector(36, 0, new Uint8Array(256))).toThrow("no header");
    disk.writeProtected = true;
    expect(() => host.writeSector(1, 0, new Uint8Array(256))).toThrow("write-protected");
    expect(disk.isWritten(1)).toBe(false);
    expect(statuses(host.readTrack(1))).toEqual(["good"]);
  });
});
