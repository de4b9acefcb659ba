; Autosync: sync nibbles (FF and two zeros) bring the framing into step, wherever it starts.
; The disk has eight runs of five. Before run n stand a mark, F8 + n, and n spare ones that upset the framing.
; The nibbles read on the way into step must be those below, and the DE after the run must be framed right.

        .include "slot6.inc"

ROW = 5
seen = $10
wanted = $20

        .org $0800

start:  jsr spin_up
        lda #$F8
        sta wanted
        ldy #0

offset: ldx #0
@find:  jsr find_mark
        cmp wanted
        bne @find
@read:  lda Q6_OFF
        bpl @read
        sta seen,x
        pha
        pla
        inx
        cpx #ROW
        bne @read
@rest:  jsr nibble
        cmp #$FF
        beq @rest
        cmp #$DE
        bne wrong

        ldx #0
@check: lda seen,x
        cmp rows,y
        bne wrong
        iny
        inx
        cpx #ROW
        bne @check
        inc wanted
        bne offset
        jmp pass
wrong:  jmp fail

; Each sync nibble moves the frame on by two cells, until the zeros fall between nibbles and are dropped.
rows:   .byte $FF, $FF, $FF, $FF, $FF
        .byte $FF, $9F, $E7, $F9, $FE
        .byte $FF, $CF, $F3, $FC, $FF
        .byte $FF, $E7, $F9, $FE, $FF
        .byte $FF, $F3, $FC, $FF, $FF
        .byte $FF, $F9, $FE, $FF, $FF
        .byte $FF, $FC, $FF, $FF, $FF
        .byte $FF, $FE, $FF, $FF, $FF

        .include "test.inc"
