import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { Drive1541, SerialHost } from "../../src/commodore/index.js";
import { encodeState, openDisk, saveDisk, sectorsOf } from "../../src/index.js";
import { randomDosDisk } from "../support/apple2.js";
import { runDirectly, SCENES, sceneOf, withFits } from "../support/bridge.js";
import { CLI, scratch } from "../support/cli.js";
import { compile, lacks } from "../support/compile.js";
import { randomBytes } from "../support/random.js";

const file = scratch();
const BRIDGE = [process.execPath, CLI, "bridge"];
const APPLE_2 = { machine: "apple2", hostHz: 1_021_800 };
const woz = file("dos.woz", saveDisk(randomDosDisk(1).disk, "woz"));

function play({ machine, hostHz }, command: string[], lines: string[], program = file("play")) {
  const options = { input: `${lines.join("\n")}\n`, encoding: "utf8", maxBuffer: 1 << 28 };
  const { status, stdout, stderr } = spawnSync(program, [machine, String(hostHz), ...command], options);
  return {
    status,
    stderr,
    lines: stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => line.trimEnd()),
  };
}

describe.skipIf(lacks("cc"))("the C client (slow)", () => {
  beforeAll(() => compile("test/bridge/play.c", file("play"), "cc", "-fsanitize=undefined", "-fno-sanitize-recover"));

  test.each(Object.keys(SCENES))("%s: it sees the values of a direct run, and leaves its state", async (name) => {
    const scene = await sceneOf(name);
    const { setup, registerCount } = scene;
    const script = withFits(scene.script, registerCount, 3);
    const path = file(`scene.${setup.disk.format}`, saveDisk(setup.disk, setup.disk.format));
    const direct = await runDirectly({ ...setup, disk: openDisk(readFileSync(path), { name: path }) }, script);
    const options = [
      ...(setup.via ? ["--via", setup.via] : []),
      ...(setup.drives ? ["--drives", setup.drives.join()] : []),
      ...(setup.parallelCable ? ["--parallel-cable"] : []),
    ];
    const ending = [`save ${direct.state.cycle} 1`, `dump ${direct.state.cycle} ${file("state")}`];
    const { status, lines, stderr } = play(setup, [...BRIDGE, path, ...options], [...script, ...ending]);
    expect([status, stderr, lines.pop()]).toEqual([0, "", "0"]);
    expect(lines.length).toBe(direct.values.length);
    expect(lines.findIndex((line, i) => Number(line) !== direct.values[i])).toBe(-1);
    expect(Buffer.compare(readFileSync(file("state")), encodeState(direct.state))).toBe(0);
  });

  const polls = (from: number) => Array.from({ length: 300 }, (_, i) => `R ${from + 7 * i} 12`);

  test("it changes disks, tells events, and goes back to a state", () => {
    const { status, lines } = play(APPLE_2, BRIDGE, [
      `insert 5 0 ${file("absent.woz")}`,
      `insert 6 0 ${woz}`,
      "store-data 7 0 0 woz",
      "insert-data 8 1 copy.woz",
      "protect 9 1 1",
      `insert 10 0 ${file("mac.img", new Uint8Array(819_200))}`,
      "eject 11 0",
      "W 12 11 0",
      "W 13 9 0",
      "W 14 3 0",
      "status 50000 1",
      "W 50000 1 0",
      "W 50000 2 0",
      `store 50001 1 0 ${file("stored.woz")}`,
      "events 900000",
      "save 900000 0",
      ...polls(900_000),
      "restore 0",
      ...polls(900_000),
    ]);
    const [first, restored, second] = [lines.slice(-601, -301), lines.at(-301), lines.slice(-300)];
    expect([status, restored, second]).toEqual([0, "0", first]);
    expect(new Set(first).size).toBeGreaterThan(20);
    expect(lines.slice(0, -601)).toEqual([
      expect.stringMatching(/^-2 io cannot read .*absent.woz/),
      ...["0", "0", "0", "0"],
      expect.stringMatching(/^0 .*cannot read a 3.5-inch Apple disk/),
      "0",
      "110111 0.5",
      "0",
      ...["6 0 insert 0 0", "8 1 insert 0 0", "10 0 eject 0 0", "10 0 insert 0 0"],
      expect.stringMatching(/^10 0 warning 0 0 a .* cannot read a 3.5-inch Apple disk$/),
      ...["11 0 eject 0 0", "13 1 motor 1 0", "13 1 led 1 0"],
      ...["0.25", "0.5", "0.25", "0"].map((track) => expect.stringMatching(` 1 step ${track} 0$`)),
      "0",
    ]);
    const tracks = [woz, file("stored.woz")].map((path) => sectorsOf(openDisk(readFileSync(path)), 9, 0));
    expect(tracks[1]).toEqual(tracks[0]);
  });

  test("it says how long a value will last", async () => {
    const script = ["W 0 9 0", ...Array.from({ length: 2000 }, (_, i) => `R ${900_000 + i} 12`)];
    const { values } = await runDirectly({ ...APPLE_2, disk: openDisk(readFileSync(woz)) }, script);
    const asking = script.flatMap((line) => (line[0] === "R" ? [line, `steady ${line.split(" ")[1]}`] : line));
    const spans = play(APPLE_2, [...BRIDGE, woz], asking).lines.flatMap((line, i) => (i % 2 ? Number(line) : []));
    expect(spans.filter((span, i) => values.slice(i, i + span).some((value) => value !== values[i]))).toEqual([]);
    expect(Math.max(...spans)).toBeGreaterThanOrEqual(7);
  });

  test("given a program counter, it has a recording hold every read", () => {
    play(APPLE_2, [...BRIDGE, woz, "--record", file("all.rec")], ["W 0 9 0", "pc 0 2049", ...polls(900_000)]);
    const reads = readFileSync(file("all.rec"), "utf8").match(/^[LN] .*/gm);
    expect(reads.map((line) => `R${line.slice(1)}`)).toEqual(polls(900_000).map((line) => `${line} @2049`));
  });

  test.each([
    ["a command that is not there", [file("nothing")], ["R 5 12"], /^-3 cannot start .*nothing: No such file/],
    ["a bridge that refuses its image", [...BRIDGE, file("absent.woz")], ["R 5 12"], /^-3 the bridge has ended/],
    ["another program", ["cat"], ["R 5 12"], /^-3 the reply is not that of a bridge/],
    ["a tick that goes back", BRIDGE, ["R 9 12", "R 5 12"], /^-3 time runs backwards/],
    ["a bad write, and many more", BRIDGE, [...Array(50_000).fill("W 5 16 0"), "R 5 12"], /^-3 the bridge has ended/],
  ])("after %s it gives no value, and its host lives", (_, command, script, cause) => {
    const { status, lines } = play(APPLE_2, command, script);
    expect([status, ...lines.slice(-2)]).toEqual([1, "-3", expect.stringMatching(cause)]);
  });

  test("it refuses a name that would be read as another line", () => {
    const { status, lines } = play(APPLE_2, BRIDGE, [
      "insert 5 0 a\rE 9",
      `insert 5 0 ${"a".repeat(5000)}`,
      "eject 6 0",
    ]);
    expect([status, ...lines]).toEqual([0, ...Array(2).fill(expect.stringMatching(/^-2 bad-argument a name/)), "0"]);
  });

  test("over a link of its host's, garbled replies break the session and nothing else", () => {
    const flags = ["-fsanitize=undefined", "-fno-sanitize-recover"];
    const program = compile("test/bridge/garble.c", file("garble"), "cc", ...flags);
    const [answered, broken] = String(execFileSync(program, ["100000"]))
      .split(" ")
      .map(Number);
    expect(Math.min(answered, broken)).toBeGreaterThan(10_000);
  });

  test("the Disk II example finds every sector of every track", () => {
    const listed = execFileSync(compile("examples/bridge/disk2.c", file("disk2")), ["2", ...BRIDGE, woz], {
      stdio: "pipe",
    });
    expect(String(listed).match(/^ ?\d+ 0123456789ABCDEF$/gm)).toHaveLength(35);
  });

  test.skipIf(lacks("c++"))("the 1541 example, built as C++, loads what the library saved", () => {
    const drive = new Drive1541({ disk: openDisk(new Uint8Array(174_848)) });
    drive.runUntilReady();
    const [host, bytes] = [new SerialHost(drive), randomBytes(1, 1000)];
    host.command("N:TEST,01");
    host.save("GAME", bytes);
    const command = ["GAME", ...BRIDGE, file("game.d64", saveDisk(drive.eject(), "d64"))];
    const loaded = execFileSync(compile("examples/bridge/load.c", file("load"), "c++"), command, { stdio: "pipe" });
    expect(Buffer.compare(loaded, bytes)).toBe(0);
  });

  test.skipIf(lacks("rustc"))("the Rust example reads the same address field before and after a restore", () => {
    const client = compile("clients/bitslip.h", file("bitslip.o"), "cc", "-DBITSLIP_IMPLEMENTATION", "-fPIC", "-c");
    execFileSync("rustc", ["-Dwarnings", "examples/bridge/swap.rs", `-Clink-arg=${client}`, "-o", file("swap")]);
    // Volume 254 and track 0, in four-and-four.
    expect(String(execFileSync(file("swap"), [woz, ...BRIDGE]))).toMatch(
      /drive 1: motor 1\n.*\n(\[D5, AA, 96, FF, FE, AA, AA, .*\]\n)\1$/,
    );
  });
});
