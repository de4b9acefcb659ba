import { describe, expect, test } from "vitest";
import { markedDisk } from "../../src/apple/apple2/test-roms.js";
import { Disk2, Disk2Drive, Disk2Host, Iwm, SonyDrive, SonyHost, Swim } from "../../src/apple/index.js";
import { Drive1541, SerialHost } from "../../src/commodore/index.js";
import { CellWriter } from "../../src/disk/cells.js";
import { copyDisk } from "../../src/disk/disk-state.js";
import { Disk, openDisk } from "../../src/index.js";
import { parseBreakpoint } from "../../src/inspect/breakpoint-text.js";
import { Inspector, Recorder } from "../../src/inspect/index.js";
import { sourceOf } from "../../src/inspect/recording/pieces.js";
import { openRecording } from "../../src/inspect/recording/recording.js";
import { openSession, replaySession } from "../../src/inspect/session.js";
import { DataSeparator } from "../../src/mfm/index.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { randomDosDisk } from "../support/apple2.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { diskOf, pcTrack } from "../support/mfm.js";
import { Rig } from "../support/sony.js";

const bytesOf = (session, cycles) => session.recent(cycles).filter(({ kind }) => kind === "byte");
const valuesOf = (events) => events.map(({ value }) => value);
const mac = (Chip, model, hostHz) => () => new Chip({ hostHz, drives: [new SonyDrive({ model })] });
const writesApple = (card) => new Disk2Host(card).writeSector(0, 1, new Uint8Array(256));
const writesMac = (chip) => new SonyHost(chip).writeSector(0, 0, 1, new Uint8Array(512));

/** A host that writes a sector; its data mark by the format; the cells of a byte, and the microseconds of a cell. */
const WRITERS = {
  1541: {
    machine: "c64",
    disk: () => randomCommodoreDisk(1).disk,
    device: () => new Drive1541(),
    work(drive) {
      drive.runUntilReady();
      const host = new SerialHost(drive);
      host.open(2, "#");
      host.command("U2 2 0 18 9");
    },
    mark: "FF FF FF FF FF 55",
    cellUs: 3.5,
  },
  "Disk II": {
    machine: "apple2",
    disk: () => randomDosDisk(1).disk,
    device: () => new Disk2(),
    work: writesApple,
    mark: "FF D5 AA AD",
    cellUs: 3.92,
  },
  "Apple II's IWM": {
    machine: "apple2",
    disk: () => randomDosDisk(1).disk,
    device: () => new Iwm({ hostHz: 1_020_484, drives: [new Disk2Drive(), new Disk2Drive()] }),
    work: writesApple,
    mark: "FF D5 AA AD",
    cellUs: 3.92,
  },
  "Mac's IWM": {
    machine: "macplus",
    disk: () => openDisk(new Uint8Array(819_200), { name: "a.img" }),
    device: mac(Iwm, "800k", 7_833_600),
    work: writesMac,
    mark: "3F CF F3 FC FF D5 AA AD",
    cellUs: 2.04,
  },
  "SWIM in MFM": {
    machine: "maciix",
    disk: () => diskOf(pcTrack()),
    device: mac(Swim, "superdrive", 15_667_200),
    work: writesMac,
    mark: "00 A1 A1 A1 FB",
    words: [0xaaaa, 0x4489, 0x4489, 0x4489, 0x5545],
    cellUs: 1,
  },
  separator: {
    machine: "amiga",
    disk: () => diskOf(pcTrack()),
    device: () => new DataSeparator({ hostHz: 7_093_790 }),
    work(separator) {
      separator.setMotor(0, true);
      const words = [0xaaaa, 0x4489, 0x4489, 0x5545, 0x2aaa, ...Array(50).fill(0xaaaa)];
      separator.runTo(words.map((word) => separator.write(20_000, word)).at(-1));
    },
    mark: "00 A1 A1 FB",
    words: [0xaaaa, 0x4489, 0x4489, 0x5545],
    cellUs: 2,
  },
};

async function replayOf({ machine, disk: makeDisk, device: makeDevice, work }) {
  const [disk, device, pieces] = [makeDisk(), makeDevice(), []];
  (device.drives?.[0] ?? device).insert(copyDisk(disk));
  const recorder = new Recorder(device, { machine, write: (piece) => pieces.push(piece) });
  work(recorder.device);
  recorder.end();
  return replaySession(disk, await openRecording(sourceOf(Buffer.from(pieces.join(""))), disk), {});
}

test.each(Object.keys(WRITERS))(
  "%s: a write has its cells and bytes, and steps go by them either way (slow)",
  async (name) => {
    const { mark, words, cellUs } = WRITERS[name];
    const byteCells = words ? 16 : 8;
    const session = await replayOf(WRITERS[name]);
    session.breakOn({ kind: "write" });
    session.fastForward(1e9);
    session.clear();
    // Plain patterns are of what comes off the disk.
    session.breakOn(parseBreakpoint(`bytes ${mark}`));
    const breakpoint = session.breakOn(parseBreakpoint(`write bytes ${mark}`));
    expect(session.run(5000)).toMatchObject({ breakpoint, event: { written: true } });
    session.clear();
    if (words)
      expect(
        bytesOf(session, 500)
          .map(({ word }) => word)
          .slice(-words.length),
      ).toEqual(words);

    const events = session.recent(2.5 * byteCells * cellUs).filter(({ kind }) => kind === "cell" || kind === "byte");
    const last = events.findLastIndex(({ kind }) => kind === "byte");
    const cells = events.slice(last - byteCells, last);
    expect(cells.every(({ written }) => written)).toBe(true);
    expect(Number.parseInt(cells.map(({ bit }) => bit).join(""), 2)).toBe(events[last].word ?? events[last].value);

    // An ISM has no moment for the 0 that follows a 1, so those two cells are one step.
    const cellSteps = name === "SWIM in MFM" ? 2 : 1;
    for (const [unit, stepUs] of [
      ["byte", byteCells * cellUs],
      ["cell", cellSteps * cellUs],
    ]) {
      const { cycle, seconds } = session.place;
      session.step(unit, 20);
      expect(((session.place.seconds - seconds) * 1e6) / (20 * stepUs)).toBeCloseTo(1, 1);
      expect(session.status().writing).toBe(true);
      expect(session.stepBack(unit, 20).cycle).toBe(cycle);
    }
    expect(session.replay.warnings).toEqual([]);
  },
);

test.each(Object.keys(WRITERS))("%s: writes the same watched as unwatched (slow)", (name) => {
  const { disk, device: makeDevice, work } = WRITERS[name];
  const [watched, plain] = [true, false].map((watches) => {
    const device = makeDevice();
    (device.drives?.[0] ?? device).insert(disk());
    if (watches) new Inspector(device);
    work(device);
    return (device.drives?.[0] ?? device).eject().track(name === "1541" ? 18 : 0);
  });
  expect(watched).toEqual(plain);
});

async function running(disk, source, via?) {
  const session = await openSession(disk, { via }, { track: disk.positions()[0].track });
  const { bytes, symbols } = assemble(source, { origin: 0x300 });
  session.poke(0x300, bytes);
  session.jump(0x300);
  session.breakOn({ kind: "pc", address: symbols.get("done") });
  return { session, symbols };
}

test("steps go by bytes also when a protected disk keeps the write from it (slow)", async () => {
  const disk = markedDisk((writer) => writer.put(0x96, 8));
  disk.writeProtected = true;
  // The loop takes 32 cycles.
  const source = `lda $C0ED\n lda #$D5\n sta $C0EF\nnext: sta $C0ED\n bit $C0EC\n${" nop\n".repeat(9)} bit 0\n jmp next\ndone: rts`;
  const { session } = await running(disk, source);
  session.breakOn(parseBreakpoint("write bytes D5 D5"));
  const { cycle } = session.run(1000);
  session.clear();
  expect([session.step("byte").cycle - cycle, session.status().writing]).toEqual([32, false]);
});

describe("the bytes that a host has really read", () => {
  const counting = (count, first) => Array.from({ length: count }, (_, i) => first + i);

  /** Takes 16 bytes to $0400, and lets some pass before each. */
  const sampler = (wait) => `
        ldy #0
next:   ldx #16
pause:  dex
        bne pause
        ${wait}
        sta $0400,y
        iny
        cpy #16
        bne next
done:   jmp done`;

  const commodoreDisk = () => {
    const disk = new Disk({ medium: "commodore" });
    const writer = new CellWriter();
    for (let i = 0; i < 7140; i++) writer.put([0x52, 0x55, 0x6b, 0x4a, 0xad, 0x9d, 0xb6][i % 7], 8);
    disk.setTrack(18, 0, writer.finish());
    return disk;
  };
  const appleDisk = () =>
    markedDisk((writer) => {
      for (let i = 0; i < 40; i++) writer.put([0x96, 0xab, 0xcd, 0xe7, 0xf9, 0xb5, 0xda][i % 7], 8);
    });

  test.each([
    ["1541", commodoreDisk, "clv\nwait: bvc wait\nload: lda $1C01"],
    ["disk2", appleDisk, "nop\nload: lda $C0EC\n bpl load"],
    ["iwm", appleDisk, "nop\nload: lda $C0EC\n bpl load"],
  ])("%s: are just those that the program has stored (slow)", async (via, makeDisk, wait) => {
    const { session, symbols } = await running(makeDisk(), sampler(wait), via);
    const start = session.cycle;
    const { cycle } = session.run(10_000);
    const stored = [...session.memory(0x400, 16)];
    const bytes = bytesOf(session, cycle - start + 40);
    const read = bytes.filter(({ readPc }) => readPc >= 0x300);
    expect(valuesOf(read)).toEqual(stored);
    expect(read.every((byte) => byte.read && byte.readPc === symbols.get("load"))).toBe(true);
    expect(bytes.filter((byte) => !byte.read).length).toBeGreaterThan(30);

    // Those that passed between them are no part of the pattern.
    session.clear();
    const breakpoint = session.breakOn({ kind: "bytes", pattern: stored, access: "read" });
    session.breakOn({ kind: "bytes", pattern: stored });
    expect(session.runBack()).toMatchObject({ breakpoint, event: { kind: "byteRead", pc: symbols.get("load") } });
    // Before its read, a byte has no mark.
    session.stepBack("cycle");
    expect(bytesOf(session, 40).at(-1)).not.toHaveProperty("read");
    expect(session.runBack().reason).toBe("start");
  });

  test.each(["disk2", "iwm"])("%s: the write-protect bit is no nibble (slow)", async (via) => {
    const disk = markedDisk((writer) => writer.repeat(0xff, 8, 40));
    disk.writeProtected = true;
    const source = "lda $C0ED\n ldx #9\npause: dex\n bne pause\n lda $C0EE\n sta $0400\n lda $C0EC\ndone: jmp done";
    const { session } = await running(disk, source, via);
    const reads = [];
    session.watch("byteRead", (event) => reads.push(event));
    session.run(1000);
    expect([session.memory(0x400, 1)[0] >> 7, reads]).toEqual([1, []]);
  });

  test("a 1541 with its latch off reads a byte only while the shifter shows it whole (slow)", async () => {
    const source = "lda #0\n sta $1C0B\n clv\nwait: bvc wait\n nop\n nop\n nop\n lda $1C01\ndone: jmp done";
    const { session } = await running(commodoreDisk(), source);
    const reads = [];
    session.watch("byteRead", (event) => reads.push(event));
    expect([session.run(1000).reason, reads]).toEqual(["breakpoint", []]);
  });

  test("a separator's are marked where they passed, though its host takes them much later (slow)", () => {
    const separator = new DataSeparator({ hostHz: 1e6 });
    separator.insert(diskOf(pcTrack()));
    const inspector = new Inspector(separator);
    const hits = [];
    inspector.breakOn(parseBreakpoint("read sync bytes FE 00 00"));
    inspector.watch("break", ({ cycle }) => hits.push(cycle));
    separator.setMotor(0, true);
    separator.startRead(0, { sync: 0x4489 });
    const words = counting(7, 0).map(() => separator.read(60_000) & 0xffff);
    const bytes = bytesOf(inspector, 60_000);
    expect(bytes.slice(0, 7).map(({ word, read }) => read && word)).toEqual(words);
    expect([bytes.length > 1000, bytes.slice(7).some(({ read }) => read), hits]).toEqual([true, false, [60_000]]);
  });

  test("an ISM's are the two that its FIFO kept, and each has its cells", () => {
    const rig = Rig.ism(diskOf(pcTrack()));
    const inspector = new Inspector(rig.chip);
    rig.write(7, 0x08);
    rig.cycle += 400_000;
    const taken = counting(3, 0).map(() => rig.read(9));
    const bytes = bytesOf(inspector, 400_000);
    expect(taken.slice(0, 2)).toEqual(valuesOf(bytes.slice(0, 2)));
    expect(bytes.flatMap(({ read }, i) => (read ? i : []))).toEqual([0, 1]);
    expect(bytes.length).toBeGreaterThan(10);
  });
});

test.each(["swim", "separator"])("%s: an MFM byte has the cells that are on the track (slow)", async (via) => {
  const track = pcTrack();
  const session = await openSession(diskOf(track), { via });
  session.breakOn(parseBreakpoint("bytes A1 A1 A1 FB"));
  session.run(100_000);
  session.step("byte", 200);
  const words = bytesOf(session, 10_000)
    .slice(-204)
    .map(({ word }) => word);
  const binary = (numbers, bits) => Array.from(numbers, (each) => each.toString(2).padStart(bits, "0")).join("");
  expect(words.slice(0, 4)).toEqual([0x4489, 0x4489, 0x4489, 0x5545]);
  expect(binary(track.bits, 8).includes(binary(words, 16))).toBe(true);
});
