; With the screen on, the VIC-II takes 43 cycles on each of 25 lines from a CPU that only reads.

        .org $C000
start:  jsr take_over
        lda #$0B
        sta VIC + CONTROL_1
        jsr time_bare_frame
        lda #$1B
        sta VIC + CONTROL_1
        lda #<(25 * 43)
        ldx #>(25 * 43)
        jsr expect_stolen
        jmp pass

        .include "test.inc"
