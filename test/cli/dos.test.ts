import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { bitslip, scratch } from "../support/cli.js";
import { block, emptyD64, filesOf } from "../support/dos.js";
import { randomBytes } from "../support/random.js";

const file = scratch();
const dos = (...args) => bitslip(["dos", ...args]);

test("saves a file, lists it, loads it by a name in either case, and scratches it (slow)", () => {
  const disk = file("disk.d64", emptyD64());
  const bytes = randomBytes(1, 600);
  expect(dos(disk, "save", file("Café, notes.seq", bytes), "-o", disk).status).toBe(0);
  expect(filesOf(readFileSync(disk))).toMatchObject([{ name: "CAFE- NOTES", type: 0x81, bytes }]);
  expect(dos(disk, "dir").stdout).toBe('0 "TEST            " 01 2A\n3    "CAFE- NOTES"      SEQ\n661 BLOCKS FREE.\n');
  expect(dos(disk, "load", "cafe*", "-o", file("out.bin"), "--json").json()).toMatchObject({ code: 0, bytes: 600 });
  expect(new Uint8Array(readFileSync(file("out.bin")))).toEqual(bytes);

  const before = readFileSync(disk);
  const scratched = dos(disk, "command", "s:c*");
  expect(scratched).toMatchObject({ status: 0, stdout: "01, FILES SCRATCHED,01,00\n" });
  expect(scratched.stderr).toContain("not kept");
  expect(readFileSync(disk).equals(before)).toBe(true);
});

test("a DOS error is exit 1, and nothing is written (slow)", () => {
  const d64 = emptyD64();
  block(d64, 18, 0)
    .fill(0, 4, 4 * 18)
    .fill(0, 4 * 20, 4 * 36);
  const disk = file("small.d64", d64);
  const full = dos(disk, "save", file("big.prg", randomBytes(1, 6000)), "--name", "big", "-o", disk);
  expect(full).toMatchObject({ status: 1, stdout: "72, DISK FULL,00,00\n" });
  expect(readFileSync(disk).equals(d64)).toBe(true);
  expect(dos(disk, "load", "none", "-o", file("none.prg"))).toMatchObject({
    status: 1,
    stdout: "62, FILE NOT FOUND,00,00\n",
  });
  expect(existsSync(file("none.prg"))).toBe(false);
});

test("a name's control characters are spelled out, and can be typed that way (slow)", () => {
  const disk = file("odd.d64", emptyD64());
  dos(disk, "save", file("a.prg", "AB"), "--name", "\\x1b[2j£\\xC1", "-o", disk);
  expect(filesOf(readFileSync(disk))[0].name).toBe("\x1b[2J\\\xc1");
  expect(dos(disk, "dir", "--json").json().files[0].name).toBe("\\x1B[2J£\\xC1");
});

test.each([
  [["load"], "needs a NAME"],
  [["load", "é"], 'a C64 has no "é"'],
  [["dir", "--rom", file("short.rom", "ROM")], "16384 bytes"],
  [["save", file("missing.prg")], "no such file"],
])("%j is refused", (args, cause) => {
  const { status, stderr } = dos(file("plain.d64", emptyD64()), ...args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
});

test("the example runs (slow)", () => {
  const output = execFileSync(process.execPath, ["examples/dos.mjs"], { encoding: "utf8" });
  expect(output).toContain('1    "HELLO"            PRG\n663 BLOCKS FREE.\nUint8Array(3) [ 0, 192, 96 ]\n62, FILE NOT');
});
