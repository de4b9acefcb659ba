; Stands in for the 12 KiB system ROM. It starts slot 6, and has no monitor and no BASIC: a call to any other
; address returns at once, which is enough for a disk's loader.

RTS_OPCODE = $60

        .org $D000
        .res $E000 - *, RTS_OPCODE

; Where DOS starts BASIC, cold and warm.
basic:  jmp basic
warm:   jmp warm

        .res $FCA8 - *, RTS_OPCODE

; Loaders time the head with this. It takes somewhat over the 2.5 x A x A cycles that they expect.
wait:   pha
@inner: clc
        adc #$FF
        bne @inner
        pla
        clc
        adc #$FF
        bne wait
        rts

        .res $FFE0 - *, RTS_OPCODE

reset:  cld
        ldx #$FF
        txs
        jmp $C600
halt:   jmp halt

        .res $FFFA - *, RTS_OPCODE
        .word halt, reset, halt
