import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { loadImage } from "@napi-rs/canvas";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { bytes as OUR_DOS } from "../../roms/1541/firmware.s?image";
import { crc32 } from "../../src/base/crc32.js";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { saveDisk } from "../../src/index.js";
import { findRom } from "../../src/systems/find-roms.js";
import { assembleForC64, OWN_ROMS } from "../support/c64.js";
import { bitslip, expectRefusal, scratch } from "../support/cli.js";

const file = scratch();
const demo = file("demo.g64", saveDisk(demoDisk(), "g64", { lossy: true }));

function folder(name: string, files) {
  mkdirSync(file(`${name}/deeper`), { recursive: true });
  for (const [path, content] of Object.entries(files)) file(`${name}/${path}`, content);
  return file(name);
}

const roms = folder("roms", {
  a: OWN_ROMS.chargen,
  "deeper/b.bin": OWN_ROMS.kernal,
  "set.zip": zipSync({ c: OWN_ROMS.basic, d: new Uint8Array(9) }),
  "notes.txt": "mine",
});
const prg = (source) => file("test.prg", Uint8Array.of(0x10, 0x08, ...assembleForC64(source, 0x810).bytes));
const run = (...args) => bitslip(["run", "--roms", roms, "--json", ...args]);

describe("run on a C64 (slow)", () => {
  test("boots a disk, and tells what it showed, where the head went and what was said", async () => {
    const result = run("--disk", demo, "--seconds", "3", "--screen", file("screen.png"));
    const { screen, tracks, commands, ...rest } = result.json();
    expect([result.status, rest]).toMatchObject([0, { stop: "cycles", seconds: 3, cycles: 3 * 985_248 }]);
    expect(rest.warnings).toEqual([expect.stringMatching(/lacks a 1541's ROM \(16384 bytes\), so ours stands in/)]);
    expect([screen.split("\n").length, screen]).toEqual([25, expect.stringContaining("HELLO FROM BITSLIP")]);
    expect(tracks.slice(-3)).toEqual([18, 17, 17.5]);
    expect(commands).toMatchObject([
      { channel: 0, text: "*" },
      { channel: 15, text: "M-W\\x00\\x1C\\x01\\x65" },
    ]);
    expect(await loadImage(readFileSync(file("screen.png")))).toMatchObject({ width: 384, height: 272 });
  });

  test.each([
    ["lda #0\nsta VERDICT\n.byte 2", [], 0, "pass"],
    ["lda #1\nsta VERDICT\n.byte 2", [], 1, "fail"],
    [": jmp :-\nsta VERDICT", ["--seconds", "1"], 1, "cycles"],
    [": jmp :-", ["--seconds", "1"], 0, "cycles"],
    ["nop\n.byte 2", [], 1, "jam"],
  ])("gives a PRG file's verdict as its exit code, and so does trace (%#)", (source, options, status, stop) => {
    const path = prg(source);
    for (const result of [
      run("--machine", "c64", path, ...options),
      bitslip(["trace", demo, "--run", path, "--roms", roms, "--turns", "0.001", "--json", ...options]),
    ])
      expect([result.status, result.json().stop]).toEqual([status, stop]);
    if (stop === "jam") expect(run(path).json()).toMatchObject({ cpu: "host", pc: 0x811 });
  });

  test("says where the drive has jammed", () => {
    const rom = file("jam.rom", new Uint8Array(0x4000).fill(0xf2));
    expect(bitslip(["run", "--machine", "c64", "--roms", roms, "--rom", rom])).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("the drive jammed at $F2F2"),
    });
  });

  test("presses the fire button at its time", () => {
    const { stop, seconds } = run(
      prg(": lda CIA1\nand #$10\nbne :-\nsta VERDICT"),
      "--press",
      "1:Space,1.5-2:fire",
    ).json();
    expect([stop, seconds]).toEqual(["pass", expect.closeTo(1.5, 3)]);
  });

  test("saves the code that was sent to the drive, and trace lists how it went", () => {
    run("drive-code", "--drive-code", file("sent"));
    expect([...readFileSync(file("sent/01-0500.prg"))]).toEqual([0, 5, 0x0e, 4, 5, 0x60, 0x21]);
    const { stdout } = bitslip(["trace", "--run", "drive-code", "--bus"]);
    expect(stdout).toMatch(
      /M-W \$0500: 0E 04 05 60 21 .*\n.*M-E \$0500.*\n.*M-R \$0504.*\n.*TALK 8 {2}CHANNEL 15 {2}reply 42/,
    );
  });

  test("trace --boot stops on a command, and says where both CPUs and the head are", () => {
    const { status, stdout } = bitslip(["trace", demo, "--boot", "--roms", roms, "--break", "M-W", "--turns", "0.1"]);
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/M-W \$1C00: 65\n.*\n.*the computer at \$E.*the drive at \$.*track 17 at/s),
    ]);
  });
});

test("an Apple II takes keys, and shows its text", () => {
  const echo = file("echo.s", "ldx #0\n: lda $c000\nbpl :-\nsta $c010\nsta $400,x\ninx\nbne :-");
  const { screen } = bitslip([
    "run",
    echo,
    "--machine",
    "apple2e",
    "--keys",
    "Hi",
    "--press",
    "0.01:!",
    "--seconds",
    "0.1",
    "--json",
  ]).json();
  expect(screen).toMatch(/^Hi!/);
});

describe("ROMs", () => {
  const iie = (model) => Object.assign(new Uint8Array(0x4000).fill(0xfa), { 15283: 6, 15296: model });

  test("that are missing or not usable are named (slow)", () => {
    expectRefusal(
      bitslip(["run", "--machine", "c64", "--disk", demo]),
      /KERNAL \(8192 bytes\).*BASIC \(8192 bytes\).*ROM \(4096 bytes\): give --roms/,
    );
    const poor = folder("poor", {
      basic: OWN_ROMS.basic,
      "kernal.bin": OWN_ROMS.kernal.subarray(2),
      chars: OWN_ROMS.chargen,
      e: iie(0xe0),
    });
    expectRefusal(
      bitslip(["run", "--disk", demo, "--roms", poor]),
      /needs a C64's KERNAL \(8192 bytes; kernal.bin is not usable: it has 8190 bytes\), which/,
    );
    expectRefusal(bitslip(["run", "--machine", "apple2e", "--roms", poor]), /16384 bytes; e is not usable: .*65C02/);
    expectRefusal(bitslip(["run", "--machine", "apple2e", "--rom", `${poor}/e`]), /65C02/);
    expectRefusal(bitslip(["read", demo, "--dos", "stock", "--roms", poor]), /--dos stock needs a 1541's ROM/);
    expectRefusal(bitslip(["read", demo, "--roms", file("nowhere")]), /cannot read .*nowhere/);
    expectRefusal(bitslip(["dos", demo, "dir", "--dos", "ours", "--rom", demo]), /not both/);
  });

  test("give the drive its DOS, unless --dos says ours (slow)", () => {
    const marked = Uint8Array.from(OUR_DOS);
    marked[Buffer.from(OUR_DOS).indexOf("FILE NOT FOUND") + 5] = 0x47;
    const dos = folder("dos", { x: marked });
    const statusWith = (...options) =>
      bitslip(["dos", demo, "load", "NONE", "--roms", dos, "--json", ...options]).json().status;
    expect([statusWith(), statusWith("--dos", "ours")]).toEqual([
      "62, FILE GOT FOUND,00,00",
      "62, FILE NOT FOUND,00,00",
    ]);
  });

  test("are put together from their chips, and the preferred version wins", () => {
    const [low, high, other] = [1, 2, 3].map((value) => new Uint8Array(8).fill(value));
    const rom = { byteCount: 16, versions: [[crc32(low), crc32(high)]], recognizes: () => true };
    const found = (...parts) =>
      findRom(
        rom,
        parts.map((bytes, i) => ({ name: `f${i}`, bytes: Uint8Array.from(bytes) })),
      );
    const another = [...other, ...other];
    expect(found(another, high, low)).toMatchObject({ name: "f2 + f1", bytes: Uint8Array.of(...low, ...high) });
    expect(found(low, [...another, ...low, ...high]).name).toBe("f1");
    expect([found(low, another).name, found(low)]).toEqual(["f1", undefined]);
  });
});

test("options that the machine cannot follow are refused before it runs (slow)", () => {
  expectRefusal(bitslip(["run", "rotation", "--keys", "A"]), /no keys/);
  expectRefusal(bitslip(["run", "rotation", "--screen", file("no.png")]), /no screen/);
  expectRefusal(bitslip(["run", "banking", "--screen", demo]), /should end in .png/);
  expectRefusal(bitslip(["run", "banking", "--press", "1:Meta"]), /no key "Meta"/);
  expectRefusal(bitslip(["run", "banking", "--press", "Space"]), /SECONDS:KEY/);
  expectRefusal(bitslip(["run", "autosync", "--drive-code", file("no")]), /Commodore drive/);
  expect(existsSync(file("no.png"))).toBe(false);
});
