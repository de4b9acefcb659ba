import { expect, test } from "vitest";
import { Apple2e, Disk2 } from "../../src/apple/index.js";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { C64 } from "../../src/commodore/c64/index.js";
import { Drive1541 } from "../../src/commodore/index.js";
import { encodeState } from "../../src/index.js";
import { parseBreakpoint } from "../../src/inspect/breakpoint-text.js";
import { Debugger, Inspector } from "../../src/inspect/index.js";
import { randomDosDisk } from "../support/apple2.js";
import { c64Running, KERNAL_LABELS, OWN_ROMS, storing } from "../support/c64.js";
import { randomSource } from "../support/random.js";

const disk = demoDisk();
const same = (a, b) =>
  Buffer.compare(encodeState(a.save({ media: false })), encodeState(b.save({ media: false }))) === 0;

function booting() {
  const c64 = new C64(new Drive1541({ disk }), OWN_ROMS);
  c64.autostart();
  return c64;
}

test("M-W stops both CPUs, with the head's place, and each can be stepped back (slow)", () => {
  const c64 = booting();
  const debug = new Debugger(c64);
  debug.breakOn({ kind: "command", text: "M-W", address: 0x1c00 });
  const stop = debug.fastForward(9e6);
  expect(stop.event).toMatchObject({ kind: "bus", type: "command", text: "M-W\0\x1c\x01\x65", track: 17 });
  expect(debug.place.hostPc).toBeGreaterThan(KERNAL_LABELS.get("attention"));

  debug.focus = "host";
  debug.stepBack("instruction");
  expect([...debug.memory(debug.cpu().pc, 3)]).toEqual([0x8e, 0x00, 0xdd]);
  debug.stepBack("routine", 2);
  expect(debug.cpu().pc).toBe(KERNAL_LABELS.get("done") - 3);
  debug.clear();
  debug.goTo(stop.cycle);
  debug.step("routine", 2);
  expect(debug.cpu().pc).toBe(KERNAL_LABELS.get("done"));

  debug.focus = "drive";
  debug.breakOn({ kind: "position" });
  expect(debug.fastForward(1e5).event).toMatchObject({ kind: "step", track: 17.5, hostPc: KERNAL_LABELS.get("done") });
  debug.stepBack("instruction", 50);
  expect(debug.place.track).toBe(17);
});

test("every instruction of each CPU is told of once, through bad lines and the drive's faster clock", () => {
  const c64 = c64Running(`${storing([[0xd011, 0x1b]])} again: inc $2000\nbne again\ninc $2001\njmp again`);
  const debug = new Debugger(c64);
  let turns = 0;
  debug.watch("hostMemory", ({ address, write }) => {
    if (address === 0x2000 && write) turns += 0.5;
  });
  const id = debug.breakOn({ kind: "pc", address: c64.symbols.get("again"), cpu: "host" });
  let stops = 0;
  while (debug.cycle < 25_000) {
    expect(debug.run(1000).breakpoint).toBe(id);
    expect(stops++).toBe(turns);
  }
  debug.clear();
  for (let i = 0; i < 3000; i++) expect([debug.step().reason, debug.cpu().midInstruction]).toEqual(["step", false]);
});

test("any walk through time leaves a C64 as one plain run does (slow)", () => {
  const c64 = booting();
  const debug = new Debugger(c64);
  const random = randomSource(5);
  debug.fastForward(1_400_000);
  for (let i = 0; i < 12; i++) {
    if (i % 3 === 0) debug.fastForward(random(90_000));
    else if (i % 3 === 1) debug.goTo(debug.cycle - random(60_000));
    else debug.run(random(9000));
    const plain = booting();
    plain.runToDriveCycle(debug.cycle);
    expect(same(c64, plain)).toBe(true);
  }
  debug.detach();
  const plain = booting();
  for (const each of [c64, plain]) each.runTo(3e6);
  expect(same(c64, plain)).toBe(true);
});

function bootingApple() {
  const card = new Disk2();
  card.drives[0].insert(randomDosDisk(1).disk);
  return new Apple2e(card, card.drives[0]);
}

const HOST_RECEIVE = `host pc ${KERNAL_LABELS.get("receive")}`;

test.each([
  ...[
    "step",
    "command",
    "job read",
    HOST_RECEIVE,
    "host write $0450-$0477",
    "read $1C01",
    "sync bytes 52 ?? ??",
    "sync > 30",
    "track 17 angle 9",
  ].map((text) => [text, booting, 1_100_000]),
  ...["bytes D5 AA 96", "step", "register 12"].map((text) => [text, bootingApple, 300_000]),
])("fastForward and runBack stop on %s just where run does (slow)", (text, make, fromCycle) => {
  const [slow, fast] = [make(), make()].map((machine) => new Debugger(machine));
  const stops = [slow, fast].map((debug) => {
    debug.fastForward(fromCycle);
    debug.run(6000);
    debug.breakOn(parseBreakpoint(text));
    return [1, 2, 3].map(() => (debug === slow ? debug.run(250_000) : debug.fastForward(250_000)));
  });
  expect(stops[1]).toEqual(stops[0]);
  const hits = stops[0].filter(({ reason }) => reason === "breakpoint");
  expect(hits.length).toBeGreaterThan(0);
  fast.goTo(hits.at(-1).cycle + 1);
  slow.goTo(hits.at(-1).cycle);
  expect([fast.runBack(), fast.recent(300)]).toEqual([hits.at(-1), slow.recent(300)]);
});

test.each([
  ["host", () => c64Running("nop\n.byte 2")],
  ["drive", () => c64Running(": jmp :-", { rom: new Uint8Array(0x4000).fill(0xf2) })],
])("a jam of the %s's CPU ends a run, and is named", (cpu, make) => {
  const c64 = make();
  if (cpu === "drive") c64.reset();
  expect(new Debugger(c64).fastForward(1e6)).toMatchObject({ reason: "jam", cpu, cycle: expect.closeTo(110, -2) });
});

test("an Inspector hears the bus of a C64 that its user runs, and changes nothing (slow)", () => {
  const [c64, plain] = [booting(), booting()];
  const inspector = new Inspector(c64);
  for (const each of [c64, plain]) each.runTo(450_000);
  expect(inspector.recentBus().slice(0, 3)).toMatchObject([
    { type: "listen" },
    { type: "open" },
    { type: "name", text: "*" },
  ]);
  expect(same(c64, plain)).toBe(true);
  expect(() => new Inspector(new Drive1541()).breakOn({ kind: "pc", address: 0, cpu: "host" })).toThrow(/only "drive"/);
});
