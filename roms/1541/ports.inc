; How the DOS works the ports of a 1541 or a 1571.

; BUS's ATN_ACK, while the hardware is to answer the next ATN, and once the DOS has taken that over.
ARMED           = 0
ANSWERED        = ATN_ACK
WRITE_SENSOR    = DRIVE

.macro forget_atn
        lda BUS_PORT_A
.endmacro

; Clears Z if ATN has been pulled since forget_atn.
.macro recall_atn
        lda BUS_IFR
        and #IRQ_CA1
.endmacro

; Gives the device number, less 8.
.macro read_jumpers
        lda BUS
        and #JUMPERS
        asl a
        asl a
        rol a
        rol a
.endmacro

; Starts VIA1's timer, as start_timer does, at either of a 1571's clocks.
.macro start_wait microseconds
        .if MODEL = 1571
        lda #<(microseconds)
        sta TIMER_LOW
        lda MODES
        and #TWO_MHZ
        beq * + 4
        lda #>(microseconds) ^ >(2 * (microseconds))
        eor #>(microseconds)
        sta TIMER_HIGH
        .else
        start_timer microseconds
        .endif
.endmacro

; During a sync: gets ready for the byte after it, with Y at 0.
.macro start_bytes
        ldy #0
        lda HEAD                ; Frees the latch.
        clv
.endmacro
