; Quarter tracks: one phase pulls the head to a half track, and two neighbours pull it between theirs.
; Each quarter track of the disk, up to track 2, is marked with F7 plus its number. The head visits each on the
; way in and on the way out. The phases are released a few cycles apart, too briefly for the last to move it.

        .include "slot6.inc"

LAST = 8
quarter = $10

        .org $0800

start:  jsr spin_up
        lda #0
        sta quarter
@in:    inc quarter
        jsr visit
        lda quarter
        cmp #LAST
        bne @in
@out:   dec quarter
        jsr visit
        lda quarter
        bne @out
        jmp pass

; For an even quarter, X and Y name the same phase.
visit:  lda quarter
        and #6
        tax
        lda quarter
        clc
        adc #1
        and #6
        tay
        lda PHASE_ON,x
        lda PHASE_ON,y
        jsr settle
        lda PHASE_OFF,x
        lda PHASE_OFF,y
        jsr settle
        jsr find_mark
        sec
        sbc #$F7
        cmp quarter
        bne @wrong
        rts
@wrong: jmp fail

        .include "test.inc"
