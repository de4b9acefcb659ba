; Stands in for the KERNAL, for test programs that call none of it. It sets up the two ports as a KERNAL leaves them,
; frees the serial bus, and waits.

        .include "c64.inc"

        .org $E000
reset:  ldx #$FF
        txs
        lda #ALL_ROMS
        sta PORT
        lda #$2F
        sta PORT_DIRECTION
        lda #BANK_0
        sta CIA2 + PRA
        lda #$3F
        sta CIA2 + DDRA
halt:   jmp halt

        .res $FFFA - *, 0
        .word halt, reset, halt
