// The wiring of the 1571 and the 1581, as their schematics have it, seen by small ROMs of our own.
import { describe, expect, test } from "vitest";
import { ATN, CLK, DATA, Drive1541, Drive1571, Drive1581, SerialBus, SRQ } from "../../src/commodore/index.js";
import { cellTrack } from "../../src/disk/cells.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { Disk, openDisk } from "../../src/index.js";
import { C128_HZ, FastPort } from "../support/burst.js";
import { romOf } from "../support/commodore.js";

const MHZ = 1_000_000;
const refused = (code, words) => expect.objectContaining({ code, message: expect.stringMatching(words) });
const bytesAt = (drive, address, count) => Array.from({ length: count }, (_, i) => drive.peek(address + i));

function running(Drive, source, options = {}, cycles = 0) {
  const drive = new Drive({ hostHz: MHZ, spinUpMs: 0, rom: romOf(`${source}\n jmp *`, 0x8000), ...options });
  drive.runTo(cycles);
  return drive;
}

const put = (address, value) => `lda #${value}\n sta ${address}\n`;
const modes1571 = (value) => put(0x180f, value) + put(0x1803, 0x66) + put(0x1802, 0x1a);
const motor1571 = put(0x1c00, 0x66) + put(0x1c02, 0x6f) + put(0x1c0c, 0xee) + put(0x1c0b, 1);
const ports1581 = (a, b = 0) => put(0x4000, a) + put(0x4002, 0x65) + put(0x4001, b) + put(0x4003, 0x3a);

/** Has the WD177x read the next ID into $10-$15. */
const readAddress = (wd) => `
        ${put(wd, 0xc8)}
        ldx #0
:       lda ${wd}
        and #2
        beq :-
        lda ${wd + 3}
        sta $10,x
        inx
        cpx #6
        bne :-`;

describe("a 1571", () => {
  test.each([
    [0x00, 1],
    [0x20, 2],
  ])("with %i on VIA 1's port A runs its CPU and its VIAs at %i MHz", (modes, mhz) => {
    const drive = running(Drive1571, modes1571(modes) + put(0x1804, 0xff) + put(0x1805, 0xff), {}, 1000);
    const timer = () => drive.peek(0x1804) + 256 * drive.peek(0x1805);
    const before = timer();
    drive.runTo(11_000);
    expect(before - timer()).toBe(10_000 * mhz);
  });

  test.each([
    [0x00, 0x55],
    [0x24, 0x77],
  ])("with %i there reads that head's byte, which PA7 tells of, every 26 µs", (modes, byte) => {
    const disk = new Disk({ medium: "commodore" });
    for (const [head, fill] of [0x55, 0x77].entries())
      disk.setTrack(18, head, cellTrack(Uint8Array.of(0xff, 0xff, ...new Array(7690).fill(fill))));
    const source = `${modes1571(modes)}${motor1571}
:       bit $1c00
        bmi :-
        lda $1c01
        ldx #0
:       bit $180f
        bmi :-
        lda $1c01
        sta $300,x
        inx
        stx 0
        bne :-`;
    const drive = running(Drive1571, source, { disk });
    while (drive.peek(0) < 10) drive.runTo(drive.cycle + 1);
    drive.runTo(drive.cycle + 13 + 26 * 100);
    expect([drive.peek(0), new Set(bytesAt(drive, 0x301, 100))]).toEqual([110, new Set([byte])]);
  });

  test("has its sensor low on track 1 alone", () => {
    const source = `${modes1571(0)}${motor1571}
again:  dec 0
        lda 0
        and #3
        ora #$64
        sta $1c00
        ldy #4
:       dex
        bne :-
        dey
        bne :-
        lda $180f
        lsr a
        bcs again`;
    const drive = running(Drive1571, `${put(0, 2)}${source}`);
    const stops = [];
    drive.on("endStop", (event) => stops.push(event));
    drive.runTo(500_000);
    expect([drive.track, drive.peek(0x180f) & 1, stops]).toEqual([1, 0, []]);
  });

  test("gives its WD1770 the MFM under the head, and keeps the stepper from it", () => {
    const disk = new Disk({ medium: "commodore" });
    disk.setTrack(18, 1, ibmTrack([{ cylinder: 17, head: 1, sector: 1, sizeCode: 2 }], 100_000));
    const seek = `${put(0x2000, 0x48)}\n: lda $2000\n lsr a\n bcs :-\n`;
    const drive = running(Drive1571, modes1571(0x24) + motor1571 + seek + readAddress(0x2000), { disk }, 500_000);
    expect([drive.track, ...bytesAt(drive, 0x10, 4)]).toEqual([18, 17, 1, 1, 2]);
  });

  test("has its RAM twice, and no VIA where a 1541's repeat", () => {
    const drive = running(Drive1571, put(0x0923, 0x5a) + put(0x1803, 0x66), {}, 100);
    expect([0x0123, 0x1803, 0x5803].map((address) => drive.peek(address))).toEqual([0x5a, 0x66, 0]);
  });
});

describe("a 1581", () => {
  const blank = () => openDisk(new Uint8Array(819_200), { name: "blank.d81" });

  test.each([0, 1])("with PA0 at %i finds IDs of that side, and steps by its WD1772", (side) => {
    const step = `${put(0x6000, 0x48)}\n: lda $6000\n lsr a\n bcs :-\n`;
    const drive = running(Drive1581, ports1581(side) + step + readAddress(0x6000), { disk: blank() }, 100_000);
    expect([drive.track, drive.peek(0x10), drive.peek(0x11), drive.peek(0x13)]).toEqual([1, 1, side, 2]);
  });

  test("is ready once a disk is up to speed, and shows its address and the disk's tab", () => {
    const disk = Object.assign(blank(), { writeProtected: true });
    const drive = running(Drive1581, ports1581(0x40), { disk, spinUpMs: 100, device: 10 }, 50_000);
    const pins = () => [drive.peek(0x4000) & 0x1a, drive.peek(0x4001) & 0x40];
    expect([drive.motor, drive.led, ...pins()]).toEqual([true, true, 0x12, 0]);
    drive.runTo(110_000);
    disk.writeProtected = false;
    expect(pins()).toEqual([0x10, 0x40]);
  });

  test("ends a loop that waits for the ready line at 98% of its speed", () => {
    const source = `${ports1581(0)}lda #2\n: bit $4000\n bne :-\n${put(0x4001, 8)}`;
    const drive = running(Drive1581, source, { disk: blank(), spinUpMs: 100 });
    expect([drive.lines(96_000), drive.lines(100_000)]).toEqual([0, CLK]);
  });

  test("holds its disk-change line low from an ejection until a step with a disk in", () => {
    const source = `${ports1581(0)}\nagain: lda 0\n beq again\n${put(0x6000, 0x48)}${put(0, 0)} jmp again`;
    const drive = running(Drive1581, source, { disk: blank() }, 100);
    const lineAfter = (steps) => {
      drive.poke(0, steps);
      drive.runTo(drive.cycle + 600_000);
      return drive.peek(0x4000) >> 7;
    };
    expect([lineAfter(0), lineAfter(1)]).toEqual([0, 1]);
    const disk = drive.eject();
    expect([lineAfter(0), lineAfter(1)]).toEqual([0, 0]);
    drive.insert(disk);
    expect([lineAfter(0), lineAfter(1)]).toEqual([0, 1]);
  });

  test.each([
    [0x10, DATA],
    [0x00, 0],
  ])("with %i on port B answers ATN with %i, and its CIA flags it", (portB, answer) => {
    const drive = running(Drive1581, ports1581(4, portB), {}, 100);
    expect([drive.lines(100), drive.peek(0x400d)]).toEqual([0, 0]);
    drive.pull(100, ATN);
    expect([drive.lines(100), drive.peek(0x400d)]).toEqual([answer, 0x10]);
  });

  test("has an 8520, whose one-shot timer starts when it is loaded, and whose counter is binary", () => {
    const source = put(0x400f, 0x08) + put(0x4006, 100) + put(0x4007, 0) + put(0x4009, 0xfe);
    const drive = running(Drive1581, source, {}, 40);
    expect([drive.peek(0x400f) & 1, drive.peek(0x400d), drive.peek(0x4009)]).toEqual([1, 0, 0xfe]);
    drive.runTo(100);
    expect([drive.peek(0x400f) & 1, drive.peek(0x400d)]).toEqual([0, 2]);
  });
});

const FAST = [
  ["1571", Drive1571, modes1571(0x20), put(0x180f, 0x22)],
  ["1581", Drive1581, ports1581(4), put(0x4001, 0x20)],
];

test.each(FAST)("a %s takes a fast byte from the host, and sends its reverse past a 1541", (_, Drive, start, turn) => {
  const source = `${start}${put(0x4004, 6)}${put(0x4005, 0)}${put(0x400e, 1)}
:       lda $400d
        and #8
        beq :-
:       dex
        bne :-
        ${turn}${put(0x400e, 0x41)}
        lda $400c
        eor #$ff
        sta $400c`;
  const bystander = new Drive1541({ hostHz: C128_HZ, device: 9 });
  bystander.runUntilReady();
  const port = new FastPort(new SerialBus([bystander, running(Drive, source, { hostHz: C128_HZ })]));
  port.lines(500);
  port.send(0xa3);
  port.lines(3000);
  expect(port.received).toEqual([0x5c]);
});

test("drives of either clock on one bus hear each other in the same microsecond, whichever is first", () => {
  const echo = (port) => `\n: lda ${port}\n and #4\n beq :-\n${put(port, 2)}`;
  const call = (port) => `ldx #50\n: dex\n bne :-\n${put(port, 8)}`;
  for (const order of [1, -1]) {
    const drives = [
      running(Drive1571, modes1571(0) + call(0x1800), { hostHz: 2 * MHZ }),
      running(Drive1581, `${ports1581(4)}ldx #20\n: dex\n bne :-${echo(0x4001)}`, { hostHz: 2 * MHZ, device: 9 }),
    ];
    const bus = new SerialBus(order > 0 ? drives : drives.toReversed());
    const seen = Array.from({ length: 600 }, (_, i) => bus.lines(200 + i));
    // The loop takes 9 cycles, and from its read to the store's end there are 10.
    const delay = seen.indexOf(CLK | DATA) - seen.indexOf(CLK);
    expect([seen[0], delay >= 10 && delay <= 19]).toEqual([0, true]);
  }
});

test("a 1541 takes no notice of SRQ", () => {
  const drive = new Drive1541();
  drive.runUntilReady();
  drive.pull(10, SRQ);
  expect([drive.lines(2000), drive.peek(0x1800) & 0x85]).toEqual([0, 0]);
});

test("a ROM or an image for another drive is refused, with whose it is", () => {
  const roms = {
    1541: romOf("lda $1c01", 0x4000),
    1571: romOf("lda $1c01\n sta $400c", 0x8000),
    1581: romOf("lda $6003\n sta $400c", 0x8000),
  };
  for (const [model, Drive] of Object.entries({ 1541: Drive1541, 1571: Drive1571, 1581: Drive1581 })) {
    for (const [owner, rom] of Object.entries(roms)) {
      if (owner === model) expect(new Drive({ rom }).peek(0xc000)).toBe(0xad);
      else expect(() => new Drive({ rom })).toThrow(refused("bad-rom", `is a ${owner}'s ROM.* is a ${model}`));
    }
    expect(() => new Drive({ rom: new Uint8Array(100) })).toThrow(refused("bad-rom", `a ${model} ROM has .* 100`));
    const [bytes, name, taker] = model === "1581" ? [174_848, "a.d64", "1541"] : [819_200, "a.d81", "1581"];
    const disk = openDisk(new Uint8Array(bytes), { name });
    expect(() => new Drive({ disk })).toThrow(refused("bad-argument", `use a ${taker}`));
  }
});

test("three drives that work the bus as fast as they can hear the same in one run as in runs of half a microsecond (slow)", () => {
  const chatter = (port, line, change = "") => `
again:  lda ${port}
        sta $300,x
        txa
        and #${line}
        sta ${port}
        ${change}
        inx
        jmp again`;
  const changeClock = "txa\n and #$20\n sta $180f";
  const [whole, cut] = [0, 1].map(
    () =>
      new SerialBus([
        running(Drive1571, modes1571(0) + chatter(0x1800, 2, changeClock), { hostHz: 2 * MHZ }),
        running(Drive1581, ports1581(4) + chatter(0x4001, 8), { hostHz: 2 * MHZ, device: 9 }),
        running(Drive1541, put(0x1802, 0x1a) + chatter(0x1800, 8, "nop"), { hostHz: 2 * MHZ, device: 10 }),
      ]),
  );
  whole.runTo(30_000);
  while (cut.cycle < 30_000) cut.runTo(cut.cycle + 1);
  const [heard, heardCut] = [whole, cut].map(({ drives }) => drives.map((drive) => bytesAt(drive, 0x300, 256)));
  expect(heardCut).toEqual(heard);
  expect(heard.map((bytes) => new Set(bytes).size > 3)).toEqual([true, true, true]);
});
