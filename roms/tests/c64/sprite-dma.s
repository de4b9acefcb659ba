; On each of its 21 lines a sprite takes two cycles, after three of warning. Neighbours share the warning.

.macro expect_with sprites, cycles
        lda #sprites
        sta VIC + SPRITE_ENABLE
        lda #<(cycles)
        ldx #>(cycles)
        jsr expect_stolen
.endmacro

        .org $C000
start:  jsr take_over
        lda #$0B
        sta VIC + CONTROL_1
        lda #100
        ldx #14
:       sta VIC + SPRITE_Y,x
        dex
        dex
        bpl :-
        jsr time_bare_frame

        expect_with %00000001, 21 * 5
        expect_with %00000011, 21 * 7
        expect_with %00010001, 21 * 10
        expect_with %11111111, 21 * 19
        lda #1
        sta VIC + Y_EXPAND
        expect_with %00000001, 42 * 5
        jmp pass

        .include "test.inc"
