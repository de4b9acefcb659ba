; Keeps a 1541 reading where its head is, for the debugger. A holds the density and the stepper's phase.

        .include "../1541/hardware.inc"

; Above the stack, and clear of the buffers.
        .org $0150

        sei
        ora #MOTOR|LED
        sta DRIVE
        lda #PHASE|MOTOR|LED|DENSITY
        sta DRIVE_DDR
        lda #PCR_READ
        sta DRIVE_PCR
        lda #1                  ; Latches each byte.
        sta DRIVE_ACR
@next:  wait_byte
        lda HEAD
        jmp @next
