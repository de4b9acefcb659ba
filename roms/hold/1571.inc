; Starts a 1571's motor. A holds the density and the stepper's phase, and X the head. MODE gives the clock.

        .include "../1541/hardware.inc"

; Outputs of BUS_PORT_A.
FAST_OUT        = $02
UPPER_HEAD      = $04
TWO_MHZ         = $20

        sei
        ora #MOTOR|LED
        sta DRIVE
        lda #PHASE|MOTOR|LED|DENSITY
        sta DRIVE_DDR
        txa
        asl
        asl
        ora #MODE
        sta BUS_PORT_A
        lda #FAST_OUT|UPPER_HEAD|TWO_MHZ
        sta BUS_DDR_A
