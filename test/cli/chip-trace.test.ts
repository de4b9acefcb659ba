import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { openDisk } from "../../src/formats/open.js";
import { saveDisk } from "../../src/formats/save.js";
import { cpcDisk, cpcSession, stSession } from "../inspect/chip-sessions.js";
import { bitslip, expectRefusal, scratch } from "../support/cli.js";

const file = scratch();
const bytes = saveDisk(cpcDisk(), "edsk");
const image = file("game.dsk", bytes);
const { text, polls } = cpcSession(openDisk(bytes));
const cpc = ["trace", image, "--replay", file("cpc.rec", text)];

test("--commands lists a session in a few lines (slow)", () => {
  const { stdout, stderr } = bitslip([...cpc, "--commands"]);
  expect([stderr, stdout.split("\n").length < 15]).toEqual(["", true]);
  expect(stdout).toContain(`$1200  08 Sense Interrupt Status → 80: no interrupt (${polls} times in `);
  expect(stdout).toMatch(/\$1300 {2}46 Read Data: C=02 H=00 R=C3 .*\n.*→ 40 20 20: .*CRC error/);
  const st = ["trace", image, "--replay", file("st.rec", stSession(openDisk(bytes)))];
  const { events, via } = bitslip([...st, "--commands", "--json", "--break", "failed result"]).json();
  expect([via, events.at(-1)]).toMatchObject(["wd1772", { kind: "result", name: "Read Sector", sector: 0xc3 }]);
});

test("the head's listing has the commands, and neither polls nor registers (slow)", () => {
  const { stdout, status } = bitslip([...cpc, "--break", "failed result", "--turns", "2"]);
  expect([status, stdout.match(/no interrupt/g)?.length, /register/.test(stdout)]).toEqual([0, 1, false]);
  expect(stdout).toMatch(/R=C3 .*, by \$1300\n.* mark A1 A1 A1 FE 02 00 C3 02/);
  expect(stdout).toMatch(/\nbreak on failed result: the computer at \$1300, track 2 .*Read Data → 40 20 20/);
});

test("a CPC image is held by the µPD765, whose VCD has a wire that rises with a failed result (slow)", () => {
  bitslip(["trace", image, "--track", "2", "--vcd", file("turn.vcd")]);
  const vcd = readFileSync(file("turn.vcd"), "latin1");
  const risesOf = (name) => vcd.split(`\n1${new RegExp(`1 (\\w) ${name} `).exec(vcd)[1]}\n`).length - 1;
  expect([risesOf("result"), risesOf("failed")]).toEqual([9, 1]);
});

test("what does not suit the chip is refused (slow)", () => {
  expectRefusal(bitslip([...cpc, "--break", "command restore"]), /no command "restore", only Read Data/);
  expectRefusal(bitslip([...cpc, "--bus"]), /give --commands/);
  expectRefusal(bitslip(["trace", image, "--track", "0", "--commands"]), /goes with --replay/);
  expectRefusal(bitslip(["trace", image, "--track", "0", "--via", "separator", "--break", "result"]), /only a µPD765/);
});

test("the bridge's hosts have their chip's registers (slow)", () => {
  const replies = (lines) =>
    bitslip(["bridge", image], `${lines.join("\n")}\nE 9000\n`)
      .stdout.trim()
      .split("\n");
  // An idle µPD765 shows RQM, and answers an invalid command with $80. A Force Interrupt of $D8 raises INTRQ at once.
  for (const host of ["cpc", "pc"])
    expect(replies([`H ${host} 4000000`, "R 0 0", "W 1 2 1", "R 2 2", "W 9 1 0", "R 900 1"])).toEqual([
      "128",
      "1",
      "128",
    ]);
  for (const host of ["atarist", "bbc"])
    expect(replies([`H ${host} 2000000`, "W 0 1 39", "R 99 1", "R 99 4", "W 100 0 216", "R 900 4"])).toEqual([
      "39",
      "0",
      "1",
    ]);
});
