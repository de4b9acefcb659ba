/** What the commands do with the user's files, and with stdout. */
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, openSync, readFileSync, statSync } from "node:fs";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { loopAt, vgm } from "../sound/songs.js";
import { randomDosDisk } from "../support/apple2.js";
import { captured } from "../support/capture.js";
import { bitslip, CLI, expectRefusal, scratch } from "../support/cli.js";

const file = scratch();
const g64 = saveDisk(demoDisk(), "g64");
const demo = file("demo.g64", g64);
const apple = randomDosDisk(1);

describe("--entry (slow)", () => {
  const song = (frames: number) => vgm([0x50, 0x90, ...Array(frames).fill(0x62)]);
  const zip = file("all.zip", zipSync({ "a.g64": g64, "b.do": apple.image, "c.vgm": song(6), "d.vgm": song(12) }));

  test.each([
    [["info", zip]],
    [["analyze", zip]],
    [["cells", zip]],
    [["convert", zip, file("entry.g64")]],
    [["dos", zip, "dir"]],
    [["trace", zip, "--track", "18", "--turns", "0.01"]],
    [["run", "--disk", zip, "--boot", "100"]],
    [["bridge", zip]],
  ])("chooses a disk (%#)", (args) => {
    expectRefusal(bitslip(args, ""), /--entry NAME.*a\.g64, b\.do/);
    expect(bitslip([...args, "--entry", "a.g64"], "H c64 985248\nE 1\n").status).toBe(0);
  });

  test("read takes it too", () => {
    expect(bitslip(["read", zip, "--entry", "b.do", "--json"]).json().good).toBe(560);
  });

  test("chooses a song", () => {
    expectRefusal(bitslip(["play", zip, "--writes"]), /c\.vgm, d\.vgm/);
    expect(bitslip(["play", zip, "--entry", "d.vgm", "--writes", "--json"]).json().frames).toBe(12);
    expect(bitslip(["info", zip, "--entry", "c.vgm", "--json"]).json().songs[0].frames).toBe(6);
  });
});

test("convert takes --flux for a WOZ and --hfe-version for an HFE, and for nothing else (slow)", () => {
  const scp = file("capture.scp", saveDisk(captured(apple.disk, { lastTrack: 2 }), "scp"));
  const converted = (name: string, ...options: string[]) => {
    expect(bitslip(["convert", scp, file(name), ...options]).status).toBe(0);
    return readFileSync(file(name));
  };
  expect([[], ["--flux"]].map((flags) => openDisk(converted("a.woz", ...flags)).track(1).kind)).toEqual([
    "cells",
    "flux",
  ]);
  expect(converted("a.hfe", "--hfe-version", "1", "--lossy").toString("latin1", 0, 8)).toBe("HXCPICFE");
  expectRefusal(bitslip(["convert", scp, file("a.nib"), "--flux"]), /--flux is for a WOZ/);
  expectRefusal(bitslip(["convert", scp, file("a.woz"), "--hfe-version", "1"]), /is for an HFE/);
});

test("a loaded file or a dump of memory never replaces a disk (slow)", () => {
  const other = file("other.g64", g64);
  expectRefusal(bitslip(["dos", demo, "load", "*", "-o", demo]), /would overwrite the input/);
  expectRefusal(bitslip(["dos", demo, "load", "*", "-o", other]), /would overwrite the disk/);
  expectRefusal(bitslip(["run", "--disk", demo, "--boot", "9", "--dump", `0-9:${demo}`]), /would overwrite the input/);
  for (const path of [demo, other]) expect(Buffer.compare(readFileSync(path), g64)).toBe(0);
});

test("read -o FOLDER warns of each file that it replaces, and --no-clobber spares them (slow)", () => {
  mkdirSync(file("out"));
  const old = file("out/one.do", "precious");
  const args = ["read", file("one.do", apple.image), file("two.do", apple.image), "-o", file("out")];
  expect(bitslip([...args, "--no-clobber"]).stderr).toMatch(/^[^\n]*one\.do exists, and was left as it is\n$/);
  expect([readFileSync(old, "utf8"), statSync(file("out/two.do")).size]).toEqual(["precious", 143_360]);
  expect(bitslip(args).stderr.match(/is replaced/g)).toHaveLength(2);
  expect(statSync(old).size).toBe(143_360);
});

test.skipIf(process.platform === "win32").each([0o666, 0o600])("a rewritten file keeps its mode %i (slow)", (mode) => {
  const out = file(`mode-${mode}.g64`, "");
  chmodSync(out, mode);
  expect(bitslip(["convert", demo, out]).status).toBe(0);
  expect([statSync(out).mode & 0o777, statSync(out).size]).toEqual([mode, g64.length]);
});

test
  .skipIf(!existsSync("/dev/full"))
  .each([
    [["info", demo]],
    [["analyze", demo, demo, "--json"]],
    [["--help"]],
    [["bridge", demo]],
    [["bridge", demo, "-o", file("full.g64")]],
  ])("a full stdout is one message and exit 2 (%#) (slow)", (args) => {
  const { status, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    input: "H c64 985248\nR 1 0\nE 2\n",
    stdio: ["pipe", openSync("/dev/full", "w"), "pipe"],
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([2, "bitslip: cannot write to stdout: the disk is full\n"]);
});

test("--json escapes C1 and bidirectional controls, and they parse back", () => {
  const title = "a\x7f\u009b2J\u202e\u2066\u200f\u061cé";
  const { disk } = randomDosDisk(2);
  disk.metadata.set("title", title);
  const run = bitslip(["info", file("titled.woz", saveDisk(disk, "woz")), "--json"]);
  expect(run.stdout).toContain("a\\u007f\\u009b2J\\u202e\\u2066\\u200f\\u061cé");
  expect(run.json().metadata.title).toBe(title);
});

test("a VGM with a one-sample loop plays, unless the loop is more than a chip could take (slow)", () => {
  const looped = (writeCount: number) =>
    file("loop.vgm", vgm([0x62, ...Array(writeCount).fill([0x50, 0x90]).flat(), 0x70], loopAt(1)));
  const play = (path: string, ...options: string[]) => bitslip(["play", path, "-o", file("loop.wav"), ...options]);
  expect(play(looped(2), "--seconds", "1").status).toBe(0);
  expectRefusal(play(looped(20_000), "--seconds", "1"), /loop\.vgm: VGM: its loop has 20001 commands in one sample/);
  expect(play(looped(20_000), "--loops", "2").status).toBe(0);
});
