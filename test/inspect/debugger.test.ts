import { isDeepStrictEqual } from "node:util";
import { describe, expect, test } from "vitest";
import { Disk2 } from "../../src/apple/index.js";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { Drive1541, SerialHost } from "../../src/commodore/index.js";
import { Debugger } from "../../src/inspect/index.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { checkHeaderStop } from "../support/header-stop.js";

/** A drive that stands at the start of a program at $0300. */
function debugging(source: string, options?) {
  const drive = new Drive1541({ disk: randomCommodoreDisk(1).disk });
  drive.runUntilReady();
  const { bytes, symbols } = assemble(source, { origin: 0x300 });
  const debug = new Debugger(drive, options);
  debug.poke(0x300, bytes);
  debug.jump(0x300);
  return { drive, debug, at: (label: string) => symbols.get(label) };
}

const COUNTER = `
        sei
        ldx #0
loop:   inx
store:  stx $0400
        jmp loop`;

test("our firmware stops on a header's first byte, steps back 1,000 cycles, and arrives at the same state (slow)", () =>
  checkHeaderStop());

test("running back in slices of any length meets every hit that running forward met (slow)", () => {
  const { debug, at } = debugging(
    COUNTER.replace("jmp loop", "bne loop\n iny\n tya\n and #15\n bne loop\nrare: jmp loop"),
  );
  const start = debug.cycle;
  debug.breakOn({ kind: "pc", address: at("rare") });
  const hits = [1, 2, 3].map(() => debug.run(100_000).cycle);
  debug.run(20_000);
  const end = debug.cycle;
  // The second slice ends just on a hit, and the third just after one.
  for (const cycles of [60_000, 20_000, 19_999]) {
    debug.goTo(end);
    const met = [];
    for (let stop = { reason: "cycles", cycle: end }; stop.reason !== "start"; ) {
      const from = stop.cycle;
      stop = debug.runBack(cycles);
      expect(from - stop.cycle).toBeLessThanOrEqual(cycles);
      if (stop.reason === "breakpoint") met.unshift(stop.cycle);
      else expect(stop.cycle).toBe(Math.max(from - cycles, start));
    }
    expect(met).toEqual(hits);
  }
});

describe("stepping", () => {
  test("goes by whole instructions, either way", () => {
    const { debug, at } = debugging(COUNTER);
    const start = debug.cycle;
    debug.step("instruction", 4);
    expect([debug.cycle - start, debug.cpu().pc, debug.memory(0x400, 1)[0]]).toEqual([10, at("store") + 3, 1]);
    debug.stepBack();
    expect([debug.cycle - start, debug.cpu().pc, debug.memory(0x400, 1)[0]]).toEqual([6, at("store"), 0]);
    debug.step("cycle");
    expect(debug.cpu()).toMatchObject({ pc: at("store"), midInstruction: true });
    expect(debug.stepBack("instruction", 50)).toEqual({ reason: "start", cycle: start });
  });

  test("stops before an address, and after an access (slow)", () => {
    const { debug, at } = debugging(COUNTER);
    const onPc = debug.breakOn({ kind: "pc", address: at("store") });
    for (const x of [1, 2]) {
      expect(debug.run(100).breakpoint).toBe(onPc);
      expect(debug.cpu()).toMatchObject({ pc: at("store"), x, midInstruction: false });
    }
    debug.clear(onPc);
    debug.breakOn({ kind: "memory", address: 0x400, access: "read" });
    debug.breakOn({ kind: "memory", address: 0x3ff, to: 0x401, access: "write" });
    expect(debug.run(100).event).toMatchObject({ kind: "memory", address: 0x400, value: 2, pc: at("store") });
  });

  test("runs back to hits of a breakpoint that was set later, across snapshots (slow)", () => {
    const { debug } = debugging(`sei\nlda #7\nsta $0500\nlda #9\nsta $0500\njmp *`);
    debug.run(160_000);
    debug.breakOn({ kind: "memory", address: 0x500, access: "write" });
    expect([debug.runBack().event.value, debug.runBack().event.value, debug.runBack().reason]).toEqual([9, 7, "start"]);
  });

  test("reports a jam, and gives up on a byte when the disk is at rest (slow)", () => {
    const { debug } = debugging("nop\n.byte $02");
    expect(debug.run(1000).reason).toBe("jam");
    expect(debug.step("byte").reason).toBe("cycles");
  });

  test("watchers hear a run, but not the replay behind a step back", () => {
    const { debug } = debugging(COUNTER);
    const heard = [];
    const stop = debug.watch("instruction", ({ pc }) => heard.push(pc));
    debug.step("instruction", 3);
    debug.stepBack("instruction", 2);
    debug.step();
    stop();
    debug.step();
    expect(heard).toEqual([0x301, 0x303, 0x304, 0x303]);
  });
});

describe("the history", () => {
  test("undoes an edit, does it again, and drops it when the past is changed (slow)", () => {
    const { debug } = debugging(COUNTER);
    const byteAt = (cycle: number) => debug.goTo(cycle) && debug.memory(0x600, 1)[0];
    const edited = debug.run(100).cycle;
    debug.poke(0x600, [0x55]);
    expect([byteAt(edited - 1), byteAt(edited), byteAt(edited + 60_000), byteAt(edited - 9)]).toEqual([
      0, 0x55, 0x55, 0,
    ]);
    debug.poke(0x601, [1]);
    expect(byteAt(edited + 60_000)).toBe(0);
  });

  test("keeps to its cap, and still replays what is left (slow)", () => {
    const { debug, drive } = debugging(COUNTER, { historyBytes: 100_000 });
    const { cycle } = debug.run(600_000);
    const state = drive.save();
    // A snapshot holds at least the 16 KiB ROM and 2 KiB of RAM, and one is taken every 50,000 cycles.
    expect(cycle - debug.earliestCycle).toBeLessThanOrEqual(Math.ceil(100_000 / 18_432) * 50_000);
    expect(cycle - debug.earliestCycle).toBeGreaterThanOrEqual(100_000);
    expect(debug.goTo(0)).toEqual({ reason: "start", cycle: debug.earliestCycle });
    debug.goTo(cycle);
    expect(isDeepStrictEqual(drive.save(), state)).toBe(true);
  });

  test("starts over when something else has run the machine", () => {
    const { debug, drive } = debugging(COUNTER);
    debug.run(1000);
    drive.runTo(drive.cycle + 5000);
    const { cycle } = debug;
    expect(debug.stepBack("cycle")).toEqual({ reason: "start", cycle });
  });

  test("replays a host's serial input, and the host goes on as if nothing had happened (slow)", () => {
    const [drive, twin] = [0, 1].map(() => new Drive1541({ disk: demoDisk() }));
    for (const each of [drive, twin]) each.runUntilReady();
    const debug = new Debugger(drive);
    const [host, twinHost] = [new SerialHost(debug.port), new SerialHost(twin)];
    const hits = [];
    debug.breakOn({ kind: "memory", address: 0x1800, access: "write" });
    debug.watch("break", (hit) => hits.push({ cycle: hit.cycle, state: hits.length === 40 && drive.board.save() }));
    expect(host.status().code).toBe(73);
    const [end, state] = [debug.cycle, drive.save()];

    debug.goTo(hits[40].cycle);
    expect(drive.board.save().cpu).toEqual(hits[40].state.cpu);
    debug.goTo(0);
    debug.goTo(end);
    expect(isDeepStrictEqual(drive.save(), state)).toBe(true);

    debug.stepBack("cycle", 5000);
    twinHost.status();
    expect(host.status().line).toBe(twinHost.status().line);
    expect(drive.board.save().ram).toEqual(twin.board.save().ram);
  });
});

test("bad arguments are refused, and change nothing", () => {
  const { debug, drive } = debugging(COUNTER);
  const state = drive.save();
  const refused = [
    [() => debug.step("sector"), "steps by cycle, instruction, routine, cell"],
    [() => debug.run(-1), "cycles must be"],
    [() => debug.stepBack("cell", 0), "count must be"],
    [() => debug.poke(0x7ff, [1, 2]), "$0800 is not RAM"],
    [() => debug.breakOn({ kind: "pc", address: 65536 }), "address must be"],
    [() => debug.breakOn({ kind: "bytes", pattern: [] }), "1 to 64 bytes"],
    [() => debug.breakOn({ kind: "position", track: 1.1 }), "no head reaches"],
    [() => debug.breakOn(null), "kind is pc"],
    [() => debug.watch("sector", () => {}), "watch takes"],
    [() => debug.edit(() => debug.run(1)), "cannot move"],
    [() => debug.port.lines(1e20), "cycle must be"],
    [() => new Debugger(drive), "being watched already"],
    [() => new Debugger(new Disk2()), "needs a CPU"],
    [() => new Debugger({}), "expected a Commodore drive"],
  ];
  for (const [action, message] of refused) expect(action).toThrow(message);
  expect(isDeepStrictEqual(drive.save(), state)).toBe(true);
  debug.detach();
  expect(() => debug.run(1)).toThrow("detached");
});
