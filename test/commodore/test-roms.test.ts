import { expect, test } from "vitest";
import { Drive1541 } from "../../src/commodore/1541/drive1541.js";
import { INCLUDES, TEST_ROMS } from "../../src/commodore/1541/test-roms.js";
import { CellWriter } from "../../src/disk/cells.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { finishInstruction } from "../../src/mos6502/bench.js";
import { bitslip } from "../support/cli.js";

const romNamed = (name) => TEST_ROMS.find((rom) => rom.name === name);

function verdict(name, options = {}) {
  const { source, disk } = romNamed(name);
  const { origin, bytes, symbols } = assemble(source, { include: (file) => INCLUDES[file] });
  const { board } = new Drive1541({ disk: disk(), ...options });
  board.runCpuTo(20_000);
  finishInstruction(board);
  board.memory.set(bytes, origin);
  board.cpu.jump(symbols.get("start"));
  board.runCpuTo(5_000_000);
  finishInstruction(board);
  return ["pass", "fail"].find((label) => symbols.get(label) === board.cpu.pc);
}

const protectedDisk = () => Object.assign(romNamed("rotation").disk(), { writeProtected: true });

function changed(name, track, writer) {
  const disk = romNamed(name).disk();
  disk.setTrack(track, 0, writer?.finish());
  return disk;
}

test.each(TEST_ROMS.map(({ name }) => name))(
  "%s passes, and fails on a killer track that it cannot write (slow)",
  (name) => {
    expect(verdict(name)).toBe("pass");
    const disk = changed(name, 1, new CellWriter().repeat(0xff, 8, 7692));
    expect(verdict(name, { disk: Object.assign(disk, { writeProtected: true }) })).toBe("fail");
  },
);

const solid = () => new CellWriter().repeat(0xff, 8, 5).repeat(0x5a, 8, 7687);

test.each([
  ["rotation", "a slow drive", { rpm: 296 }],
  ["rotation", "a fast drive", { rpm: 304 }],
  ["zones", "a slow drive", { rpm: 295 }],
  ["zones", "a fast drive", { rpm: 305 }],
  ["sync-length", "a slow drive", { rpm: 292 }],
  ["sync-length", "other syncs", { disk: romNamed("rotation").disk() }],
  ["density", "a drive so slow that nothing slips", { rpm: 285 }],
  ["half-tracks", "a disk with no track 2.5", { disk: changed("half-tracks", 2.5, undefined) }],
  ["write-read", "a protected disk", { disk: protectedDisk() }],
  ["weak-bits", "a sound track", { disk: changed("weak-bits", 1, solid()) }],
])("%s fails on %s", (name, _, options) => expect(verdict(name, options)).toBe("fail"));

test("`run` finds a test ROM by name (slow)", () => {
  const run = bitslip(["run", "rotation", "--json"]);
  expect([run.status, run.json().stop]).toEqual([0, "pass"]);
});
