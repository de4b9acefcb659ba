import { expect, test } from "vitest";
import { Drive1541, SerialHost } from "../../src/commodore/index.js";
import { bitslip, expectRefusal, scratch } from "../support/cli.js";
import { diskOf, emptyD64 } from "../support/dos.js";

const file = scratch();
const disk = file("disk.d64", emptyD64());
const SAYING = /this program needs Commodore's ROM.*\$D6D3.*--rom FILE/;
const STRAY = "M-E\xd3\xd6";

test("run and trace end there, and say why (slow)", () => {
  const source = file("stray.s", "jmp $D6D3");
  for (const args of [
    ["run", source],
    ["trace", disk, "--run", source, "--turns", "0.001"],
  ]) {
    expect(bitslip(args)).toMatchObject({ status: 1, stdout: expect.stringMatching(SAYING) });
    expect(bitslip([...args, "--json"]).json()).toMatchObject({
      stop: "jam",
      needsRom: expect.stringContaining("$D6D3"),
    });
  }
});

test("so does run, when a C64's program has sent the drive there (slow)", () => {
  const source = `
        .org $C000
start:  jsr take_over
        lda #<text
        ldx #>text
        ldy #$6F
        jsr send_text
:       jmp :-
text:   .byte 5, "M-E", $D3, $D6
        .include "test.inc"
        .include "serial.inc"`;
  const { status, stdout } = bitslip(["run", "--machine", "c64", file("c64.s", source), "--seconds", "9"]);
  expect([status, stdout]).toEqual([1, expect.stringMatching(SAYING)]);
});

test("dos refuses (slow)", () => {
  expectRefusal(bitslip(["dos", disk, "command", "M-E\\xD3\\xD6"]), SAYING);
});

test("bridge warns, and goes on answering", () => {
  const drive = new Drive1541({ disk: diskOf() });
  drive.runUntilReady();
  const lines = [`H c64 ${drive.hostHz}`, "U 0"];
  const pull = drive.pull.bind(drive);
  drive.pull = (cycle, pulled) => {
    lines.push(`W ${cycle} 0 ${pulled}`);
    pull(cycle, pulled);
  };
  new SerialHost(drive).write(15, STRAY);
  const end = drive.cycle + 10_000;
  const { status, stdout, stderr } = bitslip(["bridge", disk], [...lines, `R ${end} 0`, `E ${end}`, ""].join("\n"));
  expect([status, stdout, stderr]).toEqual([0, "0\n", expect.stringMatching(SAYING)]);
});
