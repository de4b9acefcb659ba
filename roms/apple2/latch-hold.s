; A nibble stays in the latch until two cells of the next have passed, so zeros after it stretch its stay.
; On the disk, mark 96 is followed by B7 and at once another nibble, and mark 97 by DB and three zeros.
; Ten cycles after it is first seen, the B7 must be gone and the DB must still be there, at any phase of the poll.

        .include "slot6.inc"

        .org $0800

start:  jsr spin_up
        ldx #100

trial:  jsr find_mark
        cmp #$96
        bne trial
        jsr twice
        cmp #$B7
        bne wrong
        cpy #$B7
        beq wrong

@long:  jsr find_mark
        cmp #$97
        bne @long
        jsr twice
        cmp #$DB
        bne wrong
        cpy #$DB
        bne wrong
        dex
        bne trial
        jmp pass
wrong:  jmp fail

; The next nibble in A, and what the latch holds ten cycles later in Y.
twice:  lda Q6_OFF
        bpl twice
        nop
        nop
        ldy Q6_OFF
        rts

        .include "test.inc"
