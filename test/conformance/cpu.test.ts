import { gunzipSync } from "node:zlib";
import { expect } from "vitest";
import { flatCpu } from "../support/flat-bus.js";
import { corpusBytes, testWith } from "./corpus.js";

const SINGLE_STEPS = "cpu/sst-6502-151x100.json.gz";
const FUNCTIONAL = "cpu/6502_functional_test.bin";

testWith(SINGLE_STEPS)("all 15,100 single-step cases match, bus cycle by bus cycle", () => {
  const cases = Object.values(JSON.parse(gunzipSync(corpusBytes(SINGLE_STEPS)).toString())).flat();
  expect(cases).toHaveLength(15_100);
  const { cpu, memory, log } = flatCpu(true);
  for (const { name, initial, final, cycles } of cases) {
    const { ram, pc, ...registers } = initial;
    for (const [address, value] of ram) memory[address] = value;
    Object.assign(cpu, registers).jump(pc);
    log.length = 0;
    cpu.run(cpu.cycle + cycles.length);
    const { a, x, y, s, p } = cpu;
    const after = { pc: cpu.pc, a, x, y, s, p, ram: final.ram.map(([address]) => [address, memory[address]]) };
    expect({ log, after, ended: cpu.betweenInstructions }, name).toEqual({ log: cycles, after: final, ended: true });
  }
});

testWith(FUNCTIONAL)("Klaus Dormann's functional test reaches its end", () => {
  const { cpu, memory } = flatCpu();
  memory.set(corpusBytes(FUNCTIONAL));
  cpu.jump(0x0400);
  cpu.stopAddress = 0x3469;
  cpu.run(200_000_000);
  expect(cpu.stopped).toBe(true);
});
