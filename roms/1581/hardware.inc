; The 1581's 8520 and WD1772, and how they are wired.

DRIVE           = $4000
BUS             = $4001
DRIVE_DDR       = $4002
BUS_DDR         = $4003
TICK_LOW        = $4006         ; Timer B.
TICK_HIGH       = $4007
INTERRUPTS      = $400D         ; Reading it clears them all.
TIMER_A_CONTROL = $400E
TICK_CONTROL    = $400F

; Bits of DRIVE.
SIDE            = $01           ; As the sectors' IDs number it.
NOT_READY       = $02
MOTOR_OFF       = $04
JUMPERS         = $18           ; The device number, less 8.
POWER_LED       = $20
LED             = $40
SAME_DISK       = $80           ; 0 from a disk's removal until the head steps with one in.

; Bits of BUS. For each line, 1 means low.
DATA_IN         = $01
DATA_OUT        = $02
CLK_IN          = $04
CLK_OUT         = $08
ATN_ACK         = $10           ; While this is set, the hardware answers ATN by pulling DATA.
FAST_OUTWARD    = $20
WRITABLE        = $40
ATN_IN          = $80

; Bits of INTERRUPTS.
IRQ_TICK        = $02
IRQ_ATN         = $10
IRQ_ENABLE      = $80

WD_COMMAND      = $6000
WD_STATUS       = $6000
WD_TRACK        = $6001
WD_SECTOR       = $6002
WD_DATA         = $6003

; Commands. None waits for the motor, which the chip does not work. A step takes 3 ms.
WD_RESTORE      = $0B
WD_SEEK         = $1B
WD_STEP_IN      = $5B
WD_STEP_OUT     = $7B
WD_READ_SECTOR  = $88
WD_WRITE_SECTOR = $A8
WD_READ_ADDRESS = $C8
WD_INTERRUPT    = $D0
WD_WRITE_TRACK  = $F8

; Bits of WD_STATUS. Bit 0 is BUSY, and bit 1 is DRQ.
WD_LOST_DATA    = $04
WD_BAD_CRC      = $08
WD_NOT_FOUND    = $10
WD_PROTECTED    = $40
