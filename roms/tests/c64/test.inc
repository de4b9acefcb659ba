; What the C64's test programs share. Include it after the program, which begins with `jsr take_over`.

        .include "c64.inc"

pass:   lda #0
        beq :+
fail:   lda #$FF
:       sta VERDICT
:       jmp :-

; Stops every interrupt, and puts RAM in place of the ROMs.
take_over:
        sei
        lda #$7F
        sta CIA1 + ICR
        sta CIA2 + ICR
        lda #0
        sta VIC + IRQ_MASK
        sta CIA1 + CRA
        sta CIA2 + CRA
        lda CIA1 + ICR
        lda CIA2 + ICR
        lda #ONLY_IO
        sta PORT
        rts

; Returns early in line 0.
wait_for_frame:
:       bit VIC + CONTROL_1
        bpl :-
:       bit VIC + CONTROL_1
        bmi :-
        rts

; Runs a loop that only reads, from the top of a frame to below the screen. Timer A is left at $FFFF less its cycles.
time_frame:
        lda #$FF
        sta CIA1 + TIMER_A
        sta CIA1 + TIMER_A + 1
        jsr wait_for_frame
        lda #$11
        sta CIA1 + CRA
        ldy #13
        ldx #0
:       dex
        bne :-
        dey
        bne :-
        sty CIA1 + CRA
        rts

; Notes how long that loop takes with nothing in its way.
time_bare_frame:
        jsr time_frame
        lda CIA1 + TIMER_A
        sta bare
        lda CIA1 + TIMER_A + 1
        sta bare + 1
        rts

; Fails unless that loop now loses as many cycles as X and A say, X being the high byte.
expect_stolen:
        sta wanted
        stx wanted + 1
        jsr time_frame
        sec
        lda bare
        sbc CIA1 + TIMER_A
        tay
        lda bare + 1
        sbc CIA1 + TIMER_A + 1
        cpy wanted
        bne :+
        cmp wanted + 1
        bne :+
        rts
:       jmp fail

bare:   .word 0
wanted: .word 0
