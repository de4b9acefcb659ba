/**
 * Each device, caught in the middle of its work. test/fixtures keeps each scene's state at every version, and the fuzzer
 * mutates them. `make` gives a new device, `sample` the state, and `runOn` what a host sees after restoring it.
 * Results are plain JSON. `known` holds those that follow from how the disk was made.
 */
import { createHash } from "node:crypto";
import { Apple2Bench, Apple2e, Disk2, Disk2Drive, Iwm, SonyDrive, SonyHost, Swim } from "../../src/apple/index.js";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { BUMP, JobQueue, READ, SEEK, WRITE } from "../../src/commodore/1541/job-queue.js";
import { JobQueue1581 } from "../../src/commodore/1581/read-disk.js";
import { C64 } from "../../src/commodore/c64/index.js";
import { Drive1541, Drive1571, Drive1581, ParallelCable, SerialBus } from "../../src/commodore/index.js";
import { cellTrack } from "../../src/disk/cells.js";
import { fluxOf } from "../../src/disk/flux.js";
import { macTrack } from "../../src/encodings/mac/layout.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { Disk, type Medium, openDisk } from "../../src/index.js";
import { DataSeparator, NO_WORD, Upd765, Wd177x } from "../../src/mfm/index.js";
import { Tms9919 } from "../../src/sound/index.js";
import { period } from "../sound/songs.js";
import { randomDosDisk } from "./apple2.js";
import { OWN_ROMS } from "./c64.js";
import { randomCommodoreDisk, sectorIndex } from "./commodore.js";
import { diskOf } from "./mfm.js";
import { randomBytes } from "./random.js";
import { Rig } from "./sony.js";

const hashOf = (values) => createHash("sha256").update(values.join()).digest("hex").slice(0, 16);

/** The reversals of each track that has been written. */
const writtenOn = (disk) =>
  (disk?.positions() ?? [])
    .filter(({ track, head }) => disk.isWritten(track, head) && disk.track(track, head))
    .map(({ track, head }) => `${track}/${head} ${hashOf(fluxOf(disk.track(track, head)).turns)}`);

function listenTo(drives) {
  const events = [];
  for (const [i, drive] of drives.entries())
    for (const name of ["motor", "led", "step", "endStop", "trackWritten", "insert", "eject"])
      drive.on(name, ({ on, track }) => events.push([i, name, on ?? track].join(" ").trim()));
  return events;
}

function oneTrack(medium: Medium, position: number, track, options = {}) {
  const disk = new Disk({ medium, ...options });
  disk.setTrack(position, 0, track);
  return disk;
}

/** A bit track and a flux track, both short. */
export function smallDisk(medium: Medium) {
  const track = cellTrack(randomBytes(1, 40));
  const disk = oneTrack(medium, 0, track);
  disk.metadata.set("title", "Small");
  disk.setTrack(1, 0, track);
  disk.setTrack(2, 0, { kind: "flux", turns: [fluxOf(track).turns[0].slice(0, 20)] });
  return disk;
}

function jobsOn(track) {
  const jobs = new JobQueue(new Drive1541({ disk: oneTrack("commodore", 18, track) }));
  jobs.run(BUMP, 1);
  jobs.run(SEEK, 18);
  return jobs;
}

const driveScene = (name, sample, cycles, known, make = () => new Drive1541(), queue = 0) => ({
  name,
  known,
  sample,
  make,
  runOn(drive, cycle) {
    const events = listenTo([drive]);
    drive.runTo(cycle + cycles);
    const [result, buffer] = [drive.peek(queue), hashOf(Array.from({ length: 256 }, (_, i) => drive.peek(0x300 + i)))];
    drive.pull(cycle + cycles, 1);
    const lines = Array.from({ length: 2000 }, (_, i) => drive.lines(cycle + cycles + i));
    return { result, buffer, lines: hashOf(lines), track: drive.track, written: writtenOn(drive.eject()), events };
  },
});

const { d64, disk: commodoreDisk } = randomCommodoreDisk(1);

const withExtras = () => new Drive1541({ extraRam: [0x8000], parallel: new ParallelCable() });

const COMMODORE = [
  // In the middle of writing a sector.
  driveScene(
    "1541",
    () => {
      const jobs = jobsOn(openDisk(new Uint8Array(174_848)).track(18));
      jobs.buffer(0).fill(0x42);
      jobs.post(0, WRITE, 18, 3);
      while (!jobs.drive.mechanism.writing && jobs.drive.peek(0) === WRITE) jobs.drive.runTo(jobs.drive.cycle + 100);
      jobs.drive.runTo(jobs.drive.cycle + 3001);
      return jobs.drive.save();
    },
    40_000,
    { result: 1 },
  ),
  // A read job that is stepping to its track, with the rotor about to move, while its disk is still sliding in.
  driveScene(
    "1541 swapping",
    () => {
      const jobs = jobsOn(commodoreDisk.track(18));
      const { drive } = jobs;
      drive.insert(oneTrack("commodore", 20, commodoreDisk.track(20)));
      drive.runTo(drive.cycle + 725_000);
      jobs.post(0, READ, 20, 5);
      for (const coil = drive.peek(0x1c00) & 3; (drive.peek(0x1c00) & 3) === coil; ) drive.runTo(drive.cycle + 50);
      return drive.save();
    },
    400_000,
    { result: 1, track: 20, buffer: hashOf(d64.subarray(sectorIndex(20, 5) * 256).subarray(0, 256)) },
  ),
  {
    firstVersion: 2,
    ...driveScene(
      "1541 with extras",
      () => {
        const drive = withExtras();
        drive.runUntilReady();
        drive.poke(0x9fff, 0x42);
        drive.parallel.pull(9, 0x81);
        return drive.save();
      },
      1000,
      undefined,
      withExtras,
    ),
  },
  // At 2 MHz, in the middle of reading a sector of the second side.
  driveScene(
    "1571",
    () => {
      const whole = openDisk(new Uint8Array(349_696).fill(0x71), { name: "a.d71" });
      const disk = oneTrack("commodore", 18, whole.track(18));
      disk.setTrack(18, 1, whole.track(18, 1));
      const jobs = new JobQueue(new Drive1571({ disk }));
      jobs.useTwoSides();
      jobs.run(SEEK, 53);
      jobs.buffer(0).fill(0);
      jobs.post(0, READ, 53, 9);
      while (jobs.buffer(0)[9] === 0) jobs.drive.runTo(jobs.drive.cycle + 101);
      return jobs.drive.save();
    },
    40_000,
    { result: 1, track: 18, buffer: hashOf(new Uint8Array(256).fill(0x71)) },
    () => new Drive1571(),
  ),
  // With its WD177x in the middle of a sector.
  driveScene(
    "1581",
    () => {
      const disk = new Disk({ medium: "mfm" });
      disk.setTrack(2, 1, openDisk(new Uint8Array(819_200).fill(0x81), { name: "a.d81" }).track(2, 1));
      const jobs = new JobQueue1581(new Drive1581({ disk }));
      jobs.post(0, READ, 3, 9);
      while (jobs.drive.board.wd.regs.step !== "readData") jobs.drive.runTo(jobs.drive.cycle + 3001);
      return jobs.drive.save();
    },
    400_000,
    { result: 0, track: 2, buffer: hashOf(new Uint8Array(256).fill(0x81)) },
    () => new Drive1581(),
    2,
  ),
];

const SERIAL_BUS = {
  name: "SerialBus",
  known: { lines: 4 },
  make: () => new SerialBus([new Drive1541(), new Drive1541({ device: 9 })]),
  /** Both drives have just been called by ATN, and one has had its count rebased. */
  sample() {
    const drives = [new Drive1541(), new Drive1541({ device: 9, disk: smallDisk("commodore") })];
    for (const drive of drives) drive.runUntilReady();
    drives[1].runTo(777);
    drives[1].rebase(0);
    const bus = new SerialBus(drives);
    bus.pull(5000, 3);
    bus.runTo(5020);
    return bus.save();
  },
  runOn(bus, cycle) {
    const lines = bus.lines(cycle + 1000);
    bus.pull(cycle + 1000, 1);
    return { lines, later: hashOf(Array.from({ length: 1000 }, (_, i) => bus.lines(cycle + 1000 + i))) };
  },
};

const C64_SCENE = {
  name: "c64",
  known: { text: "HELLO FROM BITSLIP", track: 17.5 },
  make: () => new C64(new Drive1541()),
  /** In the middle of a file, with RUN and a key still to come. */
  sample() {
    const demo = demoDisk();
    const disk = oneTrack("commodore", 18, demo.track(18));
    disk.setTrack(17, 0, demo.track(17));
    const c64 = new C64(new Drive1541({ disk }), OWN_ROMS);
    c64.autostart();
    c64.setKey("Fire", true, 9e6);
    while (!c64.text().includes("HEL")) c64.runTo(c64.cycle + 1001);
    return c64.save();
  },
  runOn(c64, cycle) {
    const events = listenTo([c64.drive]);
    c64.runTo(cycle + 200_000);
    const [text] = /HELLO[A-Z ]*/.exec(c64.text()) ?? [];
    return { text, track: c64.drive.track, events, picture: hashOf(c64.picture().pixels), raster: c64.peek(0xd012) };
  },
};

const newCard = () => new Disk2({ drives: [new Disk2Drive({ spinUpMs: 0 }), new Disk2Drive()] });

function benchOn(card, disk, Computer = Apple2Bench) {
  card.drives[0].insert(disk);
  return Object.assign(new Computer(card, card.drives[0]), { card });
}

const { image: dosImage, disk: dosDisk } = randomDosDisk(4);
const pageOf = (bench, address) => hashOf(Array.from({ length: 256 }, (_, i) => bench.peek(address + i)));

const bootScene = (name, newController, Computer = Apple2Bench) => ({
  name,
  known: { bootSector: hashOf(dosImage.subarray(0, 256)) },
  make: () => benchOn(newController(), smallDisk("apple-5.25"), Computer),
  /** While the boot ROM is in the middle of the first sector. */
  sample() {
    const bench = benchOn(newController(), oneTrack("apple-5.25", 0, dosDisk.track(0)), Computer);
    for (bench.runCpuTo(700_000); bench.peek(0x810) === 0; ) bench.runCpuTo(bench.cpu.cycle + 101);
    return bench.save();
  },
  runOn(bench, cycle) {
    bench.cpu.stopAddress = 0x801;
    bench.runCpuTo(cycle + 30_000);
    return { cycles: bench.cpu.cycle - cycle, bootSector: pageOf(bench, 0x800) };
  },
});

const APPLE2 = [
  {
    name: "apple2",
    make: () => benchOn(newCard(), smallDisk("apple-5.25")),
    /** While the boot ROM steps the head. */
    sample() {
      const bench = this.make();
      bench.runCpuTo(9001);
      return bench.save();
    },
    runOn(bench, cycle) {
      const events = listenTo(bench.card.drives);
      bench.runCpuTo(cycle + 60_000);
      return { events, pc: bench.cpu.pc, zeroPage: pageOf(bench, 0), table: pageOf(bench, 0x300) };
    },
  },
  bootScene("apple2 booting", newCard),
  bootScene("apple2e booting", newCard, Apple2e),
  bootScene("apple2 booting on an IWM", () => new Iwm({ hostHz: 1_020_484, drives: [new Disk2Drive()] })),
  {
    name: "disk2",
    make: newCard,
    /** In mid-write and mid-step, with the motor's delay running. */
    sample() {
      const card = newCard();
      card.drives[0].insert(smallDisk("apple-5.25"));
      for (const [i, register] of [9, 15, 13, 8, 7].entries()) card.write(2000 + 100 * i, register, 0xd5);
      return card.save();
    },
    runOn(card, cycle) {
      const events = listenTo(card.drives);
      for (const [i, register] of [12, 14, 12, 3, 11, 15, 10, 14, 12].entries()) card.read(cycle + 700 * i, register);
      card.runTo(cycle + 1_100_000);
      return { track: card.drives[0].track, written: writtenOn(card.drives[0].eject()), events };
    },
  },
];

const content = (sector) => ({ tags: randomBytes(sector, 12), data: randomBytes(sector, 512) });
const gcrTrack = () => macTrack(0, 0, 2, content);
const mfmTrack = () => ibmTrack([{ cylinder: 0, head: 0, sector: 1, sizeCode: 2, ...content(1) }], 100_000);

/** Saved just after `writes` have begun to write on a disk of one track. */
const writingScene = (name, Chip, model, medium, track, writes) => ({
  name,
  make: () => new Chip({ drives: [new SonyDrive({ model })] }),
  sample() {
    const chip = this.make();
    chip.drives[0].insert(oneTrack(medium, 0, track()));
    const host = new SonyHost(chip);
    host.readTrack(0);
    for (const [register, value] of writes) chip.write(host.cycle, register, value);
    chip.runTo(host.cycle + 100);
    return chip.save();
  },
  runOn(chip, cycle) {
    const events = listenTo([chip.drives[0]]);
    const values = Array.from({ length: 400 }, (_, n) => {
      const i = n + 1;
      if (i % 50 === 0) return chip.write(cycle + 40 * i, 6 + ((i / 50) % 2), i % 100 === 0 ? 0x10 : 0x08);
      return chip.read(cycle + 40 * i, [12, 15, 9, 14][i % 20 < 17 ? 0 : (i % 20) - 16]);
    });
    return { values: hashOf(values), written: writtenOn(chip.drives[0].eject()), events };
  },
});

const MAC = [
  writingScene("Iwm", Iwm, "400k", "apple-3.5", gcrTrack, [
    [13, 0],
    [15, 0xd5],
  ]),
  writingScene("Swim", Swim, "superdrive", "mfm", mfmTrack, [
    [7, 0x11],
    [6, 0x01],
    [0, 0x4e],
    [1, 0xa1],
    [7, 0x08],
  ]),
  {
    name: "Iwm ejecting",
    known: { events: ["0 motor false", "0 eject", "0 led false"] },
    make: () => new Iwm({ drives: [new SonyDrive()] }),
    /** Reading, with the eject and the enable's timer both under way. */
    sample() {
      const rig = Rig.iwm(oneTrack("apple-3.5", 0, gcrTrack()), 0x1b);
      rig.command(0b1110);
      rig.spin().read(8);
      for (let i = 0; i < 100; i++) rig.poll(12);
      return rig.chip.save();
    },
    runOn(chip, cycle) {
      const events = listenTo([chip.drives[0]]);
      const values = Array.from({ length: 3000 }, (_, i) => chip.read(cycle + 18 * i, 12));
      chip.runTo(cycle + 9_000_000);
      return { values: hashOf(values), events };
    },
  },
  {
    name: "Swim reading",
    known: { bytes: [0xa1, 0xfe, 0, 0, 1, 2] },
    make: () => new Swim({ drives: [new SonyDrive({ model: "superdrive" })] }),
    /** Between the marks of a header. */
    sample() {
      const rig = Rig.ism(oneTrack("mfm", 0, mfmTrack()));
      rig.wait(1);
      rig.write(7, 0x08);
      for (let marks = 0; marks < 2; ) if (rig.poll(15) && rig.read(9) === 0xa1) marks++;
      return rig.chip.save();
    },
    runOn(chip, cycle) {
      const bytes = [];
      for (let at = cycle; at < cycle + 5000 && bytes.length < 6; at += 20)
        if (chip.read(at, 15) & 0x80) bytes.push(chip.read(at, 9));
      return { bytes };
    },
  },
];

const oddTrack = {
  ...ibmTrack([{ cylinder: 0, head: 0, sector: 1, sizeCode: 0, data: randomBytes(1, 128) }], 3504),
  weak: [[3400, 21]],
  timing: [
    [1000, 1000],
    [2504, 1050],
  ],
};

const separatorScene = (name, track, options, work, known = undefined) => ({
  name,
  known,
  make: () => new DataSeparator({ hostHz: 1e6 }),
  sample() {
    const separator = new DataSeparator({ hostHz: 1e6, flutterPercent: 1 });
    separator.insert(diskOf(track));
    separator.setMotor(0, true);
    separator.startRead(1000, options);
    work(separator);
    return separator.save();
  },
  runOn(separator, start) {
    const events = listenTo([separator]);
    let cycle = start;
    const words = Array.from({ length: 3 }, () => {
      cycle = separator.runToWord(cycle + 3000);
      return separator.read(cycle);
    });
    const status = separator.status(separator.write(cycle + 2000, 0x4489) + 2000);
    return { words, cycles: cycle - start, status, written: writtenOn(separator.eject()), events };
  },
});

const MFM = [
  separatorScene("DataSeparator reading", oddTrack, {}, (separator) => separator.runTo(1601)),
  separatorScene("DataSeparator writing", oddTrack, {}, (separator) => {
    for (let i = 0; i < 9; i++) separator.write(1500, 0x9254);
    separator.runTo(1601);
  }),
  // Just after the first of a header's three A1s. 5554 is the cells of the FE that follows them.
  separatorScene(
    "DataSeparator syncing",
    mfmTrack(),
    { sync: 0x4489 },
    (separator) => {
      const cycle = separator.runToWord(200_000);
      if (separator.read(cycle) !== NO_WORD) separator.runTo(cycle + 9);
    },
    { words: [0x14489, 0x14489, 0x5554] },
  ),
];

const chipPlan = { cylinder: 0, head: 0, sector: 1, sizeCode: 0, data: randomBytes(1, 128) };
const CHIP_BYTES = Array.from(randomBytes(2, 128));

/** A chip that has moved 100 bytes of an FM sector, and then moves the rest. `move` takes or gives one. */
const chipScene = (name, make, start, move, end, known) => {
  const moveBytes = (chip, from, to) =>
    CHIP_BYTES.slice(from, to).map((byte) => move(chip, chip.nextRequestCycle(chip.cycle + 250_000, "drq") + 9, byte));
  return {
    name,
    known,
    make,
    sample() {
      const chip = make();
      chip.drives[0].insert(diskOf(ibmTrack([chipPlan], 50_000, "fm")));
      start(chip);
      moveBytes(chip, 0, 100);
      chip.runTo(chip.cycle + 20);
      return chip.save();
    },
    runOn(chip, cycle) {
      const events = listenTo(chip.drives);
      const bytes = moveBytes(chip, 100, 104).flatMap((byte) => byte ?? []);
      // The fuzzer runs this too, so a chip that has stopped asking is not waited for again and again.
      if (chip.cycle < cycle + 1000) moveBytes(chip, 104, 128);
      const result = end(chip, chip.nextRequestCycle(chip.cycle + 250_000, "interrupt"));
      return { bytes, result, cycles: chip.cycle - cycle, written: writtenOn(chip.drives[0].disk), events };
    },
  };
};

const CHIPS = [false, true].flatMap((writes) => {
  const doing = writes ? "writing" : "reading";
  const bytes = writes ? [] : [...chipPlan.data.subarray(100, 104)];
  return [
    chipScene(
      `Upd765 ${doing}`,
      () => new Upd765({ hostHz: 1e6, alwaysReady: true }),
      (chip) => {
        chip.setMotor(0, true);
        const commands = [
          [3, 0xaf, 2],
          [writes ? 5 : 6, 0, 0, 0, 1, 0, 1, 7, 0x80],
        ];
        for (const [i, command] of commands.entries()) for (const byte of command) chip.write(100 * i, 1, byte);
      },
      (chip, cycle, byte) => (writes ? chip.dmaWrite(cycle, byte) : chip.dmaRead(cycle)),
      (chip, cycle) => Array.from({ length: 7 }, () => chip.read(cycle, 1)),
      { bytes, result: [0x40, 0x80, 0, 0, 0, 1, 0] },
    ),
    chipScene(
      `Wd177x ${doing}`,
      () => new Wd177x({ hostHz: 1e6 }),
      (chip) => {
        chip.setDensity(0, "fm");
        chip.write(0, 0, writes ? 0xa8 : 0x88);
      },
      (chip, cycle, byte) => (writes ? chip.write(cycle, 3, byte) : chip.read(cycle, 3)),
      (chip, cycle) => chip.read(cycle, 0),
      { bytes, result: 0x80 },
    ),
  ];
});

const SOUND = {
  name: "tms9919",
  make: () => new Tms9919({ hostHz: 3_000_000, sampleRate: 8000 }),
  sample() {
    const chip = this.make();
    for (const [i, value] of [...period(0, 254), 0x92, 0xe4, 0xf3, 0xa5].entries()) chip.write(3001 * i, value);
    return chip.save();
  },
  runOn(chip, cycle) {
    const wasReady = chip.ready(cycle);
    const readyAfter = chip.write(chip.cycleFor(chip.available), 0x12) - cycle;
    const samples = new Float32Array(200);
    chip.runTo(chip.cycleFor(samples.length));
    chip.render(samples);
    return { wasReady, readyAfter, samples: hashOf(samples) };
  },
};

export const SCENES = [...COMMODORE, SERIAL_BUS, C64_SCENE, ...APPLE2, ...MAC, ...MFM, ...CHIPS, SOUND];

/** Restores a state into a new device, and runs on from it. */
export function resultsOf({ make, runOn }, state) {
  const device = make();
  device.restore(state);
  const results = runOn(device, state.cycle ?? state.cpu.cycle);
  device.restore(device.save());
  return results;
}
