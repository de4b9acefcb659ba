; With the screen on, sends a program to the drive, starts it, and reads back what it has worked out.

.macro command text
        lda #<text
        ldx #>text
        ldy #$6F
        jsr send_text
.endmacro

        .org $C000
start:  jsr take_over
        lda #$1B
        sta VIC + CONTROL_1
        command write
        command execute
        command read
        ldy #$6F
        jsr talk
        jsr receive
        pha
        lda #$5F
        jsr release
        pla
        cmp #2 * $21
        bne fail
        jmp pass

; The drive's program is `asl $0504`, `rts`, and the byte that it doubles.
write:  .byte 11, "M-W", $00, $05, 5, $0E, $04, $05, $60, $21
execute:
        .byte 5, "M-E", $00, $05
read:   .byte 6, "M-R", $04, $05, 1

        .include "test.inc"
        .include "serial.inc"
