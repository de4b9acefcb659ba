import fc from "fast-check";
import { expect, test } from "vitest";
import { ViaWithAllInputs as Via } from "../../src/chips/via-inputs.js";
import {
  ACR,
  DDRA,
  DDRB,
  IER,
  IFR,
  ORA,
  ORA_NO_HANDSHAKE,
  ORB,
  PCR,
  SR,
  T1C_H,
  T1C_L,
  T2C_H,
  T2C_L,
} from "../../src/chips/via-registers.js";

// Expected values are from the timing diagrams of the Rockwell R6522 data sheet.

function viaWith(...writes) {
  const via = new Via();
  for (const [register, value] of writes) via.write(0, register, value);
  return via;
}

/** What `look` gives in cycles 1 to `count`. */
function during(via, count, look) {
  return Array.from({ length: count }, (_, i) => {
    via.runTo(i + 1);
    return Number(look());
  });
}

test("T1 counts N to 0, flags N + 1.5 cycles after it starts, and reloads every N + 2", () => {
  const via = viaWith([IER, 0xc0], [T1C_L, 2], [T1C_H, 0]);
  expect(via.nextEventCycle).toBeLessThanOrEqual(4);
  expect(during(via, 6, () => via.peek(T1C_L) + (via.irq ? 0x100 : 0))).toEqual([2, 1, 0, 0x1ff, 0x102, 0x101]);
});

test("one-shot T1 flags once, and pulses PB7 low; free-running, it inverts PB7 at each time-out", () => {
  const once = viaWith([ACR, 0x80], [T1C_L, 1], [T1C_H, 0]);
  expect(during(once, 7, () => once.outputB >> 7)).toEqual([0, 0, 1, 1, 1, 1, 1]);
  once.read(7, T1C_L);
  expect(once.read(100, IFR)).toBe(0);
  const free = viaWith([ACR, 0xc0], [T1C_L, 1], [T1C_H, 0]);
  expect(during(free, 9, () => free.outputB >> 7)).toEqual([0, 0, 1, 1, 1, 0, 0, 0, 1]);
});

test("T2 rolls on past 0, or counts falls of PB6", () => {
  const timed = viaWith([T2C_L, 1], [T2C_H, 0]);
  expect(during(timed, 4, () => timed.peek(T2C_L) + (timed.ifr << 8))).toEqual([1, 0, 0x20ff, 0x20fe]);
  const counting = viaWith([ACR, 0x20], [T2C_L, 9], [T2C_H, 0]);
  counting.runTo(500);
  for (const level of [false, true, false, false, true]) counting.setPb6(level);
  expect(counting.read(900, T2C_L)).toBe(7);
});

test.each([
  ["φ2", 0x18, 1],
  ["T2", 0x14, 5],
])("the shift register sends the top bit first under %s, and flags after eight", (_, acr, cyclesPerEdge) => {
  const via = viaWith([T2C_L, 3], [T2C_H, 0], [ACR, acr], [SR, 0b10110010]);
  const samples = during(via, 200, () => via.cb1 * 2 + via.cb2);
  const rises = samples.flatMap((sample, i) => (sample >= 2 && samples[i - 1] < 2 ? [i] : []));
  expect(rises.map((i) => samples[i] & 1)).toEqual([1, 0, 1, 1, 0, 0, 1, 0]);
  expect(rises[1] - rises[0]).toBe(2 * cyclesPerEdge);
  expect([via.ifr & 4, via.peek(SR)]).toEqual([4, 0b10110010]);
});

test("the shift register takes CB2 on each rise of an outside clock", () => {
  const via = viaWith([ACR, 0x0c], [SR, 0]);
  for (const bit of [1, 1, 0, 1, 0, 0, 0, 1]) {
    expect(via.ifr & 4).toBe(0);
    via.setCb1(false);
    via.setCb2(bit === 1);
    via.setCb1(true);
  }
  expect([via.ifr & 4, via.read(1, SR), via.ifr & 4]).toEqual([4, 0b11010001, 0]);
});

test("ports latch on the chosen edge; port A reads its pins, and port B its own outputs", () => {
  const via = viaWith([ACR, 3], [PCR, 0x01]);
  Object.assign(via, { inputA: 0x12, inputB: 0x34 });
  via.setCa1(false);
  via.setCb1(false);
  via.inputA = 0x56;
  via.setCa1(true);
  Object.assign(via, { inputA: 0, inputB: 0 });
  expect([via.read(1, ORA), via.read(1, ORB)]).toEqual([0x56, 0x34]);
  for (const [register, value] of [
    [ACR, 0],
    [DDRA, 0xff],
    [DDRB, 0xff],
    [ORA, 0xff],
    [ORB, 0xff],
  ])
    via.write(2, register, value);
  expect([via.read(3, ORA), via.read(3, ORB)]).toEqual([0, 0xff]);
});

test("CA2 handshakes until CA1 answers, or pulses for one cycle", () => {
  const via = viaWith([PCR, 0x08]);
  via.read(1, ORA_NO_HANDSHAKE);
  expect(via.ca2).toBe(true);
  via.read(1, ORA);
  via.runTo(50);
  expect(via.ca2).toBe(false);
  via.setCa1(false);
  expect(via.ca2).toBe(true);
  const pulsed = viaWith([PCR, 0xaa], [ORA, 0], [ORB, 0]);
  expect(during(pulsed, 3, () => pulsed.ca2 * 2 + pulsed.cb2)).toEqual([0, 3, 3]);
});

test("a port access clears an input's flag unless the input is independent", () => {
  const via = viaWith([PCR, 0x20]);
  via.setCa2(false);
  via.setCb2(false);
  via.read(1, ORA);
  via.read(1, ORB);
  expect(via.peek(IFR)).toBe(0x08);
});

test("catching up by arithmetic equals ticking, and no output changes before nextEventCycle (slow)", () => {
  const access = fc.record({
    wait: fc.nat(700),
    register: fc.nat(15),
    value: fc.oneof(fc.nat(3), fc.nat(255)),
    isWrite: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(access, { maxLength: 60, size: "max" }), (accesses) => {
      const [fast, plain] = [new Via(), new Via()];
      const outputs = () => plain.irq * 4 + plain.ca2 * 2 + plain.cb2;
      let cycle = 0;
      for (const { wait, register, value, isWrite } of accesses) {
        cycle += 1 + wait;
        const [before, quietUntil] = [outputs(), fast.nextEventCycle];
        while (plain.cycle < cycle) {
          plain.tick();
          if (plain.cycle < quietUntil && outputs() !== before) throw new Error(`an output changed at ${plain.cycle}`);
        }
        const [first, second] = [fast, plain].map((via) =>
          isWrite ? via.write(cycle, register, value) : via.read(cycle, register),
        );
        expect(first).toBe(second);
      }
      expect(fast.save(cycle)).toEqual(plain.save(cycle));
    }),
    { seed: 6522, numRuns: 200 },
  );
});
