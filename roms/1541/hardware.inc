; The 1541's two 6522 VIAs, and how they are wired.

; VIA1: the serial bus.
BUS             = $1800
BUS_PORT_A      = $1801         ; Unwired. Reading it clears the ATN interrupt.
BUS_DDR         = $1802
BUS_DDR_A       = $1803
TIMER_LOW       = $1804
TIMER_HIGH      = $1805         ; Writing it starts timer 1.
BUS_ACR         = $180B
BUS_PCR         = $180C
BUS_IFR         = $180D
BUS_IER         = $180E

; Bits of BUS. For each line, 1 means low.
DATA_IN         = $01
DATA_OUT        = $02
CLK_IN          = $04
CLK_OUT         = $08
ATN_ACK         = $10           ; While this differs from ATN, the hardware pulls DATA.
JUMPERS         = $60           ; The device number, less 8.
ATN_IN          = $80

; VIA2: the mechanism.
DRIVE           = $1C00
HEAD            = $1C01         ; The GCR byte. Each one sets the CPU's V flag.
DRIVE_DDR       = $1C02
HEAD_DDR        = $1C03
TICK_LOW        = $1C04
TICK_HIGH       = $1C05
TICK_LATCH_HIGH = $1C07
DRIVE_ACR       = $1C0B
DRIVE_PCR       = $1C0C
DRIVE_IFR       = $1C0D
DRIVE_IER       = $1C0E

; Bits of DRIVE.
PHASE           = $03
MOTOR           = $04
LED             = $08
WRITABLE        = $10
DENSITY         = $60
NO_SYNC         = $80

; Values for DRIVE_PCR: CB2 chooses reading or writing, and CA2 lets BYTE READY through.
PCR_QUIET       = $EC
PCR_READ        = $EE
PCR_WRITE       = $CE

; Bits of either VIA's IFR and IER.
IRQ_CA1         = $02
IRQ_TIMER       = $40
IRQ_ENABLE      = $80

; Waits for BYTE READY.
.macro wait_byte
        bvc *
        clv
.endmacro

; Starts VIA1's timer 1, which sets IRQ_TIMER in BUS_IFR when it runs out. Changes A.
.macro start_timer microseconds
        lda #<(microseconds)
        sta TIMER_LOW
        lda #>(microseconds)
        sta TIMER_HIGH
.endmacro
