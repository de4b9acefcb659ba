import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { openDisk, saveDisk } from "../../src/index.js";
import { pollNibbles, randomDosDisk, slot6 } from "../support/apple2.js";
import { bitslip, CLI, expectRefusal, scratch } from "../support/cli.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { readableOf } from "../support/reopening.js";

const file = scratch();
const good = file("good.g64", saveDisk(randomCommodoreDisk(1).disk, "g64"));

describe("bridge", () => {
  test("replies to each R, and saves at E", () => {
    const run = bitslip(
      ["bridge", good, "-o", file("bridged.g64")],
      "H c64 985248\r\nW 0 0 7\nW 9 0 0\n\nR 2000000 0\nW 2000001 0 1\nR 2000001 0\nE 2000002\n",
    );
    expect([run.status, run.stdout, run.stderr]).toEqual([0, "0\n4\n", ""]);
    expect(Buffer.compare(readFileSync(file("bridged.g64")), readFileSync(good))).toBe(0);
  });

  test.each([
    ["H vic20 1\n", /one of c64/],
    ["R 0 0\n", /line 1 .*expected H/],
    ["H c64 985248\nW 5 0 0\nW 4 0 0\n", /line 3 .*backwards/],
    ["H c64 985248\nW 5 0 8\n", /line 2 .*value is 7 at most/],
    [`H c64 985248\n\nR ${"0".repeat(5000)}`, /line 3 .*4096 bytes/],
    ["H c64 985248\nR 5\n", /expected 2 numbers/],
    ["H c64 985248\nR -5 0\n", /decimal/],
    ["H c64 985248\n\x1b[2J\n", /\\x1B/],
  ])("refuses a malformed line (%#) (slow)", (input, cause) => {
    expectRefusal(bitslip(["bridge", good], input), cause);
  });
});

describe.skipIf(process.platform === "win32")("-o keeps what the host wrote", () => {
  const woz = file("apple.woz", saveDisk(randomDosDisk(1).disk, "woz"));
  const MESSAGE = [0xd5, 0xde, 0xbe, 0xef, 0xfa, 0xde];
  /** Turns the drive on, and writes until about tick 1,002,000, with the write gate still open at the end. */
  function writing() {
    let tick = 1e6;
    const nibbles = [...Array(12).fill(0xff), ...MESSAGE, 0xff, 0xff].map((nibble, i) => {
      tick += i > 0 && i <= 12 ? 40 : 32;
      return `W ${tick} ${i === 0 ? 15 : 13} ${nibble}\nW ${tick + 4} 12 0\n`;
    });
    return `H apple2 1021800\nW 0 9 0\nW 1000000 13 0\n${nibbles.join("")}`;
  }

  function expectKept(path: string) {
    const disk = openDisk(readFileSync(path));
    const { card } = slot6(disk);
    card.read(0, 9);
    expect(Buffer.from(pollNibbles(card, 1e6, 1.5e6)).includes(Buffer.from(MESSAGE))).toBe(true);
    expect(readableOf(disk).size).toBeGreaterThanOrEqual(558);
  }

  async function begin(name: string) {
    const child = spawn(process.execPath, [CLI, "bridge", woz, "-o", file(name)]);
    const lines = writing();
    const split = lines.indexOf("W 1000000");
    child.stdin.on("error", () => {}).write(`${lines.slice(0, split)}R 5 12\n`);
    await once(child.stdout, "data");
    await new Promise((resolve) => child.stdin.write(lines.slice(split), resolve));
    return child;
  }

  test.each(["SIGINT", "SIGTERM", "SIGHUP"])("at %s, which still ends the process (slow)", async (signal) => {
    const child = await begin(`${signal}.woz`);
    child.kill(signal);
    expect(await once(child, "exit")).toEqual([null, signal]);
    expectKept(file(`${signal}.woz`));
  });

  test("at a signal while the host reads no replies (slow)", async () => {
    const child = await begin("stuck.woz");
    child.stdout.pause();
    child.stdin.write("R 1000800 12\n".repeat(300_000));
    await new Promise((resolve) => setTimeout(resolve, 500));
    child.kill("SIGTERM");
    await once(child, "exit");
    expectKept(file("stuck.woz"));
  });

  test("when the host closes stdout and stderr, and leaves stdin open (slow)", async () => {
    const child = await begin("closed.woz");
    child.stdout.destroy();
    child.stderr.destroy();
    child.stdin.write("R 1000800 12\n");
    expect(await once(child, "exit")).toEqual([0, null]);
    expectKept(file("closed.woz"));
  });

  test.each([
    ["a bad line", "Z 1\n", /no Z line, only R, W/],
    ["a tick far ahead, which would have erased the track", "R 900000000000 12\n", /hours after the last one/],
  ])("at %s, which is still exit 2 (slow)", (_, line, cause) => {
    const out = file(`${line[0]}.woz`);
    expectRefusal(bitslip(["bridge", woz, "-o", out], writing() + line), cause);
    expectKept(out);
  });

  test("but nothing is saved before a greeting", () => {
    expectRefusal(bitslip(["bridge", woz, "-o", file("never.woz")], "R 0 0\n"), /expected H/);
    expect(existsSync(file("never.woz"))).toBe(false);
  });
});

test("a long gap that is quick to run is answered, and a last line needs no line feed (slow)", () => {
  const { status, stdout } = bitslip(
    ["bridge"],
    "H apple2 1021800\nW 1000000000000 13 0\nR 1000000000004 14\nE 1000000000005",
  );
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^\d+\n$/)]);
});
