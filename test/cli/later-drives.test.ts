import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { openDisk, saveDisk } from "../../src/index.js";
import { bootSystemFor, computerWith, hostedSystemFor, systemFor, systemOfHost } from "../../src/systems/choose.js";
import { findRom } from "../../src/systems/find-roms.js";
import { ROM_1541, ROM_1571, ROM_1581 } from "../../src/systems/roms.js";
import { bitslip, expectRefusal, scratch } from "../support/cli.js";
import { CHECK_1571, d71Block, randomD71, randomD81 } from "../support/later-disks.js";

const file = scratch();
const d64 = file("a.d64", new Uint8Array(174_848));
const d71 = file("a.d71", randomD71({ [d71Block(53, 5)]: 2 }));
const d81 = file("a.d81", randomD81());
const opened = (path) => openDisk(readFileSync(path), { name: path });
const as = (path, format) => openDisk(saveDisk(opened(path), format), { name: `a.${format}` });

/** Only the instructions by which a drive's ROM is known, and a reset vector. */
function romWith(byteCount, code) {
  const rom = new Uint8Array(byteCount).fill(0xea);
  rom.set(Buffer.from(code, "latin1"), byteCount - 0x1000);
  return rom;
}
const rom1541 = romWith(0x4000, "\xad\x01\x1c");
const rom1571 = romWith(0x8000, "\xad\x01\x1c\x8d\x0c\x40 DOS 157\xb1");
const rom1581 = romWith(0x8000, "\xad\x03\x60");

test("a drive is chosen by the disk, or else by the ROM (slow)", () => {
  const idsFor = (disk, rom?) =>
    [
      systemFor(disk, undefined, rom),
      hostedSystemFor(disk, undefined, rom),
      bootSystemFor(disk, undefined, rom),
      computerWith("c64", undefined, { disk, rom }),
      systemOfHost("c64", undefined, { disk, rom }),
    ].map(({ controller }) => controller.id);
  const all = (id) => Array(5).fill(id);
  const g71 = as(d71, "g71");
  expect([d64, d71, d81].map((path) => idsFor(opened(path)))).toEqual(["1541", "1571", "1581"].map(all));
  expect([idsFor(g71), idsFor(g71, rom1571), idsFor(opened(d64), rom1571)]).toEqual(["1541", "1571", "1571"].map(all));
  expect(idsFor(as(d81, "hfe"))).toEqual(["separator", "1581", "1581", "1581", "1581"]);
});

test("each ROM is found by its content, and half of a 1571's is not a 1541's", () => {
  const files = [rom1571.subarray(0x4000), rom1581, rom1571, rom1541].map((bytes, i) => ({ name: `${i}`, bytes }));
  expect([ROM_1541, ROM_1571, ROM_1581].map((rom) => findRom(rom, files).name)).toEqual(["3", "2", "1"]);
});

test.each([
  [["read", d81, "--via", "1571"], /not go into a 1571; the 1581 takes it/],
  [["dos", d71, "dir", "--via", "1581"], /not go into a 1581; the 1571 takes it/],
  [["run", "--disk", d81, "--machine", "1541"], /not go into a 1541; the 1581 takes it/],
  [["read", d64, "--rom", file("1581.bin", rom1581)], /a 1581's ROM, and the drive is a 1541/],
  [["trace", d71, "--track", "1", "--drive-ram", "0x8000"], /only the 1541 takes more RAM/],
  [["read", d64, "--drive-ram", "0x8000,0x3000"], /0x2000, 0x4000/],
])("%j is refused (slow)", (args, cause) => expectRefusal(bitslip(args), cause));

test("a 1541 says that it gives one side, and a 1571 traces the other (slow)", () => {
  const traced = (...args) => bitslip(["trace", d71, "--track", "3", "--turns", "0.02", "--json", ...args]).json();
  expect(traced("--via", "1541").warnings).toEqual([expect.stringMatching(/first side.*1571 reads both/)]);
  expect(traced("--head", "1")).toMatchObject({ via: "1571", head: 1, syncs: 2, warnings: [] });
});

test("run counts a 1571's seconds at either speed (slow)", () => {
  const run = (...args) =>
    bitslip(["run", file("check.s", CHECK_1571), "--disk", d71, "--boot", "0", "--json", ...args]).json();
  expect(run("--seconds", "0.2")).toMatchObject({
    stop: "cycles",
    seconds: expect.closeTo(0.2, 5),
    cycles: expect.closeTo(200_000, -2),
  });
  // The delay takes 0.33 s, and two turns 0.4.
  expect(run()).toMatchObject({ stop: "pass", seconds: expect.closeTo(0.73, 1), tracks: [18.5, 18] });
});

test("the bridge gives SRQ only to a c128, and a parallel cable its own registers (slow)", () => {
  const sent = (machine, lines, ...args) => bitslip(["bridge", ...args], `H ${machine} 1000000\n${lines}\nE 99\n`);
  expect(sent("c128", "W 0 0 15", d81).status).toBe(0);
  expectRefusal(sent("c64", "W 0 0 8", d81), /7 at most/);
  expectRefusal(sent("c64", "W 0 0 8", "--parallel-cable"), /7 at most/);
  const recording = file("cable.rec");
  const extras = ["--parallel-cable", "--drive-ram", "$8000", "--record", recording];
  expect(sent("c64", "W 0 1 255\nW 1 2 0\nR 2 1\nR 3 2", d64, ...extras).stdout).toBe("0\n0\n");
  expect(readFileSync(recording, "utf8")).toContain("# ram 32768\n# cable parallel\n");
  expect(bitslip(["trace", d64, "--replay", recording, "--json"]).json()).toMatchObject({ stop: "end", warnings: [] });
});

test("dos formats both sides of a D71 (slow)", () => {
  const path = file("b.d71", new Uint8Array(349_696));
  expect(bitslip(["dos", path, "command", "N:NEW,01", "-o", path]).status).toBe(0);
  expect(bitslip(["dos", path, "dir", "--json"]).json().blocksFree).toBe(1328);
});

test("saving a 1581's disk while its motor is on warns of its cache (slow)", () => {
  const warningsAfter = (portA) => {
    const program = file("motor.s", `sei\n lda #${portA}\n sta $4000\n jmp *`);
    const args = ["--machine", "1581", "--disk", d81, "--cycles", "100", "-o", file("cached.d81"), "--json"];
    return bitslip(["run", program, ...args]).json().warnings;
  };
  expect([warningsAfter(0), warningsAfter(4)]).toEqual([[expect.stringContaining("cache")], []]);
});
