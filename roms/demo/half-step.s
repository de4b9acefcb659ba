; A job for buffer 0 that moves the head half a track inward, which the job queue itself never does.

JOB_CODE   = $00
DRIVE_PORT = $1C00
COIL       = %00000011

        .org $0300
        ldx DRIVE_PORT
        inx
        txa
        eor DRIVE_PORT
        and #COIL
        eor DRIVE_PORT
        sta DRIVE_PORT
        lda #1                  ; Done, with no error.
        sta JOB_CODE
        rts
