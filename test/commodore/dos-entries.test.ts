import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { bytes as OUR_ROM } from "../../roms/1541/firmware.s?image";
import LABELS from "../../roms/1541/firmware.s?symbols";
import { hex } from "../../src/base/bytes.js";
import { gatesOf } from "../../src/commodore/drive/gates.js";
import { Drive1541, SerialHost } from "../../src/commodore/index.js";
import { Inspector } from "../../src/inspect/index.js";
import { connect, diskOf, upload } from "../support/dos.js";
import { benchFor, ENTRY_CASES, runCase } from "../support/entry-cases.js";

const rowsOf = (model: number) =>
  [...readFileSync(`roms/${model}/entries.inc`, "utf8").matchAll(/^ +row (\w+), \$(\w+),.*? ; (.*)$/gm)].map(
    ([, kind, digits, contract]) => ({ kind, address: Number.parseInt(digits, 16), contract }),
  );
const ROWS = rowsOf(1541);

describe("the table of entry points", () => {
  test("has a case for each row, and a row for each case", () => {
    expect(new Set(ENTRY_CASES.flatMap(({ at }) => at))).toEqual(new Set(ROWS.map(({ address }) => address)));
  });

  test.each(ENTRY_CASES.flatMap((each) => each.at.map((address) => [hex(address, 4), each, address])))(
    "keeps the contract of %s (%#) (slow)",
    (_, each, address) => expect(runCase(benchFor(), each, address)).toEqual(each.see),
  );

  test("is in the manual; `npm test -- -u` writes it there", async () => {
    const path = "docs/dos-entries.md";
    const lines = (wanted) =>
      ROWS.filter(({ kind }) => kind === wanted).map(
        ({ address, contract }) => `| $${hex(address, 4)} | ${contract} |`,
      );
    const [preface] = readFileSync(path, "utf8").split("## To call");
    const tables = [
      ...["## To call", "", "| address | what it does |", "|---|---|", ...lines("CALL"), ""],
      ...["## To read", "", "| address | what it holds |", "|---|---|", ...lines("READ"), ""],
      ...[1571, 1581].flatMap((model) => [
        ...[`## In a ${model}`, "", "| address | to | what it does or holds |", "|---|---|---|"],
        ...rowsOf(model).map(
          ({ kind, address, contract }) => `| $${hex(address, 4)} | ${kind.toLowerCase()} | ${contract} |`,
        ),
        "",
      ]),
    ];
    await expect(preface + tables.join("\n")).toMatchFileSnapshot(`../../${path}`);
  });
});

/** Runs a program at $0500, and gives the addresses of the `needsRom` events. */
function straysOf(source: string, options = {}) {
  const { host, drive } = connect(diskOf(), options);
  const strays = [];
  drive.on("needsRom", ({ address }) => strays.push(address));
  if (options.isWatched) new Inspector(drive).watch("memory", () => {});
  upload(host, `.org $0500\n${source.replaceAll(" / ", "\n")}`);
  host.write(15, "M-E\x00\x05");
  drive.runTo(drive.cycle + 1_000_000);
  return { host, drive, strays };
}

describe("uploaded code that goes to another address of the ROM", () => {
  test.each([
    ["JMP", "jmp $D6D3", 0xd6d3],
    ["JSR", "jsr $C5AC", 0xc5ac],
    ["a vector", "jmp (to) / to: .word $E9A6", 0xe9a6],
    ["RTS", "lda #$F3 / pha / lda #$76 / pha / rts", 0xf377],
    ["RTI", "lda #$F3 / pha / lda #$77 / pha / php / rti", 0xf377],
    ["the mirror", "jmp $8100", 0x8100],
    ["a table", "jsr $F8A0", 0xf8a0],
    ["a job", "lda #$4C / sta $0600 / lda #$34 / sta $0601 / lda #$D2 / sta $0602 / lda #$D0 / sta $03 / rts", 0xd234],
  ])("by %s stops the drive, with one event (slow)", (_, source, address) => {
    for (const isWatched of [false, true]) {
      const { drive, strays } = straysOf(source, { isWatched });
      expect([strays, drive.board.cpu.jammed]).toEqual([[address], true]);
    }
  });

  test("runs none of our code, wherever it lands, on either path of the CPU (slow)", () => {
    const ready = connect(diskOf()).drive.save();
    const drive = new Drive1541();
    const calls = new Set(ROWS.filter(({ kind }) => kind === "CALL").map(({ address }) => address));
    for (const label of ["command_returned", "interrupt_served", "job_tried", "format_gate"]) calls.add(LABELS[label]);
    expect(gatesOf(OUR_ROM)).toEqual(calls);
    const strays = [];
    drive.on("needsRom", ({ address }) => strays.push(address));
    const tried = [];
    for (let address = 0xc000; address <= 0xffff; address += 37) {
      if (calls.has(address)) continue;
      drive.restore(ready);
      drive.board.cpu.takesShortcuts = address % 2 === 0;
      new SerialHost(drive).write(15, Uint8Array.of(0x4d, 0x2d, 0x45, address, address >> 8));
      drive.runTo(drive.cycle + 5000);
      tried.push(address);
    }
    expect(strays).toEqual(tried);
  });

  test("is named to a host that waits, until a reset; and a state keeps that", () => {
    const { host, drive } = straysOf("sei / lda #2 / sta $1800 / jmp $D6D3");
    const other = new Drive1541();
    other.restore(drive.save());
    for (const each of [host, new SerialHost(other)]) {
      expect(() => each.status()).toThrow(/needs Commodore's ROM.*\$D6D3/);
    }
    drive.reset(drive.cycle);
    drive.runUntilReady();
    expect(host.status().code).toBe(73);
  });

  test("is told in the same cycle to a host that polls the bus", () => {
    const cycles = [1, 100_000].map((stride) => {
      const { host, drive } = connect(diskOf());
      const seen = [];
      drive.on("needsRom", ({ cycle }) => seen.push(cycle));
      upload(host, ".org $0500\nldx #0\n: dex\nbne :-\njmp $D6D3");
      host.write(15, "M-E\x00\x05");
      for (let end = drive.cycle + 10_000; drive.cycle < end; ) drive.lines(drive.cycle + stride);
      return seen;
    });
    expect([cycles[0].length, cycles[0]]).toEqual([1, cycles[1]]);
  });

  test("is let through by any other ROM", () => {
    const rom = OUR_ROM.slice().fill(0, 0x3f10, 0x3f16);
    rom.set([0xe6, 0x14, 0x60], 0x3ff0); // INC $14, RTS
    const { drive, strays } = straysOf("jmp $FFF0", { rom });
    expect([strays, drive.peek(0x14)]).toEqual([[], 1]);
  });
});

test("a job's code may end the interrupt itself, and so return into the ROM (slow)", () => {
  const post = "lda #$D0 / sta $03 / rts / .res $0600 - *";
  const job = "lda #1 / sta $03 / pla / pla / pla / tay / pla / tax / pla / rti";
  for (const isWatched of [false, true]) {
    const { host, drive, strays } = straysOf(`${post} / ${job}`, { isWatched });
    expect([strays, drive.peek(3), host.status().code]).toEqual([[], 1, 0]);
  }
});

test("uploaded code may be interrupted, and may read the ROM; its own JAM is no call for a ROM", () => {
  expect(straysOf("cli / : lda $D6D3 / jmp :-")).toMatchObject({ strays: [], drive: { needsRom: undefined } });
  const { drive, strays } = straysOf(".byte 2");
  expect([strays, drive.board.cpu.jammed, drive.needsRom]).toEqual([[], true, undefined]);
});
