import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Apple2Bench } from "../../src/apple/apple2/apple2-bench.js";
import { APPLE2_INCLUDES, APPLE2_TEST_ROMS, markedDisk, markedTrack } from "../../src/apple/apple2/test-roms.js";
import { putSyncs } from "../../src/encodings/apple2/track.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { runToStop } from "../../src/mos6502/bench.js";
import { blank525, randomDosDisk, slot6 } from "../support/apple2.js";
import { bitslip, scratch } from "../support/cli.js";
import { randomBytes } from "../support/random.js";

function verdict(source: string, disk, options = {}, via: "disk2" | "iwm" = "disk2") {
  const { card, drive } = slot6(disk, options, via);
  const bench = new Apple2Bench(card, drive);
  const { origin, bytes, symbols } = assemble(source, { include: (name) => APPLE2_INCLUDES[name] });
  for (const [i, byte] of bytes.entries()) bench.poke(origin + i, byte);
  bench.cpu.jump(symbols.get("start"));
  // Both labels jump to themselves.
  bench.runCpuTo(2_500_000);
  return ["pass", "fail"].find((label) => symbols.get(label) === bench.cpu.instructionAddress);
}

describe("the test ROMs", () => {
  const rom = (name: string) => APPLE2_TEST_ROMS.find((each) => each.name === name);

  test.each(APPLE2_TEST_ROMS)("$name passes on the Disk II and the IWM (slow)", ({ source, disk }) => {
    for (const via of ["disk2", "iwm"] as const) {
      for (const rpm of [297, 300, 303]) expect(verdict(source, disk(), { rpm, seed: rpm }, via)).toBe("pass");
    }
  });

  test.each([
    [
      "autosync",
      "its FFs have no zeros",
      (writer, i) => putSyncs(writer.put(0xf8 + (i & 7), 8).repeat(1, 1, i & 7), 5, 8).put(0xde, 8),
    ],
    ["e7-bit-slip", "a copier has dropped the zeros", (writer) => writer.repeat(0xe7, 8, 96)],
    ["latch-hold", "no zeros follow the DB", (writer, i) => writer.bytes(i & 1 ? [0x97, 0xdb] : [0x96, 0xb7])],
    ["latch-hold", "zeros follow the B7", (writer, i) => writer.bytes(i & 1 ? [0x97, 0xdb] : [0x96, 0xb7]).zeros(3)],
  ])("%s fails if %s", (name, _, put) => {
    expect(verdict(rom(name).source, markedDisk(put))).toBe("fail");
  });

  test("quarter-track fails on a track that is too wide, and with a head that moves at once", () => {
    const { source, disk } = rom("quarter-track");
    const wide = disk();
    wide.setTrack(
      1.25,
      0,
      markedTrack((writer) => writer.put(0xfb, 8)),
    );
    expect(verdict(source, wide)).toBe("fail");
    expect(verdict(source, disk(), { stepMs: 0.001 })).toBe("fail");
  });

  test("apple-write-read fails on a protected disk, and with none", () => {
    const { source } = rom("apple-write-read");
    expect(verdict(source, Object.assign(blank525(), { writeProtected: true }))).toBe("fail");
    expect(verdict(source, undefined)).toBe("fail");
  });
});

describe("the bench", () => {
  test("our boot ROM loads as many sectors as the first asks for, and comes back for more", () => {
    const image = randomBytes(5, 143_360);
    // Three sectors; then, once, the next one to $0B00.
    image.set(assemble(".byte 3\nlda $3d\ncmp #4\nbeq *\njmp $c65c").bytes);
    const { card, drive } = slot6(openDisk(image, { name: "boot.do" }));
    const bench = new Apple2Bench(card, drive);
    expect(runToStop(bench, new Map([[0x801, "until"]]), 2e6)).toBe("until");
    expect([bench.cpu.x, bench.peek(0x2b), bench.peek(0x27)]).toEqual([0x60, 0x60, 0x0b]);
    bench.runCpuTo(2e6);
    const memory = Uint8Array.from({ length: 1024 }, (_, i) => bench.peek(0x800 + i));
    expect([...memory]).toEqual(
      [0, 7, 14, 6].flatMap((sector) => [...image.subarray(sector * 256, sector * 256 + 256)]),
    );
  });

  test("a boot that is saved and restored in mid-sector goes on the same", () => {
    const [first, second] = [randomDosDisk(4).disk, undefined].map((disk) => {
      const { card, drive } = slot6(disk);
      return new Apple2Bench(card, drive);
    });
    for (first.runCpuTo(700_000); first.peek(0x810) === 0; ) first.runCpuTo(first.cpu.cycle + 101);
    second.restore(structuredClone(first.save()));
    const pages = [first, second].map((bench) => {
      runToStop(bench, new Map([[0x801, "until"]]), bench.cpu.cycle + 20_000);
      return [bench.cpu.cycle, ...Array.from({ length: 256 }, (_, i) => bench.peek(0x800 + i))];
    });
    expect(pages[1]).toEqual(pages[0]);
    expect(pages[1].slice(1)).toEqual([...randomDosDisk(4).image.subarray(0, 256)]);
  });

  test("the language card has two banks, and takes writes only after two reads", () => {
    const source = `.org $800
      start: bit $c080
        lda #1
        sta $d000
        lda $d000
        bne fail
        bit $c083
        bit $c083
        inc $d000
        bit $c08b
        lda $d000
        bne fail
        bit $c080
        lda $d000
        beq fail
      pass: jmp pass
      fail: jmp fail`;
    expect(verdict(source, undefined)).toBe("pass");
  });

  test("a poke reaches the language card only while that is read", () => {
    const { card, drive } = slot6();
    const bench = new Apple2Bench(card, drive);
    expect(bench.poke(0xd870, 0x5a)).toBe(false);
    // BIT $C080, and a jump to itself.
    for (const [i, byte] of [0x2c, 0x80, 0xc0, 0x4c, 0x03, 0x08].entries()) bench.poke(0x800 + i, byte);
    bench.cpu.jump(0x800);
    bench.runTo(10);
    expect([bench.poke(0xd870, 0x5a), bench.peek(0xd870), bench.poke(0xc600, 0)]).toEqual([true, 0x5a, false]);
  });
});

describe("from outside (slow)", () => {
  const file = scratch();

  test("read gives back the image that a WOZ was made from", () => {
    const { image, disk } = randomDosDisk(6);
    const result = bitslip(["read", file("in.woz", saveDisk(disk, "woz")), "-o", file("out.do"), "--json"]);
    expect(result.json()).toMatchObject({ via: "disk2", good: 560, bad: 0 });
    expect(readFileSync(file("out.do")).equals(image)).toBe(true);
  });

  test("run knows the test ROMs, and refuses a ROM of the wrong size", () => {
    expect(bitslip(["run", "e7-bit-slip", "--json"]).json().stop).toBe("pass");
    const { status, stderr } = bitslip(["run", "--machine", "apple2", "--rom", file("short.rom", "abc")]);
    expect([status, stderr]).toEqual([2, expect.stringContaining("12288 bytes")]);
  });

  test("bridge senses write-protect", () => {
    const path = file("locked.woz", saveDisk(Object.assign(randomDosDisk(6).disk, { writeProtected: true }), "woz"));
    const { stdout } = bitslip(["bridge", path], "H apple2 1021800\nW 0 9 0\nW 10 13 0\nR 14 14\nE 20\n");
    expect(stdout).toBe("255\n");
  });

  test("the example finds a header, and reads back what it wrote", () => {
    const output = execFileSync(process.execPath, ["examples/disk2.mjs"], { encoding: "utf8" });
    expect(output).toMatch(/header: volume 254, track 17, sector \d+/);
    expect(output).toContain("HELLO FROM TRACK 17");
  });
});
