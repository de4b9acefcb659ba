import fc from "fast-check";
import { expect, test } from "vitest";
import { ACR, DDRB, IER, ORB, T1C_H, T1C_L } from "../../src/chips/via-registers.js";
import { Drive1541 } from "../../src/commodore/1541/drive1541.js";
import { Disk } from "../../src/disk/disk.js";
import { randomSource } from "../support/random.js";

/** With the motor off, goes round a loop of some length, which counts for as long as it sees one thing that is set. */
function idleRom(random) {
  const store = (page, register, value) => [0xa9, value, 0x8d, register, page];
  const start = [
    ...[0xa2, 0xff, 0x9a, ...store(0x18, DDRB, 0x1a), ...store(0x1c, DDRB, 0x6f), ...store(0x1c, ACR, 0x40)],
    ...[...store(0x1c, T1C_L, random(256)), ...store(0x1c, T1C_H, 8 + random(60))],
    ...[...store(0x1c, IER, random(4) ? 0xc0 : 0x7f), 0x58, 0x4c, 0x00, 0xc1],
  ];
  // AND #mask; BEQ or BNE over an INC.
  const countIf = (mask, skip, counter) => [0x29, mask, skip, 2, 0xe6, counter];
  const loop = [
    ...[0xad, ORB, 0x18, ...countIf(0x04, 0xf0, 0x20)],
    ...[0xad, ORB, 0x1c, ...countIf(0x10, 0xd0, 0x21)],
    ...[0xa5, 0x10, ...countIf(0x01, 0xf0, 0x22)],
    ...[...store(0x1c, ORB, 0), 0x48, 0x68, 0xa2, 1 + random(80), 0xca, 0xd0, 0xfd, 0x4c, 0x00, 0xc1],
  ];
  const rom = new Uint8Array(0x4000);
  rom.set(start);
  rom.set(loop, 0x100);
  // Only a debugger goes here: INC and JMP.
  rom.set([0xe6, 0x24, 0x4c, 0x00, 0xc2], 0x200);
  // The handler leaves its traces on the stack, and counts.
  rom.set([0x48, 0xad, T1C_L, 0x1c, 0xe6, 0x23, 0x68, 0x40], 0x3f00);
  rom.set([0x00, 0xc0, 0x00, 0xff], 0x3ffc);
  return rom;
}

test("an idle loop that is remembered from call to call is given up at any change, and ends as plain cycles do", () => {
  fc.assert(
    fc.property(fc.noBias(fc.nat()), (seed) => {
      const random = randomSource(seed);
      const rom = idleRom(random);
      const drives = [0, 1].map(() => new Drive1541({ rom, disk: new Disk({ medium: "commodore" }) }));
      // A debugger keeps the board, and so does not ask the drive for it.
      const boards = drives.map(({ board }) => board);
      boards[1].cpu.takesShortcuts = false;
      const changes = [
        (drive, _, on) => drive.pull(drive.cycle, on * 2),
        (drive, _, on) => Object.assign(drive.disk, { writeProtected: on === 1 }),
        (drive, _, on) => drive.board.ram.fill(on, 0x10, 0x11),
        (_, board, on) => board.setHostLines(on * 2),
        (_, board, on) => board.poke(0x10, on),
        (_, board, on) => board.cpu.jump(on ? 0xc200 : 0xc100),
      ];
      for (let round = 0; round < 12; round++) {
        const change = changes[random(changes.length)];
        for (const on of [1, 0]) {
          const spans = [0, 1, 2].map(() => 200 + random(9000));
          const [fast, plain] = drives.map((drive, i) => {
            change(drive, boards[i], on);
            for (const span of spans) drive.runTo(drive.cycle + span);
            return [boards[i].cpu.save(), boards[i].ram.subarray(0, 0x200).join()];
          });
          expect(fast).toEqual(plain);
        }
      }
    }),
    { seed: 1541, numRuns: 30 },
  );
});

test("an idle loop sees the light change as a disk slides in", () => {
  const [fast, plain] = [true, false].map((takesShortcuts) => {
    const drive = new Drive1541({ rom: idleRom(() => 0), disk: new Disk({ medium: "commodore" }) });
    drive.board.cpu.takesShortcuts = takesShortcuts;
    drive.runTo(5000);
    drive.insert(new Disk({ medium: "commodore" }));
    while (drive.cycle < 800_000) drive.runTo(drive.cycle + 7001);
    return [drive.board.cpu.save(), drive.peek(0x21)];
  });
  expect(fast).toEqual(plain);
});
