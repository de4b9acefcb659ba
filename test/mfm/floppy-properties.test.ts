// Both chips under hosts that do anything at any time. With a probe a chip takes no shortcut, so that is the plain model.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { encodeState } from "../../src/index.js";
import { ShugartDrive, Upd765, Wd177x } from "../../src/mfm/index.js";
import { diskOf } from "../support/mfm.js";
import { randomBytes, randomSource } from "../support/random.js";

const HOST_HZ = 3_000_001;
const ignore = () => {};
const SILENT_PROBE = { pulse: ignore, cell: ignore, sync: ignore, byte: ignore, slip: ignore, access: ignore };
const plans = (cylinder, count) =>
  Array.from({ length: count }, (_, i) => ({
    cylinder,
    head: 0,
    sector: i + 1,
    sizeCode: 1,
    data: randomBytes(i, 256),
    ...(i === 2 && { mark: 0xf8 }),
  }));
// A quick drive makes a turn of 30,000 cells, so a short run sees many.
const TRACKS = [{ ...ibmTrack(plans(0, 4), 30_000), weak: [[9000, 300]] }, ibmTrack(plans(1, 2), 15_000, "fm")];

function drivesOf(seed) {
  const drives = [0, 1].map(() => new ShugartDrive({ rpm: 1000, flutterPercent: 1, spinUpMs: 3, slideMs: 4, seed }));
  drives[0].insert(diskOf(...TRACKS));
  return drives;
}

const pick = (random, choices) => choices[random(choices.length)];

const CHIPS = {
  Upd765: {
    make(seed) {
      const chip = new Upd765({ hostHz: HOST_HZ, drives: drivesOf(seed) });
      chip.setMotor(0, true);
      for (const byte of [0x03, 0xf1, 0x02 | (seed & 1)]) chip.write(0, 1, byte);
      return chip;
    },
    /** Gives a command if the chip is idle, and else moves a byte. */
    serve(chip, cycle, random) {
      const status = chip.read(cycle, 0);
      if (chip.drq(cycle)) chip.dmaWrite(cycle, 1);
      if (chip.drq(cycle)) return chip.dmaRead(cycle);
      if ((status & 0xc0) === 0xc0) return chip.read(cycle, 1);
      if ((status & 0xe0) === 0xa0) chip.write(cycle, 1, 1);
      if ((status & 0xf0) !== 0x80) return status;
      const [cylinder] = chip.drives.map(({ track }) => track);
      const mf = cylinder === 0 ? 0x40 : 0;
      const transfer = [0, cylinder, 0, 1 + random(3), 1, 2 + random(3), 9, 1];
      const commands = [
        ...[6, 6, 0x26, 0x0c, 5, 5, 2, 0x11].map((opcode) => [mf | opcode, ...transfer]),
        [mf | 0x0a, 0],
        [0x0f, 0, random(2)],
        ...(random(3) === 0 ? [[mf | 0x0d, 0, 1, 2 + random(5), 20, 0xe5]] : []),
      ];
      for (const byte of chip.interrupt(cycle) ? [8] : pick(random, commands)) chip.write(cycle, 1, byte);
      return status;
    },
    disturbances: [
      (chip, cycle) => chip.terminalCount(cycle),
      (chip, cycle) => [chip.setMotor(cycle, false), chip.setMotor(cycle + 900, true)],
    ],
  },
  Wd177x: {
    make: (seed) => new Wd177x({ hostHz: HOST_HZ, drives: drivesOf(seed) }),
    serve(chip, cycle, random, memory) {
      const status = chip.read(cycle, 0);
      if (chip.drq(cycle)) return memory.writes ? chip.write(cycle, 3, 0xf4 + random(12)) : chip.read(cycle, 3);
      if (status & 1) return status;
      const command = pick(random, [
        0x1a,
        0x1e,
        0x88,
        0x88,
        0x98,
        0xa8,
        0xa8,
        0xb9,
        0xc8,
        0xe8,
        random(3) ? 0x8c : 0xf8,
      ]);
      memory.writes = [0xa8, 0xb9, 0xf8].includes(command);
      chip.setDensity(cycle, chip.drives[0].track === 0 ? "mfm" : "fm");
      for (const [register, value] of [1 + random(3), random(2)].entries()) chip.write(cycle, register + 2, value);
      return chip.write(cycle, 0, command);
    },
    disturbances: [
      (chip, cycle) => chip.write(cycle, 0, 0xd0),
      (chip, cycle) => [chip.selectDrive(cycle, 1), chip.selectDrive(cycle + 500, 0)],
      (chip, cycle) => [chip.selectHead(cycle, 1), chip.selectHead(cycle + 70, 0)],
    ],
  },
};

/** `nextCycle` says when the host next comes. */
function play({ make, serve, disturbances }, seed, steps, nextCycle, probe = undefined) {
  const [chip, random, memory, seen] = [make(seed), randomSource(seed), {}, []];
  const swap = ({ drives: [drive] }) => drive.insert(drive.disk);
  chip.probe = probe;
  for (let step = 0; step < steps; step++) {
    const cycle = nextCycle(chip, random);
    seen.push(serve(chip, cycle, random, memory));
    if (random(2500) === 0) pick(random, [...disturbances, swap])(chip, cycle);
  }
  return { seen, state: Buffer.from(encodeState(chip.save())).toString("base64"), disk: chip.drives[0].disk };
}

const forSeeds = (check, numRuns) => fc.assert(fc.property(fc.noShrink(fc.nat()), check), { numRuns, seed: 5 });

describe.each(Object.entries(CHIPS))("%s (slow)", (_, kind) => {
  test("running ahead of the host changes nothing", () => {
    const polls = (chip, random) => chip.cycle + (random(900) === 0 ? random(9000) : 1 + random(70));
    const written = [];
    forSeeds((seed) => {
      const [fast, plain] = [undefined, SILENT_PROBE].map((probe) => play(kind, seed, 30_000, polls, probe));
      expect(fast.seen.findIndex((value, i) => value !== plain.seen[i])).toBe(-1);
      expect(fast.state).toBe(plain.state);
      written.push(fast.disk.isWritten(0) || fast.disk.isWritten(1));
    }, 4);
    expect(written).toContain(true);
  });

  test("a forecast gives the very cycle at which a request rises, and changes nothing", () => {
    const isUp = (chip, cycle, line) =>
      (line !== "interrupt" && chip.drq(cycle)) || (line !== "drq" && chip.interrupt(cycle));
    let exact = 0;
    forSeeds((seed) => {
      const cycles = [];
      const schedules = (chip, random) => {
        const now = chip.cycle;
        const line = random(300) === 0 ? pick(random, ["drq", "interrupt"]) : undefined;
        const limit = now + 60 + (random(4) === 0 ? random(100) : random(200_000));
        const due = chip.nextRequestCycle(limit, line);
        const wrong = chip.cycle !== now || (due > now && isUp(chip, due - 1, line));
        if (wrong || (due < limit && !isUp(chip, due, line))) throw new Error(`from ${now}, ${due} was foretold`);
        if (due > now && due < limit) exact++;
        cycles.push(due + random(9));
        return cycles.at(-1);
      };
      const asking = play(kind, seed, 6000, schedules);
      const drawsAlike = (_chip, random) => {
        if (random(300) === 0) random(2);
        random(random(4) === 0 ? 100 : 200_000);
        random(9);
        return cycles.shift();
      };
      expect(play(kind, seed, 6000, drawsAlike).state).toBe(asking.state);
    }, 4);
    expect(exact).toBeGreaterThan(5000);
  });
});
