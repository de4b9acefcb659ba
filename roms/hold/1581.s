; Keeps a 1581 reading where its head is, for the debugger. Bit 0 of X is the head.

DRIVE           = $4000
DRIVE_DDR       = $4002
WD              = $6000

; Outputs of DRIVE.
LOWER_HEAD      = $01
MOTOR_OFF       = $04
LED             = $40

        .org $0300

        sei
        txa
        and #1
        eor #LOWER_HEAD|LED
        sta DRIVE
        lda #LOWER_HEAD|MOTOR_OFF|LED
        sta DRIVE_DDR

        .include "wd177x.inc"
