/** A C64 with ROMs of our own making. */
import { Drive1541 } from "../../src/commodore/1541/drive1541.js";
import { C64 } from "../../src/commodore/c64/c64.js";
import { C64_INCLUDES } from "../../src/commodore/c64/test-roms.js";
import { assemble } from "../../src/mos6502/assembler.js";

export const assembleForC64 = (source: string, origin = 0xc000) =>
  assemble(`.include "c64.inc"\n${source}`, { origin, include: (name) => C64_INCLUDES[name] });

/**
 * Says READY. and takes a line from the documented buffer. For one that begins with L it opens the first file, shows
 * 26 bytes of it, and steps the head by M-W. For any other it jumps to $0810.
 */
const KERNAL = assembleForC64(
  `
SCREEN = $0400
LINE = SCREEN + 40
.macro send_to secondary, text
        lda #<text
        ldx #>text
        ldy #secondary
        jsr send_text
.endmacro

reset:  ldx #$FF
        txs
        lda #BANK_0
        sta CIA2 + PRA
        lda #$3F
        sta CIA2 + DDRA
        lda #$14
        sta VIC + $18
        lda #$1B
        sta VIC + CONTROL_1
        inx
:       lda #' '
        .repeat 4, page
        sta SCREEN + 256 * page,x
        .endrepeat
        lda #1
        sta $D800,x
        inx
        bne :-
:       lda ready,x
        and #$3F
        sta SCREEN,x
        inx
        cpx #6
        bne :-
        lda #<LINE
        sta $D1
        lda #>LINE
        sta $D2
        ldy #0
        sty $C6
        sty $CC
; Long enough for a drive to start.
:       dex
        bne :-
        dey
        bne :-
wait:   lda $C6
        beq wait
        ldx #0
:       lda $0277,x
        cmp #13
        beq entered
        and #$3F
        sta LINE,y
        iny
        inx
        cpx $C6
        bne :-
        lda #0
        sta $C6
        beq wait
entered:
        inc $CC
        lda LINE
        cmp #'L' & $3F
        beq :+
        jmp $0810
:       send_to $F0, star
        ldy #$60
        jsr talk
        ldy #0
:       jsr receive
        and #$3F
        sta LINE + 40,y
        iny
        cpy #26
        bne :-
        lda #$5F
        jsr release
check:  send_to $6F, step
done:   jmp done

ready:  .byte "READY."
star:   .byte 1, "*"
; Track 17's coil is 0, and the motor is on.
step:   .byte 7, "M-W", $00, $1C, 1, $65
        .include "serial.inc"
        .res $FFFA - *, 0
        .word done, reset, done`,
  0xe000,
);

export const KERNAL_LABELS = KERNAL.symbols;

const basic = new Uint8Array(0x2000);
basic.set([...Buffer.from("CBMBASIC"), 0, 0xa8], 4);

/** Each character's rows are its own code, but for the space. The second 128 are the reverse of the first. */
const chargen = Uint8Array.from({ length: 0x1000 }, (_, i) => {
  const code = (i >> 3) & 0x7f;
  return (code === 0x20 ? 0 : code) ^ (i & 0x400 ? 0xff : 0);
});

export const OWN_ROMS = { kernal: KERNAL.bytes, basic, chargen };

/** With no ROMs but the characters, and about to run `source`. */
export function c64Running(source: string, driveOptions = {}) {
  const c64 = new C64(new Drive1541(driveOptions), { chargen });
  const { origin, bytes, symbols } = assembleForC64(source);
  c64.runTo(100);
  for (const [i, byte] of bytes.entries()) c64.poke(origin + i, byte);
  c64.board.cpu.jump(origin);
  return Object.assign(c64, { symbols });
}

/** Source that stores each pair of an address and a value. */
export const storing = (pairs: number[][]) =>
  pairs.map(([address, value]) => `lda #${value}\nsta ${address}\n`).join("");

/** Runs to a time, and counts how often the C64 works the bus. */
export function pullsUntil(c64, seconds: number) {
  const { drive } = c64;
  const pull = drive.pull.bind(drive);
  let count = 0;
  drive.pull = (cycle, lines) => {
    count++;
    pull(cycle, lines);
  };
  c64.runTo(seconds * c64.hostHz);
  return count;
}
