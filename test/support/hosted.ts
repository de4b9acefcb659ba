/**
 * Every device, with a host's random doings that set off each of its events. A script is a list of calls, each some
 * cycles after the one before. `make(own)` gives a device whose disks, and any ROM of the user's, are told by `own`.
 */
import * as APPLE_ROM from "../../roms/apple2/system.s?image";
import { Apple2Bench, Apple2e, Disk2, Disk2Drive, Iwm, SonyDrive, Swim } from "../../src/apple/index.js";
import { C64 } from "../../src/commodore/c64/index.js";
import { Drive1541, Drive1571, Drive1581, SerialBus } from "../../src/commodore/index.js";
import { cellTrack } from "../../src/disk/cells.js";
import { Disk } from "../../src/index.js";
import { DataSeparator, ShugartDrive, Upd765, Wd177x } from "../../src/mfm/index.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { Tms9919 } from "../../src/sound/index.js";
import { romOf } from "./commodore.js";
import { randomBytes } from "./random.js";
import { IIX_PARAMETERS } from "./sony.js";

/** A quick drive, so that a short script writes all the way round. */
const SPINDLE = { rpm: 1000, spinUpMs: 2, runDownMs: 2, flutterPercent: 1 };

/** As if from a file: random cells on each of `tracks`, none of them written. */
export function imageOf(medium, own: number, tracks: number[]) {
  const disk = new Disk({ medium });
  for (const track of tracks) disk.load(track, 0, cellTrack(randomBytes(100 * own + track, 2000)));
  return disk;
}

const times = (count: number, make) => Array.from({ length: count }, (_, i) => make(i)).flat();
const call = (gap: number, act) => [{ gap, act }];
/** Takes the first drive's disk out, and puts it back. */
const swap = (random, drivesOf) => [
  ...call(random(500), (device, cycle) => device.runTo(cycle)),
  ...call(0, (device) => {
    const [drive] = drivesOf(device);
    if (drive.disk) drive.insert(drive.disk);
  }),
];

/** Starts the motor and steps. Then it writes for a time that the bus's lines vary, sometimes past a turn, and repeats. */
const WRITER_1541 = `
        lda #$1a
        sta $1802
        lda #$62
        sta $1c00
        lda #$6f
        sta $1c02
        lda #$55
        sta $1c01
again:  inc 0
        lda 0
        and #3
        ora #$6c
        sta $1c00
        jsr pause
        lda #$ff
        sta $1c03
        lda #$ce
        sta $1c0c
        lda $1800
        and #$85
        eor 0
        and #$7f
        tay
:       jsr pause
        dey
        bpl :-
        lda #$ee
        sta $1c0c
        lda $1c00
        and #$f3
        sta $1c00
        lda 0
        and #$0a
        sta $1800
        jsr pause
        jmp again
pause:  ldx #0
:       dex
        bne :-
        rts`;

/** Sends a byte on the fast serial lines, and has the WD177x write a track for as long as the bus's lines say. */
const fastAndMfm = (wd, bus) => `
        lda #6
        sta $4004
        lda #0
        sta $4005
        lda 0
        asl a
        asl a
        asl a
        asl a
        and #$40
        ora #1
        sta $400e
        lda $400c
        adc $400d
        sta $400c
        lda #$f8
        sta ${wd}
        lda ${bus}
        and #5
        asl a
        asl a
        asl a
        tay
:       lda ${wd}
        and #2
        beq :+
        stx ${wd} + 3
:       dex
        bne :--
        dey
        bpl :--
        lda #$d0
        sta ${wd}`;

/** The same as the 1541's, but each time round it changes its clock, its head and its fast serial port. */
const WRITER_1571 = WRITER_1541.replace(
  "again:  inc 0",
  `again:  inc 0
        lda #$66
        sta $1803
        lda 0
        lsr a
        lda #0
        ror a
        lsr a
        lsr a
        ora 0
        sta $180f`,
).replace("        sta $1c0c\n        lda $1c00", `        sta $1c0c${fastAndMfm(0x2000, 0x1800)}\n        lda $1c00`);

const WRITER_1581 = `
        lda #$65
        sta $4002
        lda #$3a
        sta $4003
again:  inc 0
        lda 0
        and #1
        ora #$40
        sta $4000
        lda #$4b
        sta $6000
        ldy #6
:       dex
        bne :-
        dey
        bne :-
        ${fastAndMfm(0x6000, 0x4001)}
        lda 0
        and #$3a
        sta $4001
        lda #4
        sta $4000
:       dex
        bne :-
        jmp again`;

const serialDrive =
  (Drive, source, romBytes, medium, extras = {}) =>
  (own, options = {}) => {
    const parts = { rom: romOf(source, romBytes, own), disk: imageOf(medium, own, [1, 18, 19]) };
    return new Drive({ ...SPINDLE, ...parts, ...extras, ...options });
  };

const new1541 = serialDrive(Drive1541, WRITER_1541, 0x4000, "commodore");
const new1571 = serialDrive(Drive1571, WRITER_1571, 0x8000, "commodore");
const new1581 = serialDrive(Drive1581, WRITER_1581, 0x8000, "mfm");

const serialScript = (drivesOf) => (random) => [
  ...times(12, () => {
    const lines = random(16);
    return [
      ...call(random(50_000), (port, cycle) => port.pull(cycle, lines)),
      ...times(random(40), () => call(random(9), (port, cycle) => port.lines(cycle))),
    ];
  }),
  ...call(random(1000), (port, cycle) => port.reset(cycle)),
  ...swap(random, drivesOf),
  ...call(800_000, (port, cycle) => port.lines(cycle)),
];

const touch = (random, ...registers) =>
  registers.flatMap((register) => call(4 + random(9), (chip, cycle) => chip.read(cycle, register)));
const put = (gap, register, ...values) =>
  values.flatMap((value) => call(gap, (chip, cycle) => chip.write(cycle, register, value)));
const wait = (cycles) => call(cycles, (device, cycle) => device.runTo(cycle));
const setSel = (high) => call(3, (chip, cycle) => chip.setSel(cycle, high));
const drivesOfCard = (card) => card.drives.filter(Boolean);

function loaded(drive, medium, own) {
  drive.insert(imageOf(medium, own, [0, 1, 30]));
  return drive;
}

const appleDrives = (own) => [loaded(new Disk2Drive(SPINDLE), "apple-5.25", own), new Disk2Drive()];

/** At an Apple II's clock: reads, steps, writes for over a turn, and lets the motor run out. */
const slot6Script = (random) => [
  ...touch(random, 9, 14),
  ...times(200, () => touch(random, 12)),
  ...touch(random, 3),
  ...wait(random(3000)),
  ...touch(random, 2, 5, 12),
  ...wait(2000),
  ...touch(random, 4, 13),
  ...put(4, 15, 0xff),
  ...times(2000 + random(300), () => [...put(28, 13, 0x80 | random(128)), ...put(4, 12, 0)]),
  ...(random(2) ? swap(random, drivesOfCard) : []),
  ...touch(random, 14, 8),
  ...times(50, () => touch(random, 12)),
  ...wait(1_300_000),
  ...touch(random, 11, 9),
  ...call(random(100), (card, cycle) => card.reset(cycle)),
];

/** An IWM's addresses set CA0, CA1 and CA2, and then pulse LSTRB. */
const strobe = (random, address) => [
  ...touch(random, (address >> 1) & 1, 2 + ((address >> 2) & 1), 4 + (address >> 3)),
  ...setSel((address & 1) === 1),
  ...touch(random, 7, 6),
];

const macScript = (random) => [
  ...touch(random, 13),
  ...put(9, 15, 0x1b),
  ...touch(random, 14, 9),
  ...[0b0100, 0b0000, 0b0010, 0b1000].flatMap((command) => strobe(random, command)),
  ...wait(20_000),
  ...times(400, () => touch(random, 12)),
  ...touch(random, 13),
  ...put(9, 15, 0xff),
  // A byte takes 128 FCLK, and the host counts half as fast.
  ...times(3800 + random(200), () => put(64, 13, 0x80 | random(128))),
  ...wait(5000),
  ...touch(random, 14, 12),
  ...(random(2) ? swap(random, drivesOfCard) : []),
  ...strobe(random, 0b1110),
  ...touch(random, 8),
  ...wait(5_000_000),
];

const ismStrobe = (address) => [
  ...setSel((address & 1) === 1),
  ...put(9, 4, 0xf0 | (address >> 1), 0xf8 | (address >> 1), 0xf4),
];

const ismScript = (random) => [
  ...touch(random, 13),
  ...put(9, 15, 0x57, 0x17, 0x57, 0x57),
  ...put(9, 3, ...IIX_PARAMETERS),
  ...put(9, 7, 0x82),
  ...[0b0011, 0b0100, 0b0010].flatMap(ismStrobe),
  ...wait(40_000),
  ...put(9, 7, 0x08),
  ...times(300, () => touch(random, 15, 9)),
  ...put(9, 6, 0x08),
  ...put(9, 7, 0x11),
  ...put(9, 6, 0x01),
  ...put(9, 0, 0x4e, 0x4e),
  ...put(9, 7, 0x08),
  ...times(20 + random(200), () => put(240, 0, random(256))),
  ...wait(5000),
  ...swap(random, drivesOfCard),
  ...call(random(100), (chip, cycle) => chip.reset(cycle)),
];

const separatorScript = (random) => [
  ...call(random(100), (separator, cycle) => separator.setMotor(cycle, true)),
  ...[-1, 1].flatMap((direction) => call(random(9000), (separator, cycle) => separator.step(cycle, direction))),
  ...call(random(9000), (separator, cycle) => separator.startRead(cycle)),
  ...times(100, () => call(random(300), (separator, cycle) => [separator.read(cycle), separator.status(cycle)])),
  ...times(2000 + random(99), (i) => call(0, (separator, cycle) => separator.write(cycle, 0x9254 >> (i & 1)) - cycle)),
  ...call(9, (separator, cycle) => separator.nextWordCycle(cycle + 900_000) - cycle),
  ...wait(600_000),
  ...call(0, (separator, cycle) => separator.write(cycle, 0xaaaa) - cycle),
  ...swap(random, (separator) => [separator]),
  ...call(random(9000), (separator, cycle) => [separator.turns(cycle), separator.shifter(cycle)]),
  ...call(random(100), (separator, cycle) => separator.reset(cycle)),
];

const shugartDrives = (own) => [loaded(new ShugartDrive({ ...SPINDLE, slideMs: 9 }), "mfm", own), new ShugartDrive()];
const forecast = (gap) => [
  ...wait(gap),
  ...call(0, (chip, cycle) => chip.nextRequestCycle(cycle + 300_000, "interrupt") - cycle),
];
const readEach = (count, gap, register) => times(count, () => call(gap, (chip, cycle) => chip.read(cycle, register)));

/** In microseconds: seeks, formats past a turn with IDs of 1s, writes a sector, reads it, and is reset in a search. */
const upd765Script = (random) => {
  const command = (...bytes) => put(20, 1, ...bytes);
  const result = () => [...forecast(1), ...wait(130_000), ...readEach(7, 9, 1)];
  const dma = (count, act) => times(count, () => call(20, act));
  return [
    ...call(random(100), (chip, cycle) => chip.setMotor(cycle, true)),
    ...command(0x03, 0xf1, 0x02),
    ...wait(5000 + random(9000)),
    ...command(0x0f, 0, 2),
    ...times(3, () => [...forecast(random(3000)), ...command(0x08), ...readEach(2, 20, 1)]),
    ...command(0x4d, 0, 1, 6, 30, 0xe5),
    ...dma(6500, (chip, cycle) => chip.dmaWrite(cycle, 1)),
    ...result(),
    ...command(0x45, 0, 1, 1, 1, 1, 1, 9, 0xff),
    ...dma(1000 + random(400), (chip, cycle) => chip.dmaWrite(cycle, 0x5a)),
    ...result(),
    ...command(0x46, 0, 1, 1, 1, 1, 1, 9, 0xff),
    ...dma(500 + random(400), (chip, cycle) => chip.dmaRead(cycle)),
    ...call(1, (chip, cycle) => chip.terminalCount(cycle)),
    ...result(),
    ...command(0x46, 0, 9, 9, 9, 1, 9, 9, 0xff),
    ...wait(random(20_000)),
    ...(random(2) ? call(0, (chip, cycle) => chip.reset(cycle)) : []),
    ...swap(random, drivesOfCard),
    ...readEach(40, 1000, 0),
  ];
};

/** The same for a WD177x. Its track is a sector's bytes over and over, given at the pace of the disk. */
const wd177xScript = (random) => {
  const field = (...bytes) => [...Array(12).fill(0), 0xf5, 0xf5, 0xf5, ...bytes, 0xf7, 0x4e, ...Array(21).fill(0x4e)];
  const sector = [...field(0xfe, 2, 0, 1, 0), ...field(0xfb, ...Array(128).fill(0xe5))];
  const pace = (byte, i) => put(sector[i - 1] === 0xf7 ? 64 : 32, 3, byte);
  return [
    ...put(1 + random(100), 3, 2),
    ...put(9, 0, 0x1a),
    ...forecast(random(3000)),
    ...wait(9000),
    ...put(9, 0, 0xf8),
    ...times(19, () => sector.flatMap(pace)),
    ...forecast(1),
    ...wait(70_000),
    ...put(9, 0, 0xa8),
    ...times(500 + random(99), () => put(31, 3, 0x5a)),
    ...wait(20_000),
    ...put(9, 0, 0x88),
    ...times(300, () => [...readEach(1, 15, 0), ...readEach(1, 15, 3)]),
    ...put(9, 0, 0xd0, 0xe8),
    ...wait(60_000),
    ...readEach(200, 30, 3),
    ...call(random(9000), (chip, cycle) => chip.selectDrive(cycle, 1)),
    ...call(random(9000), (chip, cycle) => chip.selectDrive(cycle, 0)),
    ...swap(random, drivesOfCard),
    ...forecast(1),
    ...readEach(40, 25_000, 0),
  ];
};

const soundScript = (random) =>
  times(60, () => {
    const [value, kind, count] = [random(256), random(8), 1 + random(200)];
    return call(random(20_000), (chip, cycle) => {
      if (kind === 0) return chip.setClock(cycle, 400_000 + 1000 * value);
      if (kind > 2) return [chip.ready(cycle), chip.write(cycle, value) - cycle];
      const out = new Float32Array(count);
      chip.runTo(cycle);
      return [chip[kind === 1 ? "fill" : "render"](out), chip.cycleFor(500) - cycle, ...out];
    });
  });

/** Steps in, writes a little, and stops the motor, over and over. */
const WRITER_APPLE2 = `
again:  lda $c0e9
        inc 0
        lda 0
        and #3
        asl a
        tax
        lda $c0e1,x
        jsr pause
        lda $c0e0,x
        lda $c0ed
        lda #$d5
        sta $c0ef
        ora $c0ec
        jsr pause
        lda $c0ee
        lda $c0e8
        jmp again
pause:  ldy #0
:       dey
        bne :-
        rts`;

function newBench(own, options = {}, Computer = Apple2Bench) {
  const card = new Disk2({ drives: appleDrives(own), ...options });
  const rom = APPLE_ROM.bytes.slice();
  rom.set([...assemble(WRITER_APPLE2, { origin: 0xd000 }).bytes, own]);
  rom.set([0, 0xd0], 0x2ffc);
  const roms = { rom: Computer === Apple2e ? Uint8Array.of(...new Uint8Array(0x1000), ...rom) : rom };
  return Object.assign(new Computer(card, card.drives[0], roms), { drives: card.drives });
}

/** Copies the keys to the serial bus, on the beat of a timer and the raster. */
const KERNAL = assemble(
  `
        lda #$3f
        sta $dd02
        lda #$1b
        sta $d011
        lda #$11
        sta $dc0e
again:  lda $dc05
        eor $d012
        eor $dc00
        eor $dd00
        sta $dd00
        sta 2
        ldx #0
:       dex
        bne :-
        jmp again
        .res $fffc - *, 0
        .word $e000, 0`,
  { origin: 0xe000 },
).bytes;

const computerScript = (gap, drivesOf) => (random) => [
  ...times(8, (i) => [
    ...call(random(gap), (computer, cycle) => [computer.runTo(cycle), computer.peek(2), computer.peek(0)]),
    ...call(0, (computer, cycle) => computer.setKey("Fire", i % 2 === 0, cycle + 1000 * i)),
  ]),
  ...swap(random, drivesOf),
  ...call(random(9000), (computer, cycle) => computer.reset(cycle)),
  ...wait(gap),
];

const sony = (own, model, medium) => [loaded(new SonyDrive({ ...SPINDLE, model }), medium, own)];
const peekCard = (card, cycle) => card.peek(cycle, 12);

/** `peek` looks with no side effects. A device that is `late` runs handlers after the cycle of their event. */
export const HOSTED = {
  Drive1541: {
    make: new1541,
    drivesOf: (drive) => [drive],
    script: serialScript((drive) => [drive]),
    peek: (drive, cycle) => [drive.peek(0x1c00), drive.lines(cycle)],
  },
  Drive1571: {
    make: new1571,
    drivesOf: (drive) => [drive],
    script: serialScript((drive) => [drive]),
    peek: (drive, cycle) => [...[0x180f, 0x1c00, 0x2000, 0x400d].map((at) => drive.peek(at)), drive.lines(cycle)],
  },
  Drive1581: {
    make: new1581,
    drivesOf: (drive) => [drive],
    script: serialScript((drive) => [drive]),
    peek: (drive, cycle) => [...[0x4000, 0x4001, 0x400d, 0x6000].map((at) => drive.peek(at)), drive.lines(cycle)],
  },
  SerialBus: {
    make: (own, options) =>
      new SerialBus([new1541, new1571, new1581].map((make, i) => make(own + i, { ...options, device: 8 + i }))),
    drivesOf: (bus) => bus.drives,
    script: serialScript((bus) => bus.drives),
    peek: (bus, cycle) => bus.lines(cycle),
    late: true,
  },
  Disk2: {
    make: (own, options) => new Disk2({ drives: appleDrives(own), ...options }),
    drivesOf: drivesOfCard,
    script: slot6Script,
    peek: peekCard,
  },
  "Iwm with 5.25-inch drives": {
    make: (own, options) => new Iwm({ hostHz: 1_020_484, drives: appleDrives(own), ...options }),
    drivesOf: drivesOfCard,
    script: slot6Script,
    peek: peekCard,
  },
  Iwm: {
    make: (own, options) => new Iwm({ hostHz: 3_916_800, drives: sony(own, "800k", "apple-3.5"), ...options }),
    drivesOf: drivesOfCard,
    script: macScript,
    peek: peekCard,
  },
  Swim: {
    make: (own, options) => new Swim({ drives: sony(own, "superdrive", "mfm"), ...options }),
    drivesOf: drivesOfCard,
    script: ismScript,
    peek: (chip, cycle) => chip.peek(cycle, 15),
  },
  DataSeparator: {
    make: (own, options) => loaded(new DataSeparator({ hostHz: 7_093_790, ...SPINDLE, ...options }), "mfm", own),
    drivesOf: (separator) => [separator],
    script: separatorScript,
    peek: (separator, cycle) => [separator.peek(cycle), separator.status(cycle)],
  },
  Upd765: {
    make: (own, options) => new Upd765({ hostHz: 1_000_000, drives: shugartDrives(own), ...options }),
    drivesOf: drivesOfCard,
    script: upd765Script,
    peek: (chip, cycle) => [chip.peek(cycle, 0), chip.peek(cycle, 1), chip.nextRequestCycle(cycle + 9000)],
  },
  Wd177x: {
    make: (own, options) => new Wd177x({ hostHz: 1_000_000, drives: shugartDrives(own), ...options }),
    drivesOf: drivesOfCard,
    script: wd177xScript,
    peek: (chip, cycle) => [chip.peek(cycle, 0), chip.peek(cycle, 3), chip.nextRequestCycle(cycle + 9000)],
  },
  Apple2Bench: {
    make: newBench,
    drivesOf: drivesOfCard,
    script: computerScript(9000, drivesOfCard),
    peek: (bench) => bench.peek(0xc0ec),
    late: true,
  },
  Apple2e: {
    make: (own, options) => newBench(own, options, Apple2e),
    drivesOf: drivesOfCard,
    script: computerScript(9000, drivesOfCard),
    peek: (bench) => [bench.peek(0xc0ec), bench.peek(0xc000), bench.text()],
    late: true,
  },
  C64: {
    make: (own, options) => new C64(new1541(own, options), { kernal: KERNAL }),
    drivesOf: ({ drive }) => [drive],
    script: (random) => [...computerScript(90_000, ({ drive }) => [drive])(random), ...wait(800_000)],
    peek: (c64) => [0xdd00, 0xdc0d, 0xd41b, 0xde00].map((address) => c64.peek(address)),
    late: true,
  },
  Tms9919: {
    make: (_, options) => new Tms9919({ hostHz: 3_000_000, ...options }),
    drivesOf: () => [],
    script: soundScript,
    peek: (chip) => chip.peek(0),
  },
};
