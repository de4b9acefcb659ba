; Times the three syncs of track 1: 800 bits, then 40, then 200.
; SYNC is low from the tenth 1 to the next 0, so for 9 bits fewer, and a bit takes 3.25 microseconds.

.include "hardware.inc"

        .org $0300
start:  jsr take_drive
@find:  jsr time_sync
        cpx #LONG
        bcs @check
        dec syncs_left
        bne @find
        jmp fail

@check: lda row
        jsr check_count
        jsr time_sync
        lda row
        clc
        adc #4
        sta row
        cmp #3 * 4
        bne @check
        jmp pass

LOOP_CYCLES = 11

; Gives the next sync's length in X, in turns of the loop, and 0 in Y.
time_sync:
        ldx #1                  ; For the time that the call takes to return.
        jsr wait_sync
@loop:  inx
        beq @endless
        bit DRIVE
        bpl @loop
        .assert >@loop = >*, error, "a branch to another page takes a cycle more"
        ldy #0
        rts
@endless:
        jmp fail

syncs_left:
        .byte 3
row:    .byte 0

.macro about bits
        .word (bits - 9) * 13 / 4 / LOOP_CYCLES - 2, (bits - 9) * 13 / 4 / LOOP_CYCLES + 2
.endmacro

LONG = 128
limits: about 800
        about 40
        about 200

.include "head.inc"
