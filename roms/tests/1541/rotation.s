; Times one turn, from the only sync of track 1 round to it again. It passes from 297 to 303 rpm.

.include "hardware.inc"

        .org $0300
start:  jsr take_drive
        lda #$40                ; Timer 1 runs free, with a period of its latch plus 2.
        sta BUS_ACR
        jsr wait_sync
        start_timer 100 - 2
        ldx #0
        ldy #0
:       jsr count_time
        bit DRIVE
        bpl :-
:       jsr count_time
        bit DRIVE
        bmi :-
        lda #0
        jsr check_count
        jmp pass

; Counts periods of 100 microseconds in Y and X.
count_time:
        lda BUS_IFR
        and #IRQ_TIMER
        beq :+
        sta BUS_IFR
        inx
        bne :+
        iny
        bpl :+
        jmp fail
:       rts

limits: .word 600000 / 303, 600000 / 297

.include "head.inc"
