// A 1541's RAM expansions, larger ROMs and parallel cable.
import { expect, test } from "vitest";
import { C64 } from "../../src/commodore/c64/index.js";
import { Drive1541, ParallelCable, SerialHost } from "../../src/commodore/index.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { romOf } from "../support/commodore.js";

const refused = (code) => expect.objectContaining({ name: "BitslipError", code });

test.each([0x2000, 0x4000, 0x6000, 0x8000, 0xa000])("8 KiB at %i hold their own bytes, and run code", (start) => {
  const drive = new Drive1541({ extraRam: [start] });
  drive.runUntilReady();
  const host = new SerialHost(drive);
  const at = (address) => String.fromCharCode(address & 0xff, address >> 8);
  // Where VIA 1 or the ROM would repeat: INC of the last byte, and RTS.
  host.command(`M-W${at(start + 0x1800)}\x04\xee${at(start + 0x1fff)}\x60`);
  drive.poke(start + 0x300, 0x77);
  expect(host.command(`M-E${at(start + 0x1800)}`).ok).toBe(true);
  expect([start + 0x1fff, start + 0x300, 0x300].map((address) => drive.peek(address))).toEqual([1, 0x77, 0]);

  const twin = new Drive1541({ extraRam: [start] });
  twin.restore(drive.save());
  expect(twin.peek(start + 0x300)).toBe(0x77);
  for (const other of [{}, { extraRam: [start === 0x2000 ? 0x4000 : 0x2000] }])
    expect(() => new Drive1541(other).restore(drive.save())).toThrow(refused("bad-state"));
});

test("an expansion where none can be is refused", () => {
  for (const extraRam of [[0xc000], [0x2100], 0x8000, ["8000"]])
    expect(() => new Drive1541({ extraRam })).toThrow(refused("bad-argument"));
});

test.each([0x6000, 0x8000])("a speeder's ROM of %i bytes ends at $FFFF", (length) => {
  const rom = Uint8Array.from({ length }, (_, i) => i >> 13);
  const drive = new Drive1541({ rom, extraRam: [0x8000] });
  const last = (length >> 13) - 1;
  expect([0xa000, 0xc000, 0xffff].map((address) => drive.peek(address))).toEqual([last - 2, last - 1, last]);
  expect(() => new Drive1541({ extraRam: [0x8000] }).restore(drive.save())).toThrow(refused("bad-state"));
});

/** Waits for a strobe, takes the byte, and on the next strobe gives back its reverse. CA2 pulses at each access. */
const ECHO = romOf(
  `
        lda #$0b
        sta $180c
again:  jsr strobe
        lda $1801
        eor #$ff
        tax
        jsr strobe
        dec $1803
        stx $1801
        jsr strobe
        inc $1803
        bit $1801
        jmp again
strobe: lda $180d
        and #$10
        beq strobe
        sta $180d
        rts`,
  0x4000,
);

test("the cable carries bytes and strobes both ways, and a state keeps a strobe that waits", () => {
  const make = () => new Drive1541({ rom: ECHO, parallel: new ParallelCable() });
  const first = make();
  first.parallel.pull(100, 0x0f);
  expect(first.parallel.takeStrobe(200)).toBe(false);
  first.parallel.strobe(200);
  first.runTo(300);
  const drive = make();
  drive.restore(first.save());
  const { parallel } = drive;
  expect([parallel.takeStrobe(300), parallel.takeStrobe(400), parallel.lines(400)]).toEqual([true, false, 0]);
  parallel.pull(400, 0);
  parallel.strobe(400);
  expect([parallel.lines(500), parallel.takeStrobe(500)]).toEqual([0xf0, true]);

  expect(() => new Drive1541({ rom: ECHO }).restore(drive.save())).toThrow(refused("bad-state"));
  expect(() => new Drive1541({ parallel })).toThrow(refused("bad-argument"));
  expect(() => new ParallelCable().lines(0)).toThrow(refused("bad-argument"));
  expect(() => parallel.pull(600, 256)).toThrow(refused("bad-argument"));
});

test.each([
  ["polls FLAG", 0, "lda $dd0d\n and #$10\n beq flag"],
  ["takes FLAG's NMI", 0x90, "lsr 3\n bcc flag"],
])("a C64 that %s gets each byte back through its user port, from any saved cycle too (slow)", (_, mask, wait) => {
  const source = `
        lda #${mask}
        sta $dd0d
:       dey
        bne :-
again:  dec $dd03
        sty $dd01
        jsr flag
        inc $dd03
        bit $dd01
        jsr flag
        lda $dd01
        sta $400,y
        jsr flag
        iny
        cpy #4
        bne again
        jmp *
flag:   ${wait}
        rts
nmi:    bit $dd0d
        inc 3
        rti
        .res $fffa - *, 0
        .word nmi, $e000, 0`;
  const kernal = assemble(`lda #0\n sta 3\n${source}`, { origin: 0xe000 }).bytes;
  const make = () => new C64(new Drive1541({ rom: ECHO, parallel: new ParallelCable() }), { kernal });
  const whole = make();
  whole.runTo(2600);
  expect([0, 1, 2, 3].map((i) => whole.peek(0x400 + i))).toEqual([0xff, 0xfe, 0xfd, 0xfc]);

  // A debugger stops the drive between any two of its cycles, which may be before it has heard of an access.
  const [c64, other] = [make(), make()];
  for (let cycle = 1250; cycle < 1700; cycle++) {
    c64.runToDriveCycle(cycle);
    const saved = c64.save();
    c64.restore(other.save());
    c64.restore(saved);
  }
  c64.runTo(2600);
  expect(c64.save()).toEqual(whole.save());
});
