; How the DOS works the 1581's ports; ../1541/ports.inc says what each of these is for.

ARMED           = ATN_ACK
ANSWERED        = 0
WRITE_SENSOR    = BUS

.macro forget_atn
        lda INTERRUPTS
.endmacro

.macro recall_atn
        lda INTERRUPTS
        and #IRQ_ATN
.endmacro

.macro read_jumpers
        lda DRIVE
        and #JUMPERS
        lsr a
        lsr a
        lsr a
.endmacro
