import { isDeepStrictEqual } from "node:util";
import { describe, expect, test } from "vitest";
import { markedDisk } from "../../src/apple/apple2/test-roms.js";
import { CellWriter } from "../../src/disk/cells.js";
import { Disk, openDisk } from "../../src/index.js";
import { openSession } from "../../src/inspect/session.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { diskOf, pcTrack } from "../support/mfm.js";
import { randomBytes, randomSource } from "../support/random.js";

const apple = () => openDisk(randomBytes(1, 143_360), { name: "a.do" });
const mac = () => openDisk(new Uint8Array(409_600), { name: "a.dsk" });
const pc = () => diskOf(pcTrack(0), pcTrack(1), pcTrack(2));

/** The header's mark, how many a track has, and the turns in a minute on track 2. */
const MACHINES = [
  ["1541", "1541", () => randomCommodoreDisk(1).disk, [0x52], 21, 300],
  ["Disk II", "disk2", apple, [0xd5, 0xaa, 0x96], 16, 300],
  ["Apple II's IWM", "iwm", apple, [0xd5, 0xaa, 0x96], 16, 300],
  ["Mac's IWM", "iwm", mac, [0xd5, 0xaa, 0x96], 12, 394],
  ["SWIM in MFM", "swim", pc, [0xa1, 0xa1, 0xa1, 0xfe], 9, 600],
  ["separator", "separator", pc, [0xfe], 9, 300],
];

test.each(MACHINES)("%s: holds a track, and any walk through time replays exactly (slow)", async (...row) => {
  const [, via, makeDisk, mark, sectors, rpm] = row;
  const session = await openSession(makeDisk(), { via }, { track: 2, angle: 359 });
  const start = session.place;
  expect(start.track).toBe(2);
  expect(start.angle).toBeCloseTo(359, 1);
  expect(session.registers().length).toBeGreaterThan(2);

  session.step("turn");
  expect((session.place.seconds - start.seconds) * rpm).toBeCloseTo(60, 0);
  session.stepBack("turn");
  expect(session.cycle).toBe(start.cycle);
  session.breakOn({ kind: "bytes", pattern: mark, afterSync: true });
  let headers = 0;
  for (
    const end = start.cycle + Math.round((60 * session.cycleHz) / rpm);
    session.run(end - session.cycle).breakpoint;
  )
    headers++;
  expect(headers).toBe(sectors);
  session.clear();

  const look = () => [session.rig.device.save(), session.place, session.recent(500)];
  const random = randomSource(3);
  const visits = ["cell", "byte", "sync", "byte"].map((unit) => {
    session.run(random(9000));
    expect(session.step(unit).reason).toBe("step");
    const visit = { cycle: session.cycle, seen: look() };
    session.step(unit, 2);
    expect(session.stepBack(unit, 2).cycle).toBe(visit.cycle);
    return visit;
  });
  for (const { cycle, seen } of visits) {
    session.goTo(cycle);
    expect(isDeepStrictEqual(look(), seen)).toBe(true);
  }
});

describe("on a 1541 track with known faults", async () => {
  // 56,000 cells, which is zone 2: a sync of 40 at the index, one of 400 at 90 degrees, and so on.
  const writer = new CellWriter();
  const fillTo = (cell: number) => writer.repeat(0x52, 8, (cell - writer.cellCount) / 8);
  writer.repeat(1, 1, 40);
  fillTo(14_000).repeat(1, 1, 400);
  fillTo(28_000).put(0x82, 8);
  fillTo(42_000).zeros(80);
  const disk = new Disk({ medium: "commodore" });
  disk.setTrack(20.5, 0, { ...fillTo(56_000).finish(), weak: [[42_000, 80]] });
  const degreesOf = (cell: number) => (cell * 360) / 56_000;
  const session = await openSession(disk, {}, { track: 20.5, angle: 10 });
  const start = session.cycle;
  const firstHit = (breakpoint) => {
    session.clear();
    session.goTo(start);
    session.breakOn(breakpoint);
    return session.run(210_000).reason === "breakpoint" ? session.place.angle : undefined;
  };

  test("a sync breaks just as it grows too long", () => {
    expect(firstHit({ kind: "sync", longerThan: 399 })).toBeCloseTo(degreesOf(14_400), 1);
    expect(firstHit({ kind: "sync", longerThan: 400 })).toBeUndefined();
  });

  test("a weak zone and an angle break where they are, and a blank position is no weak zone (slow)", () => {
    expect(firstHit({ kind: "weak" })).toBeCloseTo(270, 1);
    expect(firstHit({ kind: "position", track: 20.5, angle: 5 })).toBeCloseTo(5, 2);
    expect(firstHit({ kind: "position", track: 20, angle: 50 })).toBeUndefined();
    session.breakOn({ kind: "weak" });
    session.seek({ track: 21 });
    expect(session.run(210_000).reason).toBe("cycles");
  });

  test("the fourth zero in a row is a phantom", () => {
    firstHit({ kind: "position", angle: 181 });
    const phantoms = session.recent(2000).filter(({ phantom }) => phantom);
    expect(phantoms).toHaveLength(1);
    expect(phantoms[0].angle).toBeCloseTo(degreesOf(28_005), 1);
  });
});

test("an Apple II's sync is its FFs and their zeros (slow)", async () => {
  const session = await openSession(markedDisk((writer) => writer.repeat(0x96, 8, 20)));
  const lengths = [];
  session.watch("sync", ({ active, cells }) => active || lengths.push(cells));
  session.run(10_000);
  expect(new Set(lengths.slice(1))).toEqual(new Set([120]));

  // Touching Q6 in the middle of an FF ends the sync, and is a slip.
  session.step("sync");
  session.step("cell", 3);
  session.poke(0x300, [0xad, 0xed, 0xc0]);
  session.jump(0x300);
  session.breakOn({ kind: "slip" });
  expect([session.run(10).event?.pc, session.status().sync]).toEqual([0x300, false]);
});

test("stepping back undoes a write, a copy has the part that is in progress, and the user's disk is untouched (slow)", async () => {
  const disk = new Disk({ medium: "apple-5.25" });
  const session = await openSession(disk);
  const { includes, testRoms } = session.programs;
  const { source } = testRoms.find(({ name }) => name === "apple-write-read");
  session.start(assemble(source, { include: (name) => includes[name] }));
  session.breakOn({ kind: "write" });
  const { cycle } = session.run(2_000_000);
  session.run(300);
  expect([session.status().writing, session.currentDisk().isWritten(0)]).toEqual([true, true]);
  session.run(20_000);
  session.goTo(cycle - 10);
  expect([session.currentDisk().isWritten(0), disk.isWritten(0)]).toEqual([false, false]);
  expect(() => session.seek({ track: 40 })).toThrow("from 0 to 39.75");
});

test.each([
  ["1541", () => randomCommodoreDisk(1).disk],
  ["Apple II", apple],
])("%s: all through a reset, the PC is where the CPU will start (slow)", async (_, makeDisk) => {
  const session = await openSession(makeDisk());
  session.reset();
  const [low, high] = session.memory(0xfffc, 2);
  const pc = low + 256 * high;
  for (let cycle = 0; cycle < 7; cycle++, session.step("cycle"))
    expect([session.cpu(), session.place]).toMatchObject([{ pc, resetting: true }, { pc }]);
  expect([session.cpu().pc, session.cpu().resetting, pc >= 0xc000]).toEqual([pc, undefined, true]);
});

test("a breakpoint where the head cannot go is refused (slow)", async () => {
  const session = await openSession(randomCommodoreDisk(1).disk);
  for (const track of [99, 0, 18.25])
    expect(() => session.breakOn({ kind: "position", track })).toThrow(`no track ${track}: they run from 1 to 42.5`);
  expect(() => session.breakOn({ kind: "position", head: 1 })).toThrow("only head 0");
  expect(session.breakOn({ kind: "position", track: 42.5, head: 0 })).toBe(1);
});

test("write protection can be lifted and set, outlasts a reset, and is undone by going back (slow)", async () => {
  const disk = new Disk({ medium: "apple-5.25", writeProtected: true });
  const session = await openSession(disk);
  const { includes, testRoms } = session.programs;
  const { source } = testRoms.find(({ name }) => name === "apple-write-read");
  const writes = (isProtected) => {
    session.writeProtected = isProtected;
    session.start(assemble(source, { include: (name) => includes[name] }));
    session.fastForward(1_500_000);
    expect(session.writeProtected).toBe(isProtected);
    return session.currentDisk().isWritten(0);
  };
  expect([session.writeProtected, writes(true), writes(false), disk.writeProtected]).toEqual([true, false, true, true]);
  session.writeProtected = true;
  expect(session.currentDisk().writeProtected).toBe(true);
  session.stepBack("cycle");
  expect(session.writeProtected).toBe(false);
});

test("a 1541's CPU sees the notch change at once (slow)", async () => {
  const session = await openSession(randomCommodoreDisk(1).disk);
  const light = () => session.memory(0x1c00, 1)[0] & 0x10;
  expect(light()).toBe(0x10);
  session.writeProtected = true;
  expect(light()).toBe(0);
});
