import fc from "fast-check";
import { expect, test } from "vitest";
import { ACR, DDRB, IER, ORB, PCR, T1C_H, T1C_L, T2C_H } from "../../src/chips/via-registers.js";
import { Drive1541 } from "../../src/commodore/1541/drive1541.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { randomSource } from "../support/random.js";

const { disk } = randomCommodoreDisk(1);

/** Turns the disk, and then reads both VIAs at random, now and then restarting a timer or changing a mode. */
function randomRom(seed) {
  const random = randomSource(seed);
  const pick = (...choices) => choices[random(choices.length)];
  const store = (page, register, value) => [0xa9, value, 0x8d, register, page];
  const code = [
    0x58,
    ...store(0x18, DDRB, 0x1a),
    ...store(0x1c, ORB, 0x66),
    ...store(0x1c, DDRB, 0x6f),
    ...store(0x1c, PCR, 0xee),
  ];
  while (code.length < 0x3000) {
    const page = pick(0x18, 0x1c);
    const setting = () =>
      pick(
        store(page, ACR, pick(0x01, 0x41, 0x40)),
        store(page, PCR, pick(0xee, 0xee, 0xe8)),
        store(page, IER, pick(0x7f, 0xc0)),
        [...store(page, T1C_L, 40 + random(200)), ...store(page, T1C_H, 0)],
        store(page, T2C_H, random(2)),
      );
    const read = [0xad, pick(ORB, 1, 4, 5, 8, 9, 13, 15), page, 0x95, random(256)];
    // The serial lines, by a store and by an INC; PHP and PLP; and CLI.
    const rare = [store(0x18, ORB, random(256)), [0xee, ORB, 0x18], [0x08, 0x28], [0x58]];
    // The disk's port, with only its inputs' bits changed, or now and then the LED or the density too.
    rare.push(store(0x1c, ORB, 0x66 ^ pick(0, 0x10, 0x80, 0x90, 0x90, 0x08, 0x20)));
    code.push(
      ...(random(25) === 0 ? setting() : pick(read, read, [0x48], [0xe8, 0xc8], [0xb8], [0x65, 0x10], ...rare)),
    );
  }
  const rom = new Uint8Array(0x4000);
  rom.set([...code, 0x4c, 0x00, 0xc0]);
  // The interrupt handler clears both timer flags.
  rom.set([0x2c, T1C_L, 0x18, 0x2c, T1C_L, 0x1c, 0x40], 0x3f00);
  rom.set([0x00, 0xc0, 0x00, 0xff], 0x3ffc);
  return rom;
}

test("a run ahead gives the same lines, and undoing it leaves the CPU, the VIAs and RAM as if it had never been (slow)", () => {
  fc.assert(
    fc.property(fc.noBias(fc.nat()), (seed) => {
      const random = randomSource(seed);
      const [polled, plain] = [0, 1].map(() => new Drive1541({ rom: randomRom(seed), disk, spinUpMs: 0 }));
      plain.board.cpu.takesShortcuts = false;
      const heard = [polled, plain].map(({ board }) => {
        const changes = new Map();
        let last = "";
        const lines = (cycle, ...low) => {
          if (String(low) !== last) changes.set(cycle, String(low));
          last = String(low);
        };
        board.watchOrders({ lines, job() {} });
        return changes;
      });
      const seen = ({ board: { cpu, via1, diskSide, ram } }) => {
        diskSide.settle(cpu.cycle);
        return JSON.stringify([
          cpu.save(),
          via1.save(cpu.cycle),
          diskSide.via.save(cpu.cycle),
          diskSide.circuit.save(),
          ram.join(),
        ]);
      };
      while (polled.cycle < 40_000) {
        for (let polls = random([30, 900][random(2)]); polls >= 0; polls--) {
          const cycle = polled.cycle + 1 + random(5);
          if (polled.lines(cycle) !== plain.lines(cycle)) throw new Error(`the lines differ at ${cycle}`);
        }
        const lines = random(8);
        if (random(2)) for (const drive of [polled, plain]) drive.pull(drive.cycle, lines);
        expect(seen(polled)).toBe(seen(plain));
      }
      expect(heard[0]).toEqual(heard[1]);
    }),
    { seed: 1541, numRuns: 30 },
  );
});
