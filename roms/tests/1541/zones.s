; Counts the bytes that one turn holds at each density, by writing a track with one sync and reading round to it.
; A bit takes 16 - density quarters of a microsecond, so a turn of 0.2 s holds 100,000 / (16 - density) bytes.

.include "hardware.inc"

        .org $0300
start:  jsr take_drive
@zone:  lda density
        jsr set_density
        jsr erase_and_mark
        ldx #3
        lda #$55
        jsr write_run
        jsr read_mode
        jsr wait_sync
:       bit DRIVE
        bpl :-
        ldx #5                  ; The sync's own bytes.
        ldy #0
        clv
@byte:  lda DRIVE
        bpl @round
        bvc @byte
        clv
        inx
        bne @byte
        iny
        bpl @byte
@round: lda density
        asl a
        asl a
        jsr check_count
        dec density
        bpl @zone
        jmp pass

density:
        .byte 3

limits: .repeat 4, zone
        .word 99000 / (16 - zone), 101000 / (16 - zone)
        .endrepeat

.include "head.inc"
