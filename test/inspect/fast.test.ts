import { isDeepStrictEqual } from "node:util";
import { describe, expect, test } from "vitest";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { CLK, Drive1541, SerialBus, SerialHost } from "../../src/commodore/index.js";
import { Debugger } from "../../src/inspect/index.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { c64Running, storing } from "../support/c64.js";
import { randomSource } from "../support/random.js";
import { oddDisk, passageOf, SCENES, walk } from "./fast-walk.js";

// test/conformance/debugger-walks.test.ts takes longer walks, on every machine.
test.each([
  ["a 1541 held on an odd track", 1],
  ["a 1541 that fidgets", 2],
  ["a 1541's jobs", 3],
  ["a C64 that sends drive code", 4],
  ["an Apple II that writes", 5],
])("%s stops and looks the same as when every cycle is watched, both ways (slow)", async (name, seed) => {
  expect(await walk(SCENES[name], seed, 8, 25_000)).toBeGreaterThan(0);
});

const TURNING = `sei\nlda #$6F\nsta $1C02\nlda #$4E\nsta $1C00\nlda #$EE\nsta $1C0C`;
const WAIT = `ldy #20\n: dex\nbne :-\ndey\nbne :-`;

/** Two drives at the start of a program. The second has a watcher, so that it runs every cycle closely. */
function pair(source: string, options?, disk = demoDisk) {
  const { bytes, symbols } = assemble(source, { origin: 0x300 });
  return [false, true].map((isClose) => {
    const drive = new Drive1541({ disk: disk(), spinUpMs: 0 });
    drive.runUntilReady();
    const debug = new Debugger(drive, options);
    debug.poke(0x300, bytes);
    debug.jump(0x300);
    if (isClose) debug.watch("slip", () => {});
    return { drive, debug, at: (label: string) => symbols.get(label) };
  });
}

test("the forecast tells of the bytes, reads and syncs that the circuit does, to a program that reads at any time", () => {
  const source = `${TURNING}\nlda #1\nsta $1C0B\nread: lda $1C01\nldx #6\n: dex\nbne :-\njmp read`;
  const [fast, close] = pair(source, {}, () => oddDisk(1)).map(({ debug }) => {
    const random = randomSource(1);
    return Array.from({ length: 150 }, () => {
      debug.clear();
      if (random(3) === 0) debug.breakOn({ kind: "sync", longerThan: 10 + random(60) });
      return [debug.run(2000 + random(2000)), passageOf(debug)];
    });
  });
  expect(close.filter(([{ reason }]) => reason === "breakpoint").length).toBeGreaterThan(5);
  expect(close.filter(([, { syncCells }]) => syncCells > 300).length).toBeGreaterThan(1);
  expect(fast.findIndex((look, i) => !isDeepStrictEqual(look, close[i]))).toBe(-1);
});

test("an angle is met on a track that the head then leaves", () => {
  const [fast, close] = pair(`${TURNING}\n${WAIT}\ninc $1C00\njmp *`);
  for (const { debug } of [fast, close]) debug.run(1000);
  const { track } = close.debug.place;
  close.debug.breakOn({ kind: "position" });
  const { angle } = close.debug.run(50_000).event;
  fast.debug.breakOn({ kind: "position", track, angle: angle - 0.01 });
  // A hundredth of a degree takes 5.6 µs.
  expect(close.debug.cycle - fast.debug.run(50_000).cycle).toBeOneOf([5, 6]);
});

test("a memory breakpoint lets a computer switch banks", () => {
  const underKernal = storing([
    [0, 0x2f],
    [0xe000, 9],
    [1, 0x35],
  ]);
  const c64 = c64Running(`ldx #0\n: dex\nbne :-\n${underKernal}\nlda $E000\nsta $2000\njmp *`);
  const debug = new Debugger(c64);
  debug.breakOn({ kind: "memory", address: 0x3000, cpu: "host" });
  debug.run(10_000);
  expect(c64.peek(0x2000)).toBe(9);
});

describe("a run that goes back unseen", () => {
  test("leaves the user's Disk in the drive, without what was written after the stop", () => {
    const [{ drive, debug, at }] = pair(
      `${TURNING}\n${WAIT}\nwrite: lda #$CE\nsta $1C0C\n: dex\nbne :-\nlda #$EE\nsta $1C0C\njmp *`,
    );
    const { disk } = drive;
    const { revision } = disk;
    debug.breakOn({ kind: "pc", address: at("write") });
    expect(debug.run(100_000).reason).toBe("breakpoint");
    debug.recent(20_000);
    expect([drive.disk === disk, disk.changedSince(revision), disk.isWritten(drive.drive.track)]).toEqual([
      true,
      false,
      false,
    ]);
    debug.run(100_000);
    expect(disk.isWritten(drive.drive.track)).toBe(true);
  });

  test("keeps a change that was made outside `edit`, in the machine and in `recent` (slow)", () => {
    const [fast, close] = pair(`${TURNING}\nagain: ${WAIT}\nlda $0600\nsta $1C01\nsta $0601\njmp again`).map(
      ({ drive, debug }) => {
        debug.run(1000);
        drive.poke(0x600, 0x42);
        debug.breakOn({ kind: "memory", address: 0x601 });
        debug.run(100_000);
        return [drive.peek(0x601), debug.cycle, debug.recent(30_000)];
      },
    );
    expect(fast[0]).toBe(0x42);
    expect(isDeepStrictEqual(fast, close)).toBe(true);
  });

  test("is not tried on a bus, where it would leave the other drive ahead", () => {
    const [[fast, other], [close, its]] = [0, 1].map(() => [8, 9].map((device) => new Drive1541({ device })));
    const { bytes } = assemble(`sei\n${WAIT}\n: lda $1800\njmp :-`, { origin: 0x300 });
    for (const drives of [
      [fast, other],
      [close, its],
    ]) {
      new SerialBus(drives);
      const debug = new Debugger(drives[0]);
      debug.poke(0x300, bytes);
      debug.jump(0x300);
      if (drives[0] === close) debug.watch("slip", () => {});
      debug.breakOn({ kind: "memory", address: 0x1800 });
      debug.run(100_000);
    }
    expect(other.board.beat).toBe(its.board.beat);
  });
});

describe("what `recent` was not there to hear", () => {
  test("is the same with no history, inside handlers, and once detached (slow)", () => {
    const [fast, close] = pair(`${TURNING}\n${WAIT}\nstop: ${WAIT}\nlda #$46\nsta $1C00\njmp *`, {
      historyBytes: 0,
    }).map(({ drive, debug, at }) => {
      const looks = [];
      const look = () => looks.push(debug.recent(9000));
      debug.breakOn({ kind: "pc", address: at("stop") });
      debug.run(1000);
      debug.watch("break", look);
      drive.on("led", look);
      for (const cycles of [100_000, 60_000]) debug.run(cycles);
      const stop = debug.watch("byte", () => {
        look();
        stop();
      });
      for (const cycles of [100, 20_000]) debug.run(cycles);
      debug.detach();
      look();
      return looks;
    });
    expect(close.map((events) => events.length > 3000)).toEqual([true, true, true, true]);
    expect(isDeepStrictEqual(fast, close)).toBe(true);
  });

  test("is the same after very many short runs, and has the events of an edit after going back (slow)", () => {
    const [fast, close] = pair(`${TURNING}\njmp *`).map(({ drive, debug }) => {
      debug.run(2000);
      debug.edit(() => drive.change((tick) => drive.drive.mechanism.step(tick, 1)));
      for (let i = 0; i < 70; i++) debug.run(1100);
      const sparse = () => debug.recent(78_000).filter(({ kind }) => kind !== "pulse" && kind !== "cell");
      const before = sparse();
      debug.stepBack("cycle");
      debug.step("cycle");
      return [before, sparse()];
    });
    expect(close[0].filter(({ kind }) => kind === "step")).toHaveLength(1);
    expect(isDeepStrictEqual([...fast, close[1]], [close[0], close[0], close[0]])).toBe(true);
  });
});

test("a host that comes once a frame is served the same, and so are the handlers of its hits", () => {
  const [fast, close] = pair(`${TURNING}\nagain: ${WAIT}\nlda $1800\nsta $0600\njmp again`).map(({ drive, debug }) => {
    const hits = [];
    debug.breakOn({ kind: "memory", address: 0x600 });
    debug.watch("break", (hit) => hits.push(hit));
    for (let frame = 0; frame < 5; frame++) debug.port.pull(debug.port.cycle + 19_656, frame & 1 ? CLK : 0);
    debug.stepBack("cycle", 30_000);
    return { hits, state: drive.save(), recent: debug.recent(25_000) };
  });
  expect(close.hits).toHaveLength(3);
  expect(isDeepStrictEqual(fast, close)).toBe(true);
});

test("a run back does not pass over what an edit or a host has changed since it was run", () => {
  const [{ debug }] = pair("sei\n: lda $0600\nbeq :-\nsta $0601\njmp *");
  const { cycle } = debug;
  debug.breakOn({ kind: "memory", address: 0x601 });
  debug.run(30_000);
  debug.goTo(cycle + 10_000);
  debug.poke(0x600, [1]);
  debug.goTo(cycle + 30_000);
  expect(debug.runBack()).toMatchObject({ reason: "breakpoint", event: { value: 1 } });

  const drive = new Drive1541();
  drive.runUntilReady();
  const hosted = new Debugger(drive);
  hosted.breakOn({ kind: "command", text: "M-W" });
  const hits = [];
  hosted.watch("break", (hit) => hits.push(hit.cycle));
  const start = hosted.cycle;
  hosted.run(100_000);
  hosted.goTo(start);
  new SerialHost(hosted.port).command("M-W\0\x05\x01\x01");
  hosted.goTo(start + 100_000);
  expect([hosted.runBack().cycle]).toEqual(hits);
});
