; The E7 bit slip. The disk has a field of E7s with spare zeros between some. Read in step, it shows only E7s,
; which is all that a copier sees. Touching Q6 in mid-nibble restarts the framing, and the zeros then show.

        .include "slot6.inc"

COUNT = 32
KEY_LENGTH = 8
seen = $10

        .org $0800

start:  jsr spin_up

        ldx #COUNT
        jsr find_mark
@plain: cmp #$E7
        bne wrong
        jsr nibble
        dex
        bne @plain

; The first E7 is the mark's, and the slip comes in the fourth.
        jsr find_mark
        jsr nibble
        nop
        nop
        nop
@third: lda Q6_OFF
        bpl @third
        lda Q6_ON               ; for 14 cycles, to pass the nibble's two zeros
        pha
        pla
        bit $00
@read:  lda Q6_OFF
        bpl @read
        sta seen,x
        pha
        pla
        inx
        cpx #COUNT
        bne @read

; Where exactly the framing restarts depends on the poll's phase, so the key may stand anywhere.
        ldx #COUNT-KEY_LENGTH
@try:   ldy #0
        txa
        pha
@match: lda seen,x
        cmp key,y
        bne @shift
        inx
        iny
        cpy #KEY_LENGTH
        bne @match
        jmp pass
@shift: pla
        tax
        dex
        bpl @try
wrong:  jmp fail

key:    .byte $E7, $FC, $EE, $E7, $FC, $EE, $EE, $FC

        .include "test.inc"
