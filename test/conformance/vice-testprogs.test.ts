// The CIA and interrupt tests of VICE's test programs, which compare with real machines. They are not in the corpus:
// set BITSLIP_VICE_TESTPROGS to a checkout of libsidplayfp/VICE-testprogs.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { C64 } from "../../src/commodore/c64/index.js";
import { Drive1541 } from "../../src/commodore/index.js";
import { C64_ROMS, c64Roms, testWith } from "./corpus.js";

const bench = join(process.env.BITSLIP_VICE_TESTPROGS ?? "", "testbench");
const list = join(bench, "c64-testlist.in");

const WANTED = /^\.\.\/(CIA|interrupts)\/|Lorenz.*,(cia|irq|nmi|cnt|flip|oneshot|icr|imr|loadth|cpu|mmu)/;
/** Tests of other machines and chips, and one that is meant to hang. */
const OTHERS = /cia-new|ntsc|4485|expect:/;
/** docs/computers.md says why. */
const FAILING = /irq-ack-vicii/;

const lines = existsSync(list) ? readFileSync(list, "utf8").split("\n") : [];
const programs = lines.filter((line) => WANTED.test(line) && line.includes(",exitcode,") && !OTHERS.test(line));
if (programs.length === 0) test.skip("VICE's test programs", () => {});

for (const line of programs) {
  const [folder, name, , cycles] = line.split(",");
  const passes = !FAILING.test(name);
  testWith(...C64_ROMS)(`${folder.slice(3)}${name} ${passes ? "passes" : "is known to fail"}`, () => {
    const c64 = new C64(new Drive1541(), c64Roms());
    c64.autostart(readFileSync(join(bench, folder, name)));
    while (c64.verdict === undefined && c64.cycle < Number(cycles) + 3e6) c64.runTo(c64.cycle + 50_000);
    expect(c64.verdict === 0).toBe(passes);
  });
}
