import { describe, expect, test } from "vitest";
import { Disk2Host } from "../../src/apple/hosts/disk2-host.js";
import { CellWriter } from "../../src/disk/cells.js";
import { putSyncs } from "../../src/encodings/apple2/track.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { blank525, pollNibbles, randomDosDisk, slot6 } from "../support/apple2.js";
import { randomBytes } from "../support/random.js";
import { readableOf } from "../support/reopening.js";
import { STEADY } from "../support/sony.js";

const MOTOR_ON = 9;
/** Where INFO has the bit timing. */
const TIMING_OFFSET = 20 + 39;

function wozOf(disk, timing: number) {
  const file = saveDisk(disk, "woz");
  file[TIMING_OFFSET] = timing;
  return openDisk(file.fill(0, 8, 12));
}

function onTrack0(writer: CellWriter) {
  const disk = blank525();
  disk.setTrack(0, 0, writer.finish());
  return disk;
}

describe("a 5.25-inch WOZ's track", () => {
  test.each([
    [63_000, 32],
    [45_000, 32],
    [51_000, 31],
    [58_000, 28],
  ])("of %i bits passes at its timing of %i, and not in one turn", (bitCount, timing) => {
    const writer = putSyncs(new CellWriter().bytes([0xd5, 0xaa, 0x96, 0xde, 0xeb]), (bitCount - 40) / 10);
    const { card } = slot6(wozOf(onTrack0(writer), timing), STEADY);
    card.read(0, MOTOR_ON);
    const marks = [];
    for (let cycle = 1000; marks.length < 3; cycle += 4)
      if (card.read(cycle, 12) === 0x96 && cycle > (marks.at(-1) ?? 0) + 100) marks.push(cycle);
    // 32 is the Disk II's own cell, of four CPU cycles.
    expect((marks[2] - marks[1]) / ((bitCount * timing) / 8)).toBeCloseTo(1, 2);
  });

  test("keeps its length, its timing and its other sectors, however often one is written (slow)", () => {
    const plain = randomDosDisk(1).disk.track(0);
    let disk = wozOf(onTrack0(putSyncs(new CellWriter().copy(plain, 0, plain.cellCount), 1100)), 32);
    const { cellCount } = disk.track(0);
    const wanted = readableOf(disk);
    for (let round = 0; round < 4; round++) {
      const { card, drive } = slot6(disk);
      new Disk2Host(card).writeSector(0, 5, randomBytes(round, 256));
      const file = saveDisk(drive.eject(), "woz");
      expect(file[TIMING_OFFSET]).toBe(32);
      disk = openDisk(file);
      expect(readableOf(disk)).toEqual(wanted.set("0/0/5", Buffer.from(randomBytes(round, 256)).toString("base64")));
    }
    expect(Math.abs(disk.track(0).cellCount - cellCount)).toBeLessThan(16);
  });

  test("goes on as before from a saved state", () => {
    const disk = () => wozOf(onTrack0(new CellWriter().bytes(randomBytes(1, 7800).map((byte) => byte | 0x92))), 31);
    const [first, second] = [slot6(disk()).card, slot6().card];
    first.read(0, MOTOR_ON);
    first.runTo(777_777);
    second.restore(first.save());
    expect(pollNibbles(second, 777_777, 1_100_000)).toEqual(pollNibbles(first, 777_777, 1_100_000));
  });
});

test.each([
  [3, 0, 0],
  [4, 0.22, 0.38],
])("a run of %i zeros reads otherwise on a share of turns from %f to %f", (zeros, least, most) => {
  const writer = new CellWriter();
  for (let i = 0; i < 400; i++)
    putSyncs(writer, 10)
      .bytes([0xd5])
      .put(1, 1)
      .zeros(zeros)
      .put(0xff, 7 - zeros)
      .bytes([0xaa]);
  const { card } = slot6(wozOf(onTrack0(writer), 32), STEADY);
  card.read(0, MOTOR_ON);
  const nibbles = pollNibbles(card, 10_000, 900_000);
  const read = nibbles.filter((_, i) => nibbles[i - 1] === 0xd5);
  const share = read.filter((nibble) => nibble !== (0x80 | (0x7f >> zeros))).length / read.length;
  expect(read.length).toBeGreaterThan(1500);
  expect(share).toBeGreaterThanOrEqual(least);
  expect(share).toBeLessThanOrEqual(most);
});
