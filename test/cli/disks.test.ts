import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, truncateSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { saveDisk } from "../../src/index.js";
import { bitslip, CLI, expectRefusal, scratch } from "../support/cli.js";
import { randomCommodoreDisk, sectorIndex } from "../support/commodore.js";

const file = scratch();
const { d64, disk } = randomCommodoreDisk(1);
const good = file("Bön disque.G64", saveDisk(disk, "g64"));
const damaged = file(
  "damaged.d64",
  Buffer.concat([d64, new Uint8Array(683).fill(1).fill(5, sectorIndex(2, 4), sectorIndex(2, 5))]),
);
const cut = file("cut.g64", readFileSync(good).subarray(0, 5000));

test("with no command, the demo shows its bad sector, weak zone and half track, and exits 0 (slow)", () => {
  const { status, stdout } = bitslip([]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/error 22.*weak zone.*half track 35\.5.*HIDDEN BETWEEN/s);
  expect(new Set(stdout.match(/(?<=read \d: +)\w.*/g)).size).toBe(3);
});

describe("read (slow)", () => {
  test("saves the sectors", () => {
    const run = bitslip(["read", good, "-o", file("OUT.D64"), "--json"]);
    expect([run.status, run.json()]).toEqual([
      0,
      { via: "1541", good: 683, bad: 0, emulatedSeconds: expect.any(Number), errors: [], warnings: [] },
    ]);
    expect(Buffer.compare(readFileSync(file("OUT.D64")), d64)).toBe(0);
  });

  test("a bad sector is exit 1, and an error byte in the output", () => {
    const run = bitslip(["read", damaged, "-o", file("bad.d64"), "--json"]);
    expect([run.status, run.json().errors]).toEqual([
      1,
      [{ track: 2, head: 0, sector: 4, status: "bad-data", dosError: 23 }],
    ]);
    expect(Buffer.compare(readFileSync(file("bad.d64")), readFileSync(damaged))).toBe(0);
  });

  test("goes on past a bad file, in order, and sums up", () => {
    mkdirSync(file("all"));
    const run = bitslip(["read", good, cut, damaged, "-o", file("all"), "--json"]);
    const lines = run.stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(lines).toMatchObject([
      { file: good, good: 683 },
      { file: cut, code: "bad-file" },
      { file: damaged, good: 682 },
    ]);
    expect([run.status, readdirSync(file("all"))]).toEqual([2, ["Bön disque.d64", "damaged.d64"]]);
    expect(run.stderr).toMatch(/3 files: 1 done, 1 with errors, 1 refused/);
  });

  test("with the wrong hardware, says which would do", () => {
    const run = bitslip(["read", good, "--via", "disk2", "--json"]);
    expect([run.status, run.json().good]).toEqual([1, 0]);
    expect(run.json().warnings.join()).toMatch(/1541/);
  });
});

test("info gives the format, the geometry and a map", () => {
  expect(bitslip(["info", damaged, "--json"]).json()).toMatchObject({
    format: "D64",
    tracks: 35,
    heads: 1,
    good: 682,
    bad: 1,
  });
  expect(bitslip(["info", damaged]).stdout).toMatch(/^ +4 {2}\.d\.{33}$.*error 23\): track 2 sector 4/ms);
});

test("cells gives a track's bits (slow)", () => {
  const { tracks } = bitslip(["cells", good, "--track", "$12", "--json"]).json();
  expect(tracks).toEqual([
    {
      track: 18,
      head: 0,
      cells: 7142 * 8,
      hex: expect.stringMatching(/^ffffffffff52/),
      weak: [],
      timing: null,
      splice: null,
    },
  ]);
  expect(bitslip(["cells", good, "--track", "18.5", "--json"]).json().tracks[0].cells).toBe(0);
});

test("convert refuses to lose anything, unless told to (slow)", () => {
  bitslip(["demo", "-o", file("demo.g64")]);
  expectRefusal(bitslip(["convert", file("demo.g64"), file("demo.d64")]), /track 35\.5.*G64.*--lossy/);
  expect(existsSync(file("demo.d64"))).toBe(false);
  expect(
    bitslip(["convert", file("demo.g64"), file("demo.d64"), "--lossy", "--json"])
      .json()
      .warnings.join(),
  ).toMatch(/35\.5/);
  expect(bitslip(["convert", good, file("plain.d64")]).status).toBe(0);
});

describe("run (slow)", () => {
  test("applies its options in order", () => {
    const code = file("code.bin", Uint8Array.of(0xa9, 0x42, 0x8d, 0x00, 0x07, 0x4c, 0x05, 0x03));
    const args = ["run", "--boot", "100000", "--load", `$300:${code}`, "--start", "768", "--json"];
    const run = bitslip([...args, "--until", "0x305", "--dump", `0x700-0x701:${file("dump.bin")}`]);
    expect([run.status, run.json()]).toMatchObject([0, { stop: "until", cycles: 6, pc: 0x305, a: 0x42 }]);
    expect(readFileSync(file("dump.bin"))).toMatchObject({ 0: 0x42, length: 2 });
    const missed = bitslip([...args, "--until", "0x400", "--cycles", "999"]);
    expect([missed.status, missed.json()]).toMatchObject([1, { stop: "cycles", cycles: 999 }]);
  });

  test.each([
    ["start: lda #1\n bne pass\nfail: nop\npass: nop", "pass", 0],
    ["start: lda #0\n bne pass\nfail: nop\npass: nop", "fail", 1],
    [".byte 2", "jam", 1],
  ])("gives a program's verdict (%#)", (source, stop, status) => {
    const run = bitslip(["run", file("program.s", source), "--json"]);
    expect([run.json().stop, run.status]).toEqual([stop, status]);
  });
});

describe("refusals", () => {
  const huge = file("huge.g64", "");
  truncateSync(huge, 513 << 20);

  test.each([
    [["read", cut], /cut\.g64: G64, offset \d+/],
    [["read", file("absent.g64")], /no such file/],
    [["read", huge], /512 MiB/],
    [["read", good, "--rom", cut], /16384 bytes, and this has 5000/],
    [["read", good, "-o", file("out.txt")], /use one of \.d64/],
    [["read", good, "-o", file("absent/out.d64")], /cannot write/],
    [["read", good, "--via", "paula"], /1541, iwm/],
    [["info", file("notes.txt", "Not a disk at all.")], /unknown format/],
    [["convert", good, good], /is the input/],
    [["run", "--load", `$7ff:${cut}`], /\$0800 is not RAM/],
    [["run", file("wrong.s", "nop\nlda #\n")], /wrong\.s.*2/],
    [["run", file("empty.s", "; nothing\n")], /empty\.s holds no code/],
    [["reed"], /unknown command.*read/],
  ])("%j (slow)", (args, cause) => expectRefusal(bitslip(args), cause));
});

describe.skipIf(process.platform === "win32")("output that cannot be finished", () => {
  const leftovers = () => readdirSync(file(".")).filter((name) => name.endsWith(".tmp"));

  test("a write that fails part way leaves the old file as it was (slow)", () => {
    const out = file("kept.g64", "old");
    const script = 'trap "" XFSZ; ulimit -f 8; exec "$@"';
    expectRefusal(
      spawnSync("sh", ["-c", script, "sh", process.execPath, CLI, "convert", good, out], { encoding: "utf8" }),
      /cannot write.*too large/,
    );
    expect([readFileSync(out, "utf8"), leftovers()]).toEqual(["old", []]);
  });

  test("a closed pipe ends it quietly", async () => {
    const child = spawn(process.execPath, [CLI, "cells", good, "--json"]);
    let stderr = "";
    child.stderr.on("data", (data) => (stderr += data));
    child.stdout.destroy();
    expect([(await once(child, "close"))[0], stderr]).toEqual([0, ""]);
  });

  test("Ctrl-C in mid-write leaves the old file as it was (slow)", async () => {
    const out = file("kept.wav", "old");
    const child = spawn(process.execPath, [CLI, "play", "examples/tune.spf", "--seconds", "9000", "-o", out]);
    const closed = once(child, "close");
    while (leftovers().length === 0 && child.exitCode === null) await new Promise((resolve) => setTimeout(resolve, 2));
    child.kill("SIGINT");
    expect([(await closed)[1], readFileSync(out, "utf8"), leftovers()]).toEqual(["SIGINT", "old", []]);
  });
});
