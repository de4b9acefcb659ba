import { expect, test } from "vitest";
import { assemble } from "../../src/mos6502/assembler.js";
import { flatCpu } from "../support/flat-bus.js";

const HANDLER = 0x9000;

function load(source, registers = {}) {
  const rig = flatCpu(true);
  rig.memory.set(assemble(source, { origin: 0x200 }).bytes, 0x200);
  rig.memory.set([0, 0xa0, 0, 0x02, 0, HANDLER >> 8], 0xfffa);
  rig.memory.fill(0xea, HANDLER, HANDLER + 16);
  Object.assign(rig.cpu, { s: 0xff, p: 0x20, ...registers }).jump(0x200);
  return rig;
}

/** The return address that an IRQ pushes, if the line falls before cycle `at`. */
function interruptedAt(source, at, registers = {}) {
  const { cpu, memory } = load(source, registers);
  cpu.run(at);
  cpu.irq = true;
  cpu.stopAddress = HANDLER;
  cpu.run(40);
  return memory[0x1fe] | (memory[0x1ff] << 8);
}

test("an IRQ is taken after the instruction in whose last cycle but one it was low", () => {
  expect([0, 1, 2, 3].map((at) => interruptedAt("lda $1234\nnop\nnop", at))).toEqual([0x203, 0x203, 0x203, 0x204]);
});

test("a taken branch that stays in its page polls only in its first cycle", () => {
  expect([0, 1, 2].map((at) => interruptedAt("bne *+2\nnop\nnop", at))).toEqual([0x202, 0x203, 0x203]);
});

test("CLI and SEI act one instruction late", () => {
  expect(interruptedAt("cli\nnop\nnop", 0, { p: 0x24 })).toBe(0x202);
  expect(interruptedAt("sei\nnop\nnop", 0)).toBe(0x201);
});

test("an NMI takes over a BRK that has begun, and B stays set", () => {
  const { cpu, memory } = load("brk");
  cpu.run(3);
  cpu.nmi();
  cpu.run(7);
  expect([cpu.pc, memory[0x1fd] & 0x10]).toEqual([0xa000, 0x10]);
});

test("reset takes seven cycles, and drops S by three without writing", () => {
  const { cpu, log } = load("nop");
  cpu.reset();
  cpu.run(7);
  expect([cpu.pc, cpu.s, cpu.p & 4, cpu.aboutToExecute]).toEqual([0x200, 0xfc, 4, true]);
  expect(log.map(([, , kind]) => kind)).toEqual(Array(7).fill("read"));
});

test("BVC sees an edge on SO that comes before its second cycle", () => {
  const leftAt = (overflowCycle) => {
    const { cpu } = load("bvc *\nnop", { overflowCycle, stopAddress: 0x202 });
    while (cpu.pc !== 0x202 || !cpu.aboutToExecute) cpu.run(100);
    return cpu.cycle;
  };
  expect([4, 5, 6, 7, 8].map(leftAt)).toEqual([5, 8, 8, 8, 11]);
});

// Worked by hand from "NMOS 6510 Unintended Opcodes". Each: source, registers and $10 before; then after, and cycles.
test.each([
  ["slo $10", { a: 0x01 }, 0xc0, { a: 0x81, p: 0xa1 }, 0x80, 5],
  ["rla $10", { a: 0x0f, p: 0x21 }, 0x81, { a: 0x03, p: 0x21 }, 0x03, 5],
  ["sre $10", { a: 0x01 }, 0x03, { a: 0x00, p: 0x23 }, 0x01, 5],
  ["rra $10", { a: 0x10 }, 0x03, { a: 0x12, p: 0x20 }, 0x01, 5],
  ["dcp $10", { a: 0x04 }, 0x05, { a: 0x04, p: 0x23 }, 0x04, 5],
  ["isc $10", { a: 0x10, p: 0x21 }, 0x04, { a: 0x0b, p: 0x21 }, 0x05, 5],
  ["sax $10", { a: 0x3c, x: 0x0f }, 0, { p: 0x20 }, 0x0c, 3],
  ["lax $10", {}, 0x80, { a: 0x80, x: 0x80, p: 0xa0 }, 0x80, 3],
  ["anc #$80", { a: 0xff }, 0, { a: 0x80, p: 0xa1 }, 0, 2],
  ["alr #$03", { a: 0xff }, 0, { a: 0x01, p: 0x21 }, 0, 2],
  ["arr #$80", { a: 0xff, p: 0x21 }, 0, { a: 0xc0, p: 0xe1 }, 0, 2],
  ["axs #$01", { a: 0x0f, x: 0x3c }, 0, { x: 0x0b, p: 0x21 }, 0, 2],
  [".byte $bb, $10, 0", { s: 0xf0 }, 0x3c, { a: 0x30, x: 0x30, s: 0x30 }, 0x3c, 4],
  [".byte $9e, $10, 0", { x: 0xff }, 0, {}, 0x01, 5],
  // Past a page, the value stored becomes the address's high byte.
  [".byte $9c, $ff, $02", { x: 0x11, y: 0x04 }, 0xaa, {}, 0x00, 5],
  [".byte $d3, $20", { a: 1 }, 0, {}, 0, 8],
])("undocumented: %s", (source, before, operand, after, stored, cycles) => {
  const { cpu, memory } = load(source, before);
  memory[0x10] = operand;
  do cpu.run(cpu.cycle + 1);
  while (!cpu.betweenInstructions);
  expect({ ...cpu.save(), stored: memory[0x10] }).toMatchObject({ ...after, stored, cycle: cycles });
});

test("a JAM holds the CPU, IRQ or not, until reset", () => {
  const { cpu } = load(".byte 2");
  cpu.run(2);
  cpu.irq = true;
  cpu.run(100);
  expect(cpu.jammed).toBe(true);
  cpu.reset();
  cpu.run(107);
  expect([cpu.jammed, cpu.pc]).toEqual([false, 0x200]);
});
