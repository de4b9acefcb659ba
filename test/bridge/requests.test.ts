import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Drive1541, SerialHost } from "../../src/commodore/index.js";
import { decodeState, encodeState, openDisk, saveDisk, sectorsOf } from "../../src/index.js";
import { randomDosDisk } from "../support/apple2.js";
import { bridgeOf } from "../support/bridge.js";
import { bitslip, expectRefusal, scratch } from "../support/cli.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { randomD81 } from "../support/later-disks.js";
import { randomBytes } from "../support/random.js";

const file = scratch();
const APPLE_2 = { machine: "apple2", hostHz: 1_021_800 };
const C64 = { machine: "c64", hostHz: 985_248 };
const dos33 = (seed) => randomDosDisk(seed).disk;
const woz = file("a disk, é.woz", saveDisk(dos33(1), "woz"));

const dataLines = (base64: string) => base64.match(/.{1,4000}/g).map((piece) => `data ${piece}`);
const base64Of = (bytes) => Buffer.from(bytes).toString("base64");
const diskOfReply = (reply: string) => openDisk(Buffer.from(reply.split(" ")[1], "base64"));
const goodSectors = (disk, track = 0) => sectorsOf(disk, track, 0).filter(({ status }) => status === "good").length;

/** Erases 30 ms of the track, which is two or three sectors, with the motor running. */
const scribble = (tick: number) => [`W ${tick} 13 0`, `W ${tick} 15 255`, `W ${tick + 30_000} 14 0`];

async function all(bridge, lines: string[]) {
  let reply = "";
  for (const line of lines) reply = await bridge.ask(line);
  return reply;
}

/** A host of ours on the other end of the bridge's lines. */
const busOf = ({ send, session }) => ({
  hostHz: C64.hostHz,
  get cycle() {
    return session.tick;
  },
  pull: (tick, low) => send(`W ${tick} 0 ${low}`),
  lines: (tick) => Number(send(`R ${tick} 0`)),
});

describe("disks", () => {
  test("go in by path or as data, and come out, with an event for each", async () => {
    const bridge = await bridgeOf(APPLE_2);
    expect(await bridge.ask("events 0")).toBe("ok 0");
    expect(await bridge.ask(`insert 10 1 ${woz}`)).toBe("ok");
    expect(await all(bridge, [...dataLines(base64Of(randomBytes(2, 143_360))), "insert-data 20 0 b.do"])).toBe("ok");
    await all(bridge, ["W 30 9 0", "W 40 3 0", "eject 50000 1"]);
    const [count, ...events] = (await bridge.ask("events 50001")).split("\n");
    expect(count).toBe(`ok ${events.length}`);
    expect(events.map((line) => line.replace(/^\d+( 0 step)/, "T$1"))).toEqual([
      "10 1 insert",
      "20 0 insert",
      "30 0 motor 1",
      "30 0 led 1",
      "T 0 step 0.25",
      "T 0 step 0.5",
      "50000 1 eject",
    ]);
    expect([await bridge.ask("status 50002 0"), await bridge.ask("status 50002 1")]).toEqual([
      "ok 1 0 0 1 1 1 0.5",
      "ok 0 0 0 0 0 0 0",
    ]);
  });

  test("a protected one shows that in the register, and takes no write", async () => {
    const bridge = await bridgeOf({ ...APPLE_2, disk: dos33(1) });
    const senses = (tick) => all(bridge, [`R ${tick} 13`, `R ${tick + 8} 14`]).then((value) => Number(value) >= 0x80);
    expect([await bridge.ask("W 0 9 0"), await senses(100)]).toEqual(["", false]);
    expect([await bridge.ask("protect 200 0 1"), await senses(300)]).toEqual(["ok", true]);
    expect(goodSectors(diskOfReply(await all(bridge, [...scribble(1e6), "store-data 1100000 0 0 woz"])))).toBe(16);
    await bridge.ask("protect 1100000 0 0");
    expect(goodSectors(diskOfReply(await all(bridge, [...scribble(2e6), "store-data 2100000 0 0 woz"])))).toBeLessThan(
      15,
    );
  });

  test("a written one counts as changed until it is stored, even after it was ejected; a lossy store is refused (slow)", async () => {
    const bridge = await bridgeOf({ ...APPLE_2, disk: dos33(1) });
    await all(bridge, ["W 0 9 0", ...scribble(1e6), "eject 1100000 0"]);
    expect(await bridge.ask(`store 1100000 0 0 ${file("lossy.do")}`)).toMatch(/^error lossy (?!.*--lossy)/);
    expect(await bridge.ask("status 1100000 0")).toMatch(/^ok 0 0 1 /);
    expect(await bridge.ask(`store 1100000 0 1 ${file("lossy.do")}`)).toMatch(/^ok .*does not hold/);
    expect(await bridge.ask(`store 1100000 0 0 ${file("whole.woz")}`)).toBe("ok");
    expect(await bridge.ask("status 1100000 0")).toMatch(/^ok 0 0 0 /);
    expect(goodSectors(openDisk(readFileSync(file("whole.woz"))))).toBeLessThan(15);
  });

  test("one that replaces writes which were not stored gets a warning", async () => {
    const bridge = await bridgeOf({ ...APPLE_2, disk: dos33(1) });
    expect(await all(bridge, ["W 0 9 0", ...scribble(1e6), `insert 1100000 0 ${woz}`])).toMatch(/^ok .*was not stored/);
    expect(await bridge.ask(`insert 1200000 0 ${woz}`)).toBe("ok");
  });

  test("a stretch shows the disk that is in now, and its protection", async () => {
    const [stretched, plain] = [await bridgeOf(APPLE_2), await bridgeOf(APPLE_2)];
    const other = file("other.do", randomBytes(9, 143_360));
    const changes = ["W T 9 0", `insert T 0 ${woz}`, `insert T 0 ${other}`, "W T 13 0", "protect T 0 1", "eject T 0"];
    for (const [i, change] of changes.entries()) {
      const [tick, register] = [(i + 1) * 1e6, i < 3 ? 12 : 14];
      for (const bridge of [stretched, plain]) await bridge.ask(change.replace("T", String(tick - 5e5)));
      for (const bridge of [stretched, plain]) bridge.send(`R ${tick - 1} ${register}`);
      stretched.send(`L ${tick} ${register}`);
      const [, ...pairs] = stretched.send(`L ${tick + 1} ${register}`).split(" ");
      const shown = pairs.flatMap((value, at) => (at % 2 ? [] : Array(Number(pairs[at + 1])).fill(value)));
      expect(shown.length).toBeGreaterThan(200);
      expect(shown).toEqual(shown.map((_, at) => plain.send(`R ${tick + 1 + at} ${register}`)));
    }
  });

  test.each([
    [`insert 5 0 ${file("absent.d64")}`, /^error io cannot read .*no such file/],
    [`insert 5 0 ${file("text.txt", "no disk")}`, /^error unknown-format/],
    [`insert 5 0 ${file("small.d81", randomD81())}`, /^error bad-argument this disk does not go into a 1541/],
    [`insert 5 1 ${woz}`, /^error bad-argument this machine has no drive 1/],
    ["insert 5 0 \x1b[2J", /^error io cannot read \\x1B/],
    ["insert-data 5 0 a.d64", /^error bad-argument no data/],
    ["store-data 5 0 0 woz", /^error /],
    ["restore", /^error bad-argument no data/],
  ])("what cannot be done is refused, and the drive keeps its disk (%#)", async (line, cause) => {
    const bridge = await bridgeOf({ ...C64, disk: randomCommodoreDisk(1).disk });
    const { disk } = bridge.port.drive;
    expect(await bridge.ask(line)).toMatch(cause);
    expect(bridge.port.drive.disk).toBe(disk);
    expect(await bridge.ask("status 9 0")).toMatch(/^ok 1 /);
  });
});

describe("states", () => {
  test("are the library's, and time goes on from theirs (slow)", async () => {
    const disk = randomCommodoreDisk(1).disk;
    const bridge = await bridgeOf({ ...C64, disk });
    const drive = new Drive1541({ disk });
    drive.runTo(3000);
    const [, state] = (await bridge.ask("save 3000 1")).split(" ");
    expect(encodeState(decodeState(state))).toEqual(encodeState(drive.save()));
    drive.pull(2e6, 1);
    expect(await all(bridge, ["R 5000000 0", ...dataLines(encodeState(drive.save(), "base64")), "restore"])).toBe(
      "ok 2000000",
    );
    expect(bridge.send("R 2000004 0")).toBe("4");
  });

  test("one that is damaged, or another machine's, changes nothing", async () => {
    const [apple, c64] = [await bridgeOf(APPLE_2), await bridgeOf(C64)];
    const [, state] = (await apple.ask("save 7 0")).split(" ");
    await c64.ask("R 900 0");
    expect(await all(c64, [...dataLines(state), "restore"])).toMatch(/^error bad-state .*not of a/);
    expect(await all(c64, [...dataLines(state.slice(0, 40)), "restore"])).toMatch(/^error bad-state .*cut off/);
    expect(c64.session.tick).toBe(900);
  });
});

describe("-o is for the disk of IMAGE (slow)", () => {
  const begun = async () => {
    const bridge = await bridgeOf({ ...APPLE_2, disk: dos33(1) }, true);
    bridge.send("W 0 9 0");
    return bridge;
  };
  const save = async (bridge, tick) => dataLines((await bridge.ask(`save ${tick} 1`)).split(" ")[1]);

  test("when another has taken its place, even a copy of it that a restore brings", async () => {
    const bridge = await begun();
    await all(bridge, [...dataLines(base64Of(saveDisk(dos33(1), "do"))), "insert-data 5 0 a.do", ...scribble(1e6)]);
    expect(await all(bridge, [...(await save(bridge, 2e6)), "restore"])).toMatch(/^ok 2000000 .*in no drive/);
    expect(goodSectors(bridge.session.currentDisk())).toBe(16);
  });

  test.each(["this session", "another session"])("through a restore of a state of %s", async (whose) => {
    const bridge = await begun();
    const state = await save(whose === "this session" ? bridge : await begun(), 100);
    expect(await all(bridge, [...state, "restore"])).toBe("ok 100");
    await all(bridge, scribble(1e6));
    expect(goodSectors(bridge.session.currentDisk())).toBeLessThan(15);
  });

  test("and not for that of a state which was made with another image", async () => {
    const [bridge, other] = [await begun(), await bridgeOf({ ...APPLE_2, disk: dos33(2) })];
    const { disk } = bridge.port.drive;
    expect(await all(bridge, [...(await save(other, 100)), "restore"])).toMatch(/^ok 100 .*in no drive/);
    expect(bridge.session.currentDisk()).toBe(disk);
  });
});

describe("a second drive", () => {
  test("on a serial bus is device 9, and may be of another model (slow)", async () => {
    const bridge = await bridgeOf({ ...C64, drives: ["1541", "1581"] });
    expect(await bridge.ask(`insert 0 1 ${file("second.d81", randomD81())}`)).toBe("ok");
    bridge.send("U 0");
    const [first, second] = [8, 9].map((device) => new SerialHost(busOf(bridge), { device }));
    expect([first.status().line, second.status().line]).toEqual([
      expect.stringContaining("1541"),
      expect.stringContaining("1581"),
    ]);
    second.open(2, "#");
    second.command("U1 2 0 1 0");
    expect(second.read(2, 256)).toEqual(randomD81().subarray(0, 256));
  });

  // Each host selects its second drive, and turns its motor on.
  test.each([
    ["macplus", 7_833_600, ["W 1 11 0", "W 2 9 0", "W 3 3 0", "W 4 7 0", "W 90 6 0"]],
    ["cpc", 4_000_000, ["M 1 1 3"]],
    ["pc", 4_772_727, ["M 1 1 1"]],
    ["atarist", 8_000_000, ["D 1 1", "W 2 0 8"]],
  ])("of a %s answers to its own select line", async (machine, hostHz, lines) => {
    const bridge = await bridgeOf({ machine, hostHz, drives: 2 });
    await bridge.ask(`insert 0 1 ${file(`${machine}.img`, randomBytes(1, machine === "macplus" ? 819_200 : 737_280))}`);
    await all(bridge, ["events 0", ...lines]);
    expect(await bridge.ask("events 9000")).toMatch(/^\d+ 1 motor 1$/m);
  });
});

describe("on the command line (slow)", () => {
  test("a refusal is a reply, and the session goes on", () => {
    const run = bitslip(
      ["bridge", "--drives", "2"],
      `H c64 985248\ninsert 0 1 ${file("no.d64")}\nstatus 0 1\nL 5 0\nE 9\n`,
    );
    expect([run.status, run.stderr]).toEqual([0, ""]);
    expect(run.stdout).toMatch(/^error io .*\nok 0 0 0 [01] [01] [01] \d+\n0 \d 0\n$/);
  });

  test.each([
    [[], "H c64 985248\nfly 5\n", /line 2 .*no such word, only events/],
    [[], "H c64 985248\nprotect 5 0\n", /line 2 .*expected protect TICK DRIVE LEVEL/],
    [[], "H c64 985248\nW 9 0 0\neject 5 0\n", /line 3 .*backwards/],
    [[], "H c64 985248\ndata AB*D\n", /line 2 .*base64/],
    [["--drives", "2"], "H amiga 7093790\n", /amiga cannot have 2 drives; the nearest is 1/],
    [["--drives", "1541,1581"], "H apple2 1021800\n", /apple2 takes --via/],
    [["--drives", "disk2,iwm"], "H apple2 1021800\n", /--drives takes a count/],
    [["--drives", "2", "--record", file("two.rec")], "", /--record or --drives/],
    [["--drives", "1541,1581", "--via", "1571"], "", /--via says 1571/],
  ])("a malformed line or option is refused (%#)", (options, input, cause) => {
    expectRefusal(bitslip(["bridge", ...options], input), cause);
  });

  test("a recording holds stretches' reads, and ends where a disk is changed", () => {
    const lines = "H apple2 1021800\nR 0 9\nL 9000 12\nevents 9001\nN 9007 12\neject 9999 0\nR 10000 12\nE 10001\n";
    const run = bitslip(["bridge", woz, "--record", file("cut.rec")], lines);
    expect([run.status, run.stderr]).toEqual([
      0,
      expect.stringMatching(/ends at tick 9999, since a replay cannot eject/),
    ]);
    expect(readFileSync(file("cut.rec"), "utf8")).toMatch(/^R 0 9\nL 9000 12\nN 9007 12\n# replies \w+\nE 9999\n$/m);
    const warningsOf = (path) => bitslip(["trace", woz, "--replay", path, "--turns", "1", "--json"]).json().warnings;
    expect(warningsOf(file("cut.rec"))).toEqual([]);
    expect(warningsOf(file("raw.rec", lines))).toEqual([
      expect.stringMatching(/up to line 6, since a replay cannot eject/),
    ]);
  });
});
