import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { assemble } from "../../src/mos6502/assembler.js";
import { disassemble } from "../../src/mos6502/disassembler.js";
import { scratch } from "../support/cli.js";
import { hasProgram } from "./corpus.js";

const file = scratch();
const withCa65 = test.skipIf(!hasProgram("ca65"));
/** Test ROMs include the firmware's names for the hardware. */
const SHARED = ["roms/1541", "roms/c64"];

function compare(path) {
  const include = (name) => {
    const folder = [dirname(path), ...SHARED].find((each) => existsSync(join(each, name)));
    return readFileSync(join(folder, name), "utf8");
  };
  const { origin, bytes } = assemble(readFileSync(path, "utf8"), { name: path, include });
  const layout = file("layout.cfg", `MEMORY { M: start = ${origin}, size = $10000; } SEGMENTS { CODE: load = M; }`);
  execFileSync("ca65", ["--cpu", "6502X", ...SHARED.flatMap((each) => ["-I", each]), "-o", file("out.o"), path]);
  execFileSync("ld65", ["-C", layout, "-o", file("out.bin"), file("out.o")]);
  expect(Buffer.from(bytes).toString("hex")).toBe(readFileSync(file("out.bin")).toString("hex"));
}

// A program has an origin; the other files are included by one.
const programs = readdirSync("roms", { recursive: true })
  .map((name) => join("roms", name))
  .filter((path) => path.endsWith(".s") && /^\s*\.org\b/m.test(readFileSync(path, "utf8")));

withCa65.each(programs)("%s assembles as it does with ca65", compare);

withCa65("every opcode assembles as it does with ca65", () => {
  const lines = Array.from({ length: 256 }, (_, opcode) => disassemble((at) => [opcode, 0x34, 0x12][at], 0).text);
  compare(file("opcodes.s", lines.map((line) => line.replace(/^(b[^ir].|b[pm].|bne) .*/, "$1 *")).join("\n")));
});
