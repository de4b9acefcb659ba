; Reads a sync, 8 sound bytes and a stretch with no flux, on 8 turns.
; The sound bytes must never change, and the rest must never read as it did on the turn before.

.include "hardware.inc"

        .org $0300
start:  jsr take_drive
@turn:  ldx #0
        jsr wait_sync
:       wait_byte
        lda HEAD
        sta seen,x
        inx
        cpx #SOUND + WEAK
        bne :-

        ldy #0
@byte:  dex
        lda seen,x
        cpx #SOUND
        bcs @weak
        cmp #$5A
        bne @wrong
@weak:  cmp before,x
        beq :+
        iny
:       sta before,x
        txa
        bne @byte
        tya
        beq @wrong
        dec turns_left
        bne @turn
        jmp pass
@wrong: jmp fail

SOUND = 8
WEAK  = 32
turns_left:
        .byte 8
seen:   .res SOUND + WEAK
before: .res SOUND + WEAK

.include "head.inc"
