import { describe, expect, test } from "vitest";
import { Command } from "../../src/apple/drives/sony-lines.js";
import { Swim } from "../../src/apple/index.js";
import { cellAt } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { asCells } from "../../src/disk/recover.js";
import { TURN } from "../../src/disk/track.js";
import { scanIbm } from "../../src/encodings/mfm/ibm-scan.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { diskOfCells, IIX_PARAMETERS, Rig } from "../support/sony.js";

const ID = { cylinder: 0, head: 0, sector: 1, sizeCode: 2 };
/** That ID field, with the CRC that every PC disk has there. */
const ID_BYTES = [0xa1, 0xa1, 0xa1, 0xfe, 0, 0, 1, 2, 0xca, 0x6f];

function diskOf(track) {
  const disk = new Disk({ medium: "mfm", highDensity: true });
  disk.setTrack(0, 0, track);
  return disk;
}

const formatted = (cellCount = 200_000) => diskOf(ibmTrack([{ ...ID, data: new Uint8Array(512) }], cellCount));

/** Zeros, an A1 mark, and then reversals so many µs apart. */
function afterMark(intervalsUs, zeros = 80) {
  let us = 1;
  const all = [...Array(zeros).fill(2), 3, 4, 3, 4, 3, ...intervalsUs, ...Array(40).fill(2)];
  const angles = [0, ...all].map((interval) => {
    us += interval;
    return (us * TURN) / 200_000;
  });
  return diskOf({ kind: "flux", turns: [Int32Array.from([...angles, TURN - 3 * 1600])] });
}

function startReading(rig) {
  rig.write(6, 0x18);
  rig.write(7, 0x01);
  rig.write(6, 0x01);
  rig.read(10);
  rig.write(7, 0x08);
  return rig;
}

/** Skips the index mark. */
function atFirstId(rig) {
  rig.wait(2);
  return startReading(rig);
}

const take = (rig, count) => Array.from({ length: count }, () => [rig.poll(15), rig.read(9)]);
const bytesOf = (rig, count) => take(rig, count).map(([, byte]) => byte);

function write(rig, entries) {
  rig.write(7, 0x11);
  rig.write(6, 0x01);
  for (const [i, [register, value]] of entries.entries()) {
    if (i === 2) rig.write(7, 0x08);
    rig.poll(15);
    rig.write(register, value);
  }
  rig.wait(1);
}
const plain = (...values) => values.map((value) => [0, value]);

describe("the switch", () => {
  const isIsm = (rig) => {
    rig.write(4, 0xf5);
    return rig.read(12) === 0xf5;
  };

  test.each([
    [[0x57, 0x17, 0x57, 0x57], true],
    [[0x57, 0x57, 0x17, 0x57, 0x17, 0x57, 0x57], true],
    [[0x57, 0x17, 0x57], false],
    [[0x57, 0x57, 0x57, 0x57], false],
  ])("the mode writes %j make an ISM: %s", (values, expected) => {
    const rig = new Rig(Swim);
    rig.setMode(...values);
    expect(isIsm(rig)).toBe(expected);
  });

  test("another access restarts the count", () => {
    const rig = new Rig(Swim);
    rig.setMode(0x57, 0x17);
    rig.setMode(0x57, 0x57);
    expect(isIsm(rig)).toBe(false);
  });

  test("phases carry over, and clearing bit 6 or a reset brings the IWM back", () => {
    const rig = new Rig(Swim);
    rig.read(3);
    rig.setMode(0x57, 0x17, 0x57, 0x57);
    expect([rig.read(12), rig.read(14)]).toEqual([0xf2, 0x40]);
    rig.write(6, 0xf8);
    expect(rig.read(14)).toBe(0x97);
    rig.setMode(0x57, 0x17, 0x57, 0x57);
    rig.chip.reset(0);
    expect(isIsm(rig)).toBe(false);
  });
});

describe("the ISM's registers", () => {
  test("parameter RAM reads back, from the index that clearing the mode resets", () => {
    const rig = Rig.ism();
    rig.read(11);
    rig.write(6, 0);
    expect(rig.chip.peek(rig.cycle, 11)).toBe(0x18);
    expect(IIX_PARAMETERS.map(() => rig.read(11))).toEqual(IIX_PARAMETERS);
  });

  test("the motor timer holds the enable for 2^23 FCLK", () => {
    const rig = Rig.ism(undefined, 0xa0);
    rig.write(6, 0x80);
    expect([-1, 0].map((early) => rig.chip.read(rig.cycle + 2 ** 23 + early, 15) & 0x10)).toEqual([0x10, 0]);
  });

  test("the head-select pin replaces SEL only when setup says so", () => {
    const rig = Rig.ism(formatted());
    rig.write(7, 0x20);
    expect(rig.drive.mechanism.head).toBe(0);
    rig.write(5, 0x21);
    expect(rig.drive.mechanism.head).toBe(1);
  });
});

describe("reading", () => {
  test("marks and the CRC show in the handshake", () => {
    const rig = atFirstId(Rig.ism(formatted()));
    const field = take(rig, 10);
    expect(field.map(([, byte]) => byte)).toEqual(ID_BYTES);
    expect(field.map(([handshake]) => handshake & 0xe3)).toEqual([0x83, 0x83, 0x83, ...Array(6).fill(0x82), 0x80]);
    expect(rig.read(10)).toBe(0);
  });

  test("the FIFO holds two bytes, and a third is an overrun", () => {
    const rig = atFirstId(Rig.ism(formatted()));
    take(rig, 3);
    rig.wait(0.036);
    expect(rig.read(15) & 0xe0).toBe(0xc0);
    rig.wait(0.016);
    expect([rig.read(15) & 0xe0, rig.read(8), rig.read(8), rig.read(10), rig.read(10)]).toEqual([0xe0, 0xfe, 0, 1, 0]);
    expect(rig.read(14) & 0x08).toBe(0x08);
  });

  test("a mark read as data is an error, as is an empty FIFO, and only the first is kept", () => {
    const rig = atFirstId(Rig.ism(formatted()));
    rig.poll(15);
    expect([rig.read(8), rig.read(8), rig.read(10), rig.read(8), rig.read(10)]).toEqual([0xa1, 0xff, 2, 0xff, 4]);
  });

  test.each([
    [64, true],
    [63, false],
  ])("after %i short intervals a mark is found: %s", (zeros, found) => {
    const rig = startReading(Rig.ism(afterMark([], zeros)));
    rig.wait(1);
    expect(rig.read(15) >= 0x80).toBe(found);
  });

  test.each([
    [[0.8], 0x10],
    [[1.2], 0],
    [[4.3], 0],
    [[4.7], 0x20],
  ])("an interval of %j µs gives error %i", (intervals, error) => {
    const rig = startReading(Rig.ism(afterMark(intervals)));
    take(rig, 2);
    expect(rig.read(10)).toBe(error);
  });

  test("an interval between two limits is settled by the next, or else is an error", () => {
    // Before a short interval the limit is 2.3 µs, and before a long one 2.8.
    const parameters = IIX_PARAMETERS.map((value, i) => ({ 2: 54, 3: 38, 8: 54, 9: 38 })[i] ?? value);
    const read = (intervals) => {
      const rig = startReading(Rig.ism(afterMark(intervals), 0x20, parameters));
      return [bytesOf(rig, 2)[1], rig.read(10)];
    };
    expect(read([2, 2.55, 2])).toEqual([0x80, 0]);
    expect(read([2, 2.55, 3.1])).toEqual([0xc0, 0]);
    expect(read([2, 2.55, 2.55])[1]).toBe(0x40);
  });

  test("parameter RAM sets the windows, and so does halving the clock", () => {
    const reads = (setup, parameters) => {
      const rig = Rig.ism(formatted(100_000), setup, parameters);
      rig.wait(4);
      startReading(rig).wait(1.2);
      return rig.read(15) >= 0x80;
    };
    expect(reads(0x20, IIX_PARAMETERS)).toBe(false);
    expect(reads(0x28, IIX_PARAMETERS)).toBe(true);
    expect(reads(0x20, [56, 32, 90, 90, 58, 58, 58, 58, 90, 90, 58, 58, 0x77, 0, 0x77, 0])).toBe(true);
  });

  test("speed correction reads a disk that is 18% slow, and reports a factor out of range", () => {
    const slow = formatted(170_000);
    expect(bytesOf(atFirstId(Rig.ism(slow, 0x30)), 10)).toEqual(ID_BYTES);
    expect(() => bytesOf(atFirstId(Rig.ism(slow, 0x20)), 10)).toThrow(/never/);
    const rig = atFirstId(Rig.ism(formatted(), 0x30, IIX_PARAMETERS.with(1, 0x20)));
    rig.wait(0.6);
    expect(rig.read(10)).toBe(0x08);
  });
});

describe("writing", () => {
  const field = [...plain(...Array(12).fill(0)), [1, 0xa1], [1, 0xa1], [1, 0xa1], ...plain(0xfe, 0, 0, 1, 2), [2, 0]];

  test("marks lose a clock, the CRC is added, and an underrun ends the action", () => {
    const rig = Rig.ism(diskOf(undefined));
    write(rig, [...field, ...plain(0x4e)]);
    expect([rig.read(14) & 0x08, rig.read(10)]).toEqual([0, 1]);
    expect(scanIbm(asCells(rig.drive.disk.track(0, 0)))).toMatchObject([{ ...ID, id: { good: true } }]);
  });

  test("a third byte in the FIFO is an error", () => {
    const rig = Rig.ism();
    rig.write(7, 0x10);
    const room = [0, 1, 2].map(() => [rig.read(15) & 0xc0, rig.write(0, 0)][0]);
    expect([...room, rig.read(10)]).toEqual([0xc0, 0x80, 0, 4]);
  });

  test("TIME0, TIME1 and precompensation set the times of the reversals", () => {
    const intervalsWith = (early, late) => {
      const rig = Rig.ism(diskOf(undefined), 0x20, [...IIX_PARAMETERS.slice(0, 12), late, 36, early, 76]);
      write(rig, plain(0xff, 0xdf, 0xff));
      const [angles] = rig.drive.disk.track(0, 0).turns;
      const ticks = Array.from(angles, (angle) => Math.round((angle * 15_667_200) / 5 / TURN));
      return ticks.slice(8, 13).map((tick, i) => tick - ticks[7 + i]);
    };
    expect(intervalsWith(0x77, 0x77)).toEqual([40, 40, 80, 40, 40]);
    expect(intervalsWith(0x37, 0x97)).toEqual([40, 38, 83, 39, 40]);
  });

  test("GCR is written past the encoder, and read by its top bits", () => {
    const parameters = [25, 0, 59, 59, 60, 60, 60, 60, 59, 59, 60, 60, 0x77, 60, 0x77, 60];
    const rig = Rig.ism(diskOfCells("", 74_558), 0x44, parameters);
    rig.command(Command.gcr);
    rig.spin();
    write(rig, plain(0xff, 0x3f, 0xcf, 0xf3, 0xfc, 0xff, 0xd5, 0xaa, 0x96, 0xff));
    const cells = asCells(rig.drive.disk.track(0, 0));
    const text = Array.from({ length: 2000 }, (_, i) => cellAt(cells, i)).join("");
    expect(text).toContain(`${"1111111100".repeat(4)}11111111110101011010101010010110`);
    rig.wait(150);
    const read = bytesOf(startReading(rig), 200).map((byte) => byte.toString(16));
    expect(read.join(" ")).toContain("ff ff d5 aa 96");
  });
});
