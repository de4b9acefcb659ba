// Expected values are the MOS data sheet's. The cycles of each delay are held to real chips in test/conformance.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Cia } from "../../src/chips/cia/cia.js";
import {
  CRA,
  CRB,
  DDRA,
  ICR,
  PRA,
  PRB,
  SDR,
  TA_HI,
  TA_LO,
  TB_HI,
  TB_LO,
  TOD_10THS,
} from "../../src/chips/cia/registers.js";
import { randomSource } from "../support/random.js";

/** Writes each pair of a register and a value, four cycles apart. */
function ciaWith(...pairs: number[][]) {
  const cia = new Cia();
  for (const [register, value] of pairs) cia.write(cia.cycle + 4, register, value);
  return cia;
}

function cyclesWhen(cia, count: number, holds) {
  const cycles = [];
  for (const end = cia.cycle + count; cia.cycle < end; cia.runTo(cia.cycle + 1)) if (holds()) cycles.push(cia.cycle);
  return cycles;
}
const gapsOf = (cycles) => [...new Set(cycles.slice(1).map((cycle, i) => cycle - cycles[i]))];

test("a port reads its pins, whichever way they point", () => {
  const cia = ciaWith([DDRA, 0x0f], [PRA, 0x35]);
  cia.inputA = 0xbe;
  expect([cia.outputA, cia.read(20, PRA)]).toEqual([0xf5, 0xb4]);
  cia.read(30, PRB);
  expect(cyclesWhen(cia, 5, () => !cia.pc)).toEqual([31]);
});

test("a timer's period is its latch plus one, on PB6 as a pulse or a square wave", () => {
  const pulsing = ciaWith([TA_LO, 9], [TA_HI, 0], [CRA, 0x13]);
  expect(gapsOf(cyclesWhen(pulsing, 100, () => pulsing.outputB & 0x40))).toEqual([10]);
  const toggling = ciaWith([TA_LO, 9], [TA_HI, 0], [CRA, 0x17]);
  toggling.runTo(50);
  expect(cyclesWhen(toggling, 200, () => toggling.outputB & 0x40)).toHaveLength(100);
});

test("a one-shot stops itself, with the latch back in its counter", () => {
  const cia = ciaWith([TB_LO, 0x34], [TB_HI, 0x12], [CRB, 0x19]);
  expect([ICR, CRB, TB_LO, TB_HI].map((register) => cia.read(9000, register))).toEqual([2, 0x08, 0x34, 0x12]);
  expect(cia.read(99_000, ICR)).toBe(0);
});

test("timer B counts timer A, and either counts CNT", () => {
  const chained = ciaWith([TA_LO, 4], [TA_HI, 0], [TB_LO, 6], [TB_HI, 0], [CRB, 0x53], [CRA, 0x11]);
  expect(gapsOf(cyclesWhen(chained, 500, () => chained.outputB & 0x80))).toEqual([5 * 7]);
  const counting = ciaWith([TA_LO, 50], [TA_HI, 0], [TB_LO, 60], [TB_HI, 0], [CRA, 0x31], [CRB, 0x31]);
  for (let edge = 0; edge < 14; edge++) counting.setSerialPins(100 + 9 * edge, edge % 2 === 1, true);
  expect([counting.read(900, TA_LO), counting.read(901, TB_LO)]).toEqual([43, 53]);
});

test("a flag interrupts only through the mask, and a read clears both", () => {
  const cia = new Cia();
  cia.pulseFlag(5);
  cia.write(10, ICR, 0x81);
  cia.runTo(20);
  expect([cia.irq, cia.peek(ICR)]).toEqual([false, 0x10]);
  cia.write(20, ICR, 0x90);
  cia.runTo(30);
  expect([cia.irq, cia.read(30, ICR), cia.irq, cia.read(40, ICR)]).toEqual([true, 0x90, false, 0]);
});

test("one chip's serial port sends bytes to another's, at half of timer A's rate", () => {
  const sender = ciaWith([TA_LO, 4], [TA_HI, 0], [CRA, 0x51], [SDR, 0xc5], [SDR, 0x3a]);
  const receiver = new Cia();
  const got = [];
  for (let cycle = sender.cycle; cycle < 400; cycle++) {
    sender.runTo(cycle);
    receiver.setSerialPins(cycle, sender.cnt, sender.sp);
    if (receiver.read(cycle, ICR) & 8) got.push([cycle, receiver.peek(SDR)]);
  }
  expect(got.map(([, byte]) => byte)).toEqual([0xc5, 0x3a]);
  expect([got[1][0] - got[0][0], sender.peek(ICR) & 8]).toEqual([8 * 2 * 5, 8]);
});

// The data sheet has a host that stays a byte ahead send with no break.
test("a byte that is written on the last one's flag goes straight to the shifter, so that another can wait", () => {
  const cia = ciaWith([TA_LO, 49], [TA_HI, 0], [CRA, 0x51], [SDR, 1]);
  const flagCycles = [];
  for (let cycle = cia.cycle; cycle < 4000; cycle++) {
    if (cia.read(cycle, ICR) & 8) flagCycles.push(cycle);
    if (cycle === flagCycles[0] + 6) cia.write(cycle, SDR, 2);
    if (cycle === flagCycles[0] + 12) cia.write(cycle, SDR, 3);
  }
  expect(flagCycles.map((cycle) => cycle - flagCycles[0])).toEqual([0, 800, 1600]);
});

// As measured on real chips, by VICE's cia-sdr-icr.
test.each([
  [false, 8],
  [true, 0],
])("a port that is turned inward with CNT %s has the flag %i when it is turned outward again", (cnt, flag) => {
  const cia = ciaWith([TA_LO, 49], [TA_HI, 0], [CRA, 0x51], [SDR, 1]);
  cia.runTo(200);
  for (const level of [!cnt, cnt]) while (cia.cnt !== level) cia.runTo(cia.cycle + 1);
  cia.write(cia.cycle + 20, CRA, 0);
  const whileInward = cia.read(1000, ICR) & 8;
  cia.write(1001, CRA, 0x40);
  expect([whileInward, cia.read(1009, ICR) & 8]).toEqual([0, flag]);
});

test("the time of day counts in BCD into the afternoon, latches for a read, and sounds its alarm", () => {
  const setting = (...digits) => digits.map((value, i) => [TOD_10THS + 3 - i, value]);
  const cia = ciaWith([CRA, 0x80], [CRB, 0x80], ...setting(0x92, 0, 0, 1), [CRB, 0], ...setting(0x11, 0x59, 0x59, 9));
  const time = () => [3, 2, 1, 0].map((i) => cia.read(100, TOD_10THS + i));
  const mains = (count) => Array.from({ length: count }, () => cia.pulseTod(100));
  mains(4);
  cia.read(100, TOD_10THS + 3);
  mains(1);
  expect([time(), time(), cia.peek(ICR)]).toEqual([[0x11, 0x59, 0x59, 9], [0x92, 0, 0, 0], 0]);
  mains(5);
  expect(cia.peek(ICR)).toBe(4);
});

test("passing over quiet cycles changes nothing, and no pin changes before nextEventCycle (slow)", () => {
  fc.assert(
    fc.property(fc.noBias(fc.nat()), (seed) => {
      const random = randomSource(seed);
      const [fast, plain] = [new Cia(), Object.assign(new Cia(), { takesShortcuts: false })];
      const pins = () => [plain.irq, plain.cnt, plain.sp].join();
      for (let i = 0; i < 150; i++) {
        const cycle = fast.cycle + 1 + random([4, 40, 900][random(3)]);
        const [before, eventCycle] = [pins(), fast.nextEventCycle];
        for (; plain.cycle < Math.min(cycle, eventCycle - 1); plain.runTo(plain.cycle + 1))
          if (pins() !== before) throw new Error(`a pin changed at ${plain.cycle}, before ${eventCycle}`);
        const register = [4, 5, 6, 7, 12, 13, 13, 14, 14, 15, 15][random(11)];
        const value = register === TA_HI || register === TB_HI ? random(8) >> 2 : random(256);
        if (random(3) === 0) expect(fast.read(cycle, register)).toBe(plain.read(cycle, register));
        else for (const cia of [fast, plain]) cia.write(cycle, register, value);
      }
      expect(fast.save()).toEqual(plain.save());
    }),
    { numRuns: 150, seed: 13 },
  );
});
