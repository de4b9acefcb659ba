// The shortcuts of the 1571 and the 1581 against their plain paths, under ROMs that work every chip at random.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Drive1541, Drive1571, Drive1581, SerialBus } from "../../src/commodore/index.js";
import { copyDisk } from "../../src/disk/disk-state.js";
import { openDisk } from "../../src/index.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { randomSource } from "../support/random.js";

const store = (address, value) => [0xa9, value, 0x8d, address & 0xff, address >> 8];
const load = (address) => [0xad, address & 0xff, address >> 8];
/** A loop that only polls, and that an interrupt may have to end. */
const poll = (address, mask, branch) => [...load(address), 0x29, mask, branch, 0xf9];

function ciaDoings(random, pick) {
  return pick(
    [...store(0x4004, 1 + random(9)), ...store(0x4005, 0), ...store(0x400e, pick(0x01, 0x41, 0x11, 0x09))],
    store(0x400c, random(256)),
    store(0x400d, pick(0x88, 0x08, 0x90, 0x10)),
    [...load(pick(0x4004, 0x400c, 0x400d)), 0x95, random(256)],
  );
}

function wdDoings(wd, random, pick) {
  return pick(
    store(wd, pick(0xc8, 0xc8, 0xe8, 0x88, 0xd0, 0xd0, 0x4b, 0x6b)),
    store(wd + 2, 1 + random(10)),
    [...poll(wd, 0x02, 0xf0), ...load(wd + 3), 0x95, random(256)],
    poll(wd, 0x01, 0xd0),
  );
}

const VIA_START = [...store(0x1802, 0x1a), ...store(0x1c00, 0x66), ...store(0x1c02, 0x6f), ...store(0x1c0c, 0xee)];
const viaDoings = (random, pick) =>
  pick(
    store(0x1800, random(256)),
    [...load(pick(0x1800, 0x180f, 0x1c00, 0x1c01, 0x1c04)), 0x95, random(256)],
    poll(0x1c00, 0x80, 0xd0),
    poll(0x1800, 0x05, pick(0xd0, 0xf0)),
    [0xb8, 0x50, 0xfe],
  );

const MODELS = {
  1541: { Drive: Drive1541, start: VIA_START, doings: viaDoings, disk: randomCommodoreDisk(1).disk },
  1571: {
    Drive: Drive1571,
    start: [...VIA_START, ...store(0x1803, 0x66), ...store(0x1c0b, 1)],
    doings: (random, pick) =>
      pick(
        viaDoings(random, pick),
        viaDoings(random, pick),
        store(0x180f, random(256)),
        store(0x1c00, 0x64 | random(4)),
        poll(0x180f, 0x80, 0xd0),
        ciaDoings(random, pick),
        wdDoings(0x2000, random, pick),
      ),
    disk: randomCommodoreDisk(1).disk,
  },
  1581: {
    Drive: Drive1581,
    start: [...store(0x4000, 0), ...store(0x4002, 0x65), ...store(0x4003, 0x3a)],
    doings: (random, pick) =>
      pick(
        store(0x4001, random(256)),
        store(0x4000, random(256) & pick(0xff, 0xfb, 0xfb)),
        poll(0x4001, 0x05, pick(0xd0, 0xf0)),
        poll(0x4000, 0x02, 0xd0),
        ciaDoings(random, pick),
        wdDoings(0x6000, random, pick),
        wdDoings(0x6000, random, pick),
      ),
    disk: openDisk(new Uint8Array(819_200).fill(0x29), { name: "a.d81" }),
  },
};

/** Timer B interrupts now and then. Its handler returns past a loop's branch, so that no loop lasts for ever. */
function randomRom(model, seed) {
  const random = randomSource(seed);
  const pick = (...choices) => choices[random(choices.length)];
  const { start, doings } = MODELS[model];
  const timer =
    model === "1541"
      ? [...store(0x180b, 0x40), ...store(0x1805, 2 + random(4)), ...store(0x180e, 0xc0)]
      : [...store(0x4007, 2 + random(4)), ...store(0x400f, 0x11), ...store(0x400d, 0x82)];
  const rom = new Uint8Array(0x8000).fill(0xea);
  rom.set([...start, ...timer, 0x58], 0x4000);
  // Each doing has 32 bytes of its own, and the handler goes to the next such place.
  for (let at = 0x4040; at < 0x7000; at += 32) {
    const code = doings(random, pick);
    rom.set([...code, 0x4c, (at + 32) & 0xff, 0x80 + ((at + 32) >> 8)], at);
  }
  rom.set([0x4c, 0x40, 0xc0], 0x7020);
  const clear = load(model === "1541" ? 0x1804 : 0x400d);
  rom.set([...clear, 0x28, 0x68, 0x09, 0x1f, 0xa8, 0x68, 0x48, 0x98, 0x48, 0x60], 0x7f00);
  rom.set([0x00, 0xc0, 0x00, 0xff], 0x7ffc);
  return rom;
}

function portOf(models, seed, hostHz) {
  const drives = models.map((model, i) => {
    const { Drive, disk } = MODELS[model];
    return new Drive({ rom: randomRom(model, seed + i), disk: copyDisk(disk), spinUpMs: 3, device: 8 + i, hostHz });
  });
  return drives.length > 1 ? new SerialBus(drives) : drives[0];
}

const stateOf = (port) =>
  JSON.parse(
    JSON.stringify(port.save(), (key, value) =>
      key === "disk" || key === "rom" ? 0 : key === "ram" ? value.join() : value,
    ),
  );

test.each(["1571", "1581", "1571 1541 1581", "1541 1581 1571"])(
  "%s: close polling, cuts and restores give the lines and the state of plain cycles (slow)",
  (names) => {
    fc.assert(
      fc.property(fc.noShrink(fc.noBias(fc.nat())), (seed) => {
        const random = randomSource(seed);
        const hostHz = [985_248, 2_045_454][random(2)];
        const make = () => portOf(names.split(" "), seed, hostHz);
        let [quick, plain] = [make(), make()];
        for (const { board } of plain.drives ?? [plain]) {
          board.cpu.takesShortcuts = false;
          if (board.cia) board.cia.takesShortcuts = false;
        }
        while (quick.cycle < hostHz / 12) {
          for (let polls = random([2, 30, 900][random(3)]); polls > 0; polls--) {
            const cycle = quick.cycle + 1 + random(5);
            if (quick.lines(cycle) !== plain.lines(cycle)) throw new Error(`the lines differ at ${cycle}`);
          }
          const [cycle, lines] = [quick.cycle + random([9, 4000][random(2)]), random(16)];
          if (random(2)) quick.runTo(quick.cycle + random(cycle - quick.cycle + 1));
          for (const port of [quick, plain]) port.pull(cycle, lines);
          if (random(8) > 0) continue;
          expect(stateOf(quick)).toEqual(stateOf(plain));
          const saved = quick.save();
          quick = make();
          quick.restore(saved);
        }
        expect(stateOf(quick)).toEqual(stateOf(plain));
      }),
      { seed: 1571, numRuns: 10 },
    );
  },
);
