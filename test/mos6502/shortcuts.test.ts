import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Cpu, DEVICE } from "../../src/mos6502/cpu.js";
import { OPCODES, OPERAND_BYTES } from "../../src/mos6502/opcodes.js";
import { noise } from "../../src/time/noise.js";
import { randomBytes, randomSource } from "../support/random.js";

const DEVICE_PAGE = 0x18;
const CYCLES = 6000;
const BACKGROUND = randomBytes(0, 0x10000);

/** Random code, rich in device accesses and in short loops that wait on them or on V. */
function program(seed) {
  const random = randomSource(seed);
  const memory = BACKGROUND.slice();
  const branch = (back) => [0x10 | (random(8) << 5), -back & 0xff];
  const code = [];
  while (code.length < 0x600) {
    const [choice, opcode] = [random(12), random(256)];
    const { mnemonic, mode } = OPCODES[opcode];
    const operand = [random(256), random(3) ? 0x08 + random(4) : DEVICE_PAGE - random(2)].slice(0, OPERAND_BYTES[mode]);
    if (choice === 0) code.push(0xb8, 0x50, 0xfe);
    else if (choice === 1) code.push([0x2c, 0xad, 0x6d][random(3)], random(4), DEVICE_PAGE, ...branch(5));
    else if (choice === 2)
      code.push(0xad, random(4), DEVICE_PAGE, 0x10 | (random(8) << 5), 5, 0x2c, random(4), DEVICE_PAGE, ...branch(10));
    else if (choice === 3) code.push(0x20, 0x00, 0x40);
    else if (mode === "rel") code.push(opcode, 0);
    else if (!["jam", "jmp", "jsr", "rts", "rti"].includes(mnemonic) || random(30) === 0) code.push(opcode, ...operand);
  }
  memory.set(code, 0x2000);
  memory.set([0xe8, 0x60, 0x8d, 0x00, DEVICE_PAGE, 0x40], 0x4000);
  memory.set([0x02, 0x40], 0xfffe);
  return memory;
}

/** A device whose registers change every 100 cycles, whose odd values raise IRQ, and which pulses SO. */
function run(seed, takesShortcuts, cuts) {
  // For half of the seeds, some pages change places, so that the next page is not always next in memory.
  const placeOf = (page) => (seed & 0x100 && page & 2 ? page ^ 1 : page) << 8;
  const pages = Int32Array.from({ length: 256 }, (_, page) => (page === DEVICE_PAGE ? DEVICE : placeOf(page)));
  const [code, memory] = [program(seed), new Uint8Array(0x10000)];
  for (let page = 0; page < 256; page++) memory.set(code.subarray(page << 8, (page + 1) << 8), placeOf(page));
  const soCycles = 20 + (seed & 0xff);
  const writes = [];
  const cpu = new Cpu({
    memory,
    readPages: pages,
    writePages: pages,
    read(address) {
      if (address & 0x80) return cpu.dataBus;
      cpu.steadyCycles = 99 - (cpu.cycle % 100);
      return noise(seed + address, Math.floor(cpu.cycle / 100));
    },
    write(address, value) {
      writes.push([cpu.cycle, address, value]);
      cpu.irq = !cpu.irq && (value & 1) === 1;
    },
    nextOverflowCycle: (cycle) => cycle - (cycle % soCycles) + soCycles,
  });
  Object.assign(cpu, { takesShortcuts, overflowCycle: soCycles, p: 0x20, s: 0xff }).jump(0x2000);
  // A quarter of the runs trap some writes, and stop on the way.
  if ((seed & 0x600) === 0) Object.assign(cpu, { trappedBytes: 0x80, stopAddress: 0x2000 + ((seed >> 11) & 0x1ff) });
  const stops = [];
  const states = cuts.map((cycle) => {
    while (cpu.cycle < cycle) {
      cpu.run(cycle);
      if (cpu.stopped) stops.push(cpu.cycle);
    }
    return cpu.save();
  });
  return { states, stops: stops.join(), writes: writes.join(), memory: createHash("md5").update(memory).digest("hex") };
}

test("whole instructions and skipped waits end in the very state that single cycles do, wherever a run is cut (slow)", () => {
  const cuts = fc.array(fc.nat(CYCLES), { maxLength: 12 }).map((list) => [...list.sort((a, b) => a - b), CYCLES]);
  fc.assert(
    fc.property(fc.noBias(fc.nat()), cuts, (seed, at) => {
      const plain = run(seed, false, at);
      expect(run(seed, true, at)).toEqual(plain);
      expect(run(seed, true, [CYCLES]).states[0]).toEqual(plain.states.at(-1));
    }),
    { seed: 6502, numRuns: 600 },
  );
});

test.each([false, true])("code that switches its own bank goes on in the new one (shortcuts: %s)", (takesShortcuts) => {
  const memory = new Uint8Array(0x10100);
  const pages = Int32Array.from({ length: 256 }, (_, page) => (page === DEVICE_PAGE ? DEVICE : page << 8));
  // BIT the device; LDA #bank; JMP *
  memory.set([0x2c, 0x00, DEVICE_PAGE, 0xa9, 1, 0x4c, 0x05, 0xd0], 0xd000);
  memory.set([0x2c, 0x00, DEVICE_PAGE, 0xa9, 2, 0x4c, 0x05, 0xd0], 0x10000);
  const read = () => {
    pages[0xd0] = 0x10000;
    return 0;
  };
  const cpu = new Cpu({ memory, readPages: pages, writePages: pages, read, write() {} });
  Object.assign(cpu, { takesShortcuts }).jump(0xd000);
  cpu.run(100);
  expect(cpu.a).toBe(2);
});

test.each([false, true])("an operand on the next page comes from its new bank (shortcuts: %s)", (takesShortcuts) => {
  const memory = new Uint8Array(0x10100);
  const pages = Int32Array.from({ length: 256 }, (_, page) => (page === DEVICE_PAGE ? DEVICE : page << 8));
  // BIT the device; LDA #bank; JMP *
  memory.set([0x2c, 0x00, DEVICE_PAGE, 0xa9, 1, 0x4c, 0x01, 0xd0], 0xcffc);
  memory.set([2, 0x4c, 0x01, 0xd0], 0x10000);
  const read = () => {
    pages[0xd0] = 0x10000;
    return 0;
  };
  const cpu = new Cpu({ memory, readPages: pages, writePages: pages, read, write() {} });
  Object.assign(cpu, { takesShortcuts }).jump(0xcffc);
  cpu.run(100);
  expect(cpu.a).toBe(2);
});
