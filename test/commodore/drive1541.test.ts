import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BUMP, JobQueue, READ, SEEK, VERIFY, WRITE } from "../../src/commodore/1541/job-queue.js";
import { ATN, CLK, DATA, Drive1541, SerialBus, SerialHost } from "../../src/commodore/index.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { randomCommodoreDisk, sectorIndex } from "../support/commodore.js";
import { randomBytes, randomSource } from "../support/random.js";

const MHZ = 1_000_000;
const codeOf = (work) => {
  try {
    work();
  } catch (error) {
    return error.code;
  }
};
/** Text, since a deep comparison of whole disks is slow. */
const stateOf = (drive) =>
  JSON.stringify(drive.save(), (_, value) =>
    ArrayBuffer.isView(value) ? Buffer.from(value.slice().buffer).toString("base64") : value,
  );

/** A ROM of this code, with `irq` as its handler if it has one. */
function romOf(source) {
  const { bytes, symbols } = assemble(source, { origin: 0xc000 });
  const rom = new Uint8Array(0x4000);
  const irq = symbols.get("irq") ?? 0;
  rom.set(bytes);
  rom.set([0, 0xc0, irq & 0xff, irq >> 8], 0x3ffc);
  return rom;
}

/** Frees the bus: all lines out, and high. */
const RELEASE = "lda #$1a\nsta $1802\n";

describe("the memory map", () => {
  test("RAM, the VIAs and the ROM repeat", () => {
    const drive = new Drive1541({ hostHz: MHZ, rom: romOf("lda #$5a\nsta $6123\nsta $3bf3\njmp *") });
    drive.runTo(100);
    expect([0x0123, 0x2123, 0x1803, 0x8000, 0xc000].map((address) => drive.peek(address))).toEqual([
      0x5a, 0x5a, 0x5a, 0xa9, 0xa9,
    ]);
  });

  test("$0800-$17FF reads as the last byte on the bus", () => {
    const drive = new Drive1541({
      hostHz: MHZ,
      rom: romOf("lda $0923\nsta 0\nlda #$42\nsta $0700\nldx #1\nlda $07ff,x\nsta 1\njmp *"),
    });
    drive.runTo(100);
    // The high byte of the address; and then what the dummy read fetched.
    expect([drive.peek(0), drive.peek(1)]).toEqual([0x09, 0x42]);
  });
});

describe("the serial bus", () => {
  test("the hardware answers ATN with no code running, until ATNA follows", () => {
    const drive = new Drive1541({
      hostHz: MHZ,
      rom: romOf(`${RELEASE}ldx #0\n: dex\nbne :-\nlda #$10\nsta $1800\njmp *`),
    });
    expect(drive.lines(50)).toBe(0);
    drive.pull(60, ATN);
    expect([drive.lines(60), drive.lines(2000)]).toEqual([DATA, 0]);
    drive.pull(2000, 0);
    expect(drive.lines(2000)).toBe(DATA);
  });

  test.each([1_000_000, 985_248, 1_022_727, 17_734_475 / 18])(
    "at %d Hz, a change is seen by just the accesses after it",
    (hostHz) => {
      // Reset 7, RELEASE 6, and a delay of 2 + 200 * 5 - 1: the read is the last of cycles 1014 to 1017, and ends at 1018 us.
      const rom = romOf(`${RELEASE}ldx #200\n: dex\nbne :-\nlda $1800\nsta 0\njmp *`);
      const lastInTime = Math.ceil((1018 * hostHz) / MHZ) - 1;
      const seen = [lastInTime, lastInTime + 1].map((cycle) => {
        const drive = new Drive1541({ hostHz, rom });
        drive.pull(cycle, CLK);
        drive.runTo(2000);
        return drive.peek(0) & 4;
      });
      expect(seen).toEqual([4, 0]);
    },
  );

  test("the address jumpers show on PB5 and PB6", () => {
    expect([8, 9, 10, 11].map((device) => new Drive1541({ device }).peek(0x1800) & 0x60)).toEqual([
      0, 0x20, 0x40, 0x60,
    ]);
  });

  test("drives on one bus see each other at the cycle, however the host cuts the run (slow)", () => {
    const toggler = romOf(`${RELEASE}ldy #0\n: tya\nand #8\nsta $1800\niny\njmp :-`);
    const recorder = romOf(`${RELEASE}ldx #0\n: lda $1800\nsta $300,x\ninx\nbne :-\njmp *`);
    // The toggler's store n takes effect after cycle 22 + 13n, and the recorder's read n is in cycle 18 + 14n.
    const wanted = Array.from({ length: 256 }, (_, n) => (Math.floor((14 * n - 5) / 13) & 8 && n > 0 ? 4 : 0));
    for (const step of [1, 7, 5000]) {
      const drives = [
        new Drive1541({ hostHz: MHZ, rom: recorder }),
        new Drive1541({ hostHz: MHZ, rom: toggler, device: 9 }),
      ];
      const bus = new SerialBus(drives);
      for (let cycle = 0; cycle <= 5000; cycle += step) bus.runTo(cycle);
      expect(wanted.map((_, n) => drives[0].peek(0x300 + n) & 4)).toEqual(wanted);
    }
  });
});

describe("the mechanism", () => {
  test("a bump meets the end stop, and leaves the head on track 1 (slow)", () => {
    const drive = new Drive1541({ disk: randomCommodoreDisk(1).disk });
    const seen = [];
    for (const name of ["motor", "endStop"])
      drive.on(name, ({ cycle: _, ...event }) => seen.push(JSON.stringify({ name, ...event })));
    const jobs = new JobQueue(drive);
    expect([jobs.run(BUMP, 1), drive.track, drive.busy]).toEqual(["good", 1, true]);
    expect(seen).toContain('{"name":"endStop","track":1}');
    drive.runTo(drive.cycle + 10 * MHZ);
    expect([seen.at(-1), drive.busy]).toEqual(['{"name":"motor","on":false}', false]);
  });

  test("swapping writable disks blocks the light twice, for over 0.13 s each", () => {
    const [first, second] = [1, 2].map((seed) => randomCommodoreDisk(seed).disk);
    const drive = new Drive1541({ hostHz: 1000, disk: first });
    drive.runTo(100);
    const light = [drive.peek(0x1c00) & 0x10];
    drive.insert(second);
    expect([drive.disk, drive.busy]).toEqual([second, true]);
    for (let ms = 100; ms < 2000; ms += 10) {
      drive.runTo(ms);
      light.push(drive.peek(0x1c00) & 0x10);
    }
    expect(light.map((lit) => (lit ? 1 : 0)).join("")).toMatch(/^10{14,}1{14,}0{14,}1+$/);
    expect([drive.eject(), drive.eject()]).toEqual([second, undefined]);
  });

  test("a sector that the firmware writes survives a save as G64, and the other tracks are untouched (slow)", () => {
    const { disk, d64 } = randomCommodoreDisk(3);
    const before = saveDisk(disk, "g64");
    const jobs = new JobQueue(new Drive1541({ disk: openDisk(before) }));
    const written = [];
    jobs.drive.on("trackWritten", ({ track }) => written.push(track));
    jobs.run(SEEK, 1);
    jobs.buffer(0).set(randomBytes(9, 256));
    expect([jobs.run(WRITE, 30, 17), jobs.run(VERIFY, 30, 17), written]).toEqual(["good", "good", [30]]);
    const after = openDisk(saveDisk(jobs.drive.eject(), "g64"));
    d64.set(randomBytes(9, 256), sectorIndex(30, 17) * 256);
    expect(Buffer.compare(saveDisk(after, "d64"), d64)).toBe(0);
    expect(after.track(29)).toEqual(openDisk(before).track(29));
  });

  test("write protection holds in hardware, against code that ignores the sensor", () => {
    const rom = romOf(
      "lda #$66\nsta $1c00\nlda #$6f\nsta $1c02\nlda #$ff\nsta $1c03\nsta $1c01\nlda #$ce\nsta $1c0c\njmp *",
    );
    const changed = [false, true].map((writeProtected) => {
      const drive = new Drive1541({ rom, disk: Object.assign(randomCommodoreDisk(1).disk, { writeProtected }) });
      drive.runTo(MHZ);
      return drive.eject().isWritten(18);
    });
    expect(changed).toEqual([true, false]);
  });
});

describe("time (slow)", () => {
  /** Jobs, bus changes and a disk swap at random cycles, with `cut` extra stops between each two. */
  function play(seed, { cuts = 0, polls = 0, plain = false, hop = false }) {
    const random = randomSource(seed);
    const cutAt = randomSource(seed + 1);
    const options = { seed, flutterPercent: 0.5, spinUpMs: 20, runDownMs: 20 };
    let drive = new Drive1541({ ...options, disk: randomCommodoreDisk(seed).disk });
    drive.runTo(20_000);
    drive.board.cpu.takesShortcuts = !plain;
    const lines = [];
    for (let event = 0; event < 14; event++) {
      const end = drive.cycle + 1 + random(event === 10 ? 6 * MHZ : 300_000);
      for (let i = 0; i < cuts; i++) drive.runTo(Math.min(drive.cycle + cutAt(i % 2 ? 9 : 9000), end));
      for (let cycle = Math.max(drive.cycle, end - 4 * polls); cycle < end; cycle += 1 + cutAt(7)) {
        drive.lines(cycle);
        if (cutAt(300) === 0) drive.peek(0);
      }
      lines.push(drive.lines(end));
      if (hop) {
        const saved = structuredClone(drive.save());
        drive = new Drive1541();
        drive.restore(saved);
      }
      const kind = random(10);
      if (kind < 7 && drive.peek(0) < READ && event < 10)
        for (const [address, value] of [
          [6, 17 + random(3)],
          [7, random(17)],
          [0, event ? [READ, WRITE][kind & 1] : SEEK],
        ])
          drive.poke(address, value);
      else if (kind === 7) drive.insert(randomCommodoreDisk(event).disk);
      else if (kind > 7) drive.pull(end, random(8));
    }
    return { lines, state: stateOf(drive) };
  }

  test("a drive that is saved or restored within each slice stays as one whose circuit runs pulse by pulse", () => {
    // Every few ms it changes the density, and what the write shifter loads.
    const rom = romOf(`
      lda #$6f\nsta $1c02\nlda #$ee\nsta $1c0c\nlda #$ff\nsta $1c03
      next: inc 0\nlda 0\nsta $1c01\njsr wait\nlda 0\nand #$60\nora #4\nsta $1c00\njsr wait\njmp next
      wait: ldx 0\n: nop\nnop\ndex\nbne :-\nrts`);
    const random = randomSource(5);
    const [fast, plain] = [0, 1].map(() => new Drive1541({ rom, spinUpMs: 5, disk: randomCommodoreDisk(1).disk }));
    plain.probe = { pulse() {}, cell() {}, sync() {}, byte() {}, slip() {}, access() {} };
    for (let stop = 0; stop < 6000; stop++) {
      // A slice is a millisecond. The write shifter shows a difference for only a byte's time round its end.
      const cycle = Math.floor(Math.floor(stop / 3) * 985.248) + [3, 4 + random(970), 983][stop % 3];
      for (const drive of [fast, plain]) drive.runTo(cycle);
      const saved = fast.save();
      expect(saved.board.diskSide.circuit).toEqual(plain.save().board.diskSide.circuit);
      if (random(3) === 0) fast.restore(saved);
    }
  });

  test("one long run equals many short ones, close polling, plain cycles, and a run that is saved and restored on the way", () => {
    fc.assert(
      fc.property(fc.noBias(fc.nat()), (seed) => {
        const whole = play(seed, {});
        for (const way of [{ cuts: 200 }, { polls: 20_000 }, { plain: true }, { hop: true }]) {
          const { lines, state } = play(seed, way);
          expect([lines, state === whole.state], JSON.stringify(way)).toEqual([whole.lines, true]);
        }
      }),
      { seed: 3, numRuns: 8 },
    );
  });

  test("a state saved in the middle of a sector write goes on the same in a new drive", () => {
    const jobs = new JobQueue(new Drive1541({ disk: randomCommodoreDisk(4).disk }));
    const { drive } = jobs;
    jobs.run(SEEK, 18);
    jobs.buffer(0).set(randomBytes(5, 256));
    jobs.post(0, WRITE, 18, 3);
    while (!drive.mechanism.writing) drive.runTo(drive.cycle + 100);
    drive.runTo(drive.cycle + 3001);
    const twin = new Drive1541();
    twin.restore(structuredClone(drive.save()));
    const [first, second] = [drive, twin].map((each) => {
      const lines = Array.from({ length: 3000 }, (_, i) => {
        if (i % 500 === 0) each.pull(each.cycle, i % 1000 ? 0 : ATN | CLK);
        return each.lines(each.cycle + 37);
      });
      return { lines, d64: saveDisk(each.disk, "d64"), state: stateOf(each) };
    });
    expect([second.lines, second.state === first.state]).toEqual([first.lines, true]);
    expect(second.d64.subarray(sectorIndex(18, 3) * 256, sectorIndex(18, 4) * 256)).toEqual(randomBytes(5, 256));
  });

  test("after two hours, past 2^32 cycles, the clocks are exact and the drive still reads", () => {
    const { disk, d64 } = randomCommodoreDisk(6);
    const drive = new Drive1541({ disk });
    drive.runTo(7200 * 985_248);
    expect(drive.board.cpu.cycle).toBe(7200 * MHZ);
    const jobs = new JobQueue(drive);
    expect([jobs.run(SEEK, 1), jobs.run(READ, 1, 0), jobs.buffer(0)]).toEqual(["good", "good", d64.subarray(0, 256)]);
  });

  test("a host that polls closely sees each change of the lines at its cycle, ATN's answer too", () => {
    const [polled, plain] = [true, false].map((takesShortcuts) => {
      const drive = new Drive1541({ disk: randomCommodoreDisk(1).disk });
      drive.runUntilReady();
      drive.board.cpu.takesShortcuts = takesShortcuts;
      const changes = [];
      const port = {
        hostHz: drive.hostHz,
        get cycle() {
          return drive.cycle;
        },
        pull: (cycle, lines) => drive.pull(cycle, lines),
        lines(cycle) {
          for (let at = Math.max(drive.cycle, cycle - 400); at <= cycle; at += 3) {
            if (drive.lines(at) !== changes.at(-1)?.[1]) changes.push([at, drive.lines(at)]);
          }
          return drive.lines(cycle);
        },
      };
      new SerialHost(port).command("I");
      return changes;
    });
    expect(plain.length).toBeGreaterThan(100);
    expect(polled).toEqual(plain);
  });

  test.each([ATN, ATN | CLK, ATN | CLK | DATA])("runUntilReady returns while the host holds lines %i", (lines) => {
    for (const cycle of [0, 500_000]) {
      const drive = new Drive1541();
      drive.pull(cycle, lines);
      drive.insert(randomCommodoreDisk(1).disk);
      drive.runUntilReady();
      expect([drive.cycle, drive.busy]).toEqual([cycle, false]);
      drive.pull(cycle, 0);
      expect(new SerialHost(drive).status().code).toBe(73);
    }
  });

  test("runUntilReady takes none of the host's time", () => {
    const drive = new Drive1541();
    drive.runUntilReady();
    expect([drive.cycle, drive.lines(0)]).toEqual([0, 0]);
    expect(codeOf(() => new Drive1541({ rom: romOf("jmp *") }).runUntilReady())).toBe("timeout");
  });
});

test("bad input is refused by name, and changes nothing", () => {
  expect(() => new Drive1541({ rom: new Uint8Array(8192) })).toThrow(/16384 bytes, and this has 8192/);
  expect(codeOf(() => new Drive1541({ device: 12 }))).toBe("bad-argument");
  const drive = new Drive1541({ disk: randomCommodoreDisk(1).disk });
  drive.runTo(5000);
  const [before, saved] = [stateOf(drive), drive.save()];
  const attempts = [
    () => drive.lines(4999),
    () => drive.pull(6000, 16),
    () => drive.runTo(Number.NaN),
    () => drive.insert(new Uint8Array(174_848)),
    () => drive.restore({ ...saved, version: saved.version + 1 }),
    () => drive.restore({ ...saved, device: "iwm" }),
    () => drive.restore({ ...saved, board: { ...saved.board, via1: null } }),
    () => drive.restore(new Drive1541({ hostHz: MHZ }).save()),
  ];
  expect(attempts.map(codeOf)).toEqual([
    "time-backwards",
    ...Array(3).fill("bad-argument"),
    ...Array(4).fill("bad-state"),
  ]);
  expect(stateOf(drive) === before).toBe(true);
});
