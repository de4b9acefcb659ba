/** Disks for a 1571 and a 1581, and drive code that checks them. */
import { sectorIndex } from "./commodore.js";
import { randomBytes } from "./random.js";

const D71_BLOCKS = 1366;
const D81_BLOCKS = 3200;

export const d71Block = (track: number, sector: number) =>
  track > 35 ? 683 + sectorIndex(track - 35, sector) : sectorIndex(track, sector);
export const d81Block = (track: number, sector: number) => 40 * (track - 1) + sector;

/** `errors` are error bytes, by block. */
function imageOf(blockCount: number, errors?: Record<number, number>) {
  const codes = errors ? Array.from({ length: blockCount }, (_, block) => errors[block] ?? 1) : [];
  return Uint8Array.from([...randomBytes(blockCount, 256 * blockCount), ...codes]);
}

export const randomD71 = (errors?) => imageOf(D71_BLOCKS, errors);

export function randomD81(errors?) {
  const image = imageOf(D81_BLOCKS, errors);
  image.set([40, 3, 0x44, 0], 256 * d81Block(40, 0));
  return image;
}

/** What follows a check is code that a copy never runs. */
const ENDS = `
game:   .repeat 40
        jmp *+3
        .endrepeat
pass:   jmp pass
fail:   jmp fail
`;

/** Passes if two turns of track 18 under head 1 have 36 headers, and so lack a sector's. It begins at 1 MHz, and ends at 2. */
export const CHECK_1571 = `
        .include "hardware.inc"
start:  sei
        lda #MOTOR|$43          ; A ROM leaves the head between tracks 18 and 19. This is the phase of 18.5.
        sta DRIVE
        lda #$6F
        sta DRIVE_DDR
        lda #PCR_READ
        sta DRIVE_PCR
        lda #1
        sta DRIVE_ACR
        lda #0
        sta $180F
        lda #$26
        sta BUS_DDR_A
        ldy #0
:       dex
        bne :-
        dey
        bne :-
        lda #MOTOR|$42
        sta DRIVE
:       dex
        bne :-
        lda #$24
faster: sta $180F
        ldx #76
sync:   bit DRIVE
        bmi sync
        lda HEAD
        clv
        wait_byte
reader: lda HEAD
        cmp #$52
        bne :+
        iny
:       dex
        bne sync
        cpy #36
decide: bne fail
${ENDS}`;

/** Passes if sector 4 of cylinder 3 under head 1, which has blocks 4/6 and 4/7, has a CRC error. */
export const CHECK_1581 = `
start:  sei
        lda #0
        sta $4000
        lda #$45
        sta $4002
        lda #$0A
        jsr command
        ldy #0
:       dex
        bne :-
        dey
        bne :-
        lda #3
        sta $6003
        lda #$1A
        jsr command
        lda #4
        sta $6002
        lda #$88
        jsr command
        lda $6000
        and #$08
decide: beq fail
${ENDS}
command:
        sta $6000
:       lda $6000
        lsr
        bcc :-
poll:   lda $6000
        lsr
        bcc done
        lsr
        bcc poll
reader: lda $6003
        bcs poll
done:   rts
`;
