; Reads 100100100..., written at density 3, at every density.
; Reversals come 9.75 microseconds apart, and the second 0 is counted 2.5 cells after each. At density 0 that is
; 10 microseconds, which is too late, so the track reads as 101010... At the others it reads as it was written.

.include "hardware.inc"

        .org $0300
start:  jsr take_drive
@zone:  lda density
        jsr set_density
        ldx #0
        jsr wait_sync
@byte:  wait_byte
        lda HEAD
        sta seen,x
        inx
        cpx #BYTES
        bne @byte
@check: lda #$55
        ldy density
        beq :+
        lda written - 1,x
:       cmp seen - 1,x
        bne @wrong
        dex
        bne @check
        dec density
        bpl @zone
        jmp pass
@wrong: jmp fail

density:
        .byte 3

BYTES = 30
written:
        .repeat BYTES / 3
        .byte $24, $92, $49
        .endrepeat
seen:   .res BYTES

.include "head.inc"
