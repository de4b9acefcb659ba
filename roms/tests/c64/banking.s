; For each value of the 6510's port, finds whether RAM shows at $A000, $D000 and $E000.

POINTER = $FB

        .org $C000
start:  jsr take_over
        ldx #7
next:   lda #0
        sta found
        lda #$A0
        jsr probe
        lda #$DB
        jsr probe
        lda #$E0
        jsr probe
        lda #ONLY_IO
        sta PORT
        lda found
        cmp expected,x
        bne fail
        dex
        bpl next
        jmp pass

; Stores two values in the RAM of page A, and sees whether port value X reads both. The answer is shifted into `found`.
probe:  sta POINTER + 1
        ldy #0
        sty POINTER
        lda #$55
        jsr shows
        bne :+
        lda #$AA
        jsr shows
:       clc
        bne :+
        sec
:       rol found
        rts

shows:  sty PORT
        sta (POINTER),y
        stx PORT
        cmp (POINTER),y
        rts

found:  .byte 0
; From the Programmer's Reference Guide's memory maps.
expected:
        .byte %111, %101, %100, %000, %111, %101, %100, %000

        .include "test.inc"
