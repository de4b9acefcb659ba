import { expect } from "vitest";
import { Drive1541 } from "../../src/commodore/1541/drive1541.js";
import { JobQueue, SEEK } from "../../src/commodore/1541/job-queue.js";
import { openDisk } from "../../src/formats/open.js";
import { finishInstruction, runToStop } from "../../src/mos6502/bench.js";
import { corpusBytes, STOCK_1541_ROM, testWith } from "./corpus.js";

/** Part of a C64 program, by its address there. */
const part = (prg, address, length) => prg.subarray(address - 0x7ff, address - 0x7ff + length);

// VICE's viavarious: for each program its sub-tests, where they are, and their length.
const VIA_TESTS = [
  ...Object.entries({ 1: 8, 2: 12, 3: 12, "3a": 8, 4: 24, 5: 18, 9: 12 }).map(([n, count]) => [n, count, 0x0cae, 0x20]),
  ...["10", "11", "12"].map((n) => [n, 8, 0x0cce, 0x40]),
  ...Object.entries({ 13: 8, 14: 8, 20: 12, 21: 12 }).map(([n, count]) => [n, count, 0x0d00, 0x40]),
];

for (const [n, count, address, length] of VIA_TESTS) {
  const [prg, dump] = [`vice/via${n}.prg`, `vice/via${n}ref.bin`];
  for (let i = 0; i < count; i++) {
    testWith(prg, dump)(`via${n} sub-test ${i} equals a real drive's dump`, () => {
      const drive = new Drive1541();
      drive.runUntilReady();
      const { board } = drive;
      finishInstruction(board);
      board.memory.set(part(corpusBytes(prg), 0x0b93, length === 0x20 ? 0xe8 : 0x108), 0x300);
      board.memory.set(part(corpusBytes(prg), address + i * length, length), 0x3c6);
      board.cpu.jump(0x366);
      expect(runToStop(board, new Map([[0x31b, "until"]]), board.cpu.cycle + 100_000)).toBe("until");
      expect(Buffer.from(board.memory.subarray(0x700, 0x800)).toString("hex")).toBe(
        Buffer.from(corpusBytes(dump).subarray(2 + 256 * i, 258 + 256 * i)).toString("hex"),
      );
    });
  }
}

for (const [track, name] of [
  [17, "vice/expected_t1-17.bin"],
  [19, "vice/expected_t18-35.bin"],
]) {
  const needs = [name, "vice/hlstest.prg", "commodore/vice-hlstest.g64", STOCK_1541_ROM];
  testWith(...needs)(`hlstest counts the right bytes on track ${track}, wherever the disk starts`, () => {
    const [bytes, prg, g64, rom] = needs.map(corpusBytes);
    for (let delay = 0; delay < 20; delay++) {
      const drive = new Drive1541({ rom, disk: openDisk(g64) });
      expect(new JobQueue(drive).run(SEEK, 18)).toBe("good");
      const { board } = drive;
      board.runCpuTo(board.cpu.cycle + delay * 10_007);
      while (!board.cpu.aboutToExecute || board.cpu.p & 4) board.runCpuTo(board.cpu.cycle + 1);
      board.memory.set(prg.subarray(0x24d, 0x24d + 160), 0x300);
      board.memory.set([0x20, 0x4e, 0x03], 0x700);
      drive.poke(0x205, track);
      board.cpu.jump(0x700);
      expect(runToStop(board, new Map([[0x703, "until"]]), board.cpu.cycle + 10_000_000)).toBe("until");
      expect([...board.memory.subarray(0x4c0, 0x500)]).toEqual([...bytes.subarray(-64)]);
    }
  });
}
