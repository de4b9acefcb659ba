; Gives a 1581's WD177x one command, a number of times, and keeps the bytes that it reads. It is called by M-E, and calls
; no ROM. The motor and the head select are left as they were found.

PORT_A          = $4000
LOWER_HEAD      = $01
NOT_READY       = $02
MOTOR_OFF       = $04
WD_STATUS       = $6000
WD_COMMAND      = $6000
WD_SECTOR       = $6002
WD_DATA         = $6003
; Two pages. The bytes of a longer sector go round in them.
BYTES           = $0300

        .org $0500

        jmp start
; The host sets these four. `operand` is a sector's number, or the cylinder of a seek.
command:        .byte 0
side:           .byte 0
operand:        .byte 0
times:          .byte 0
; What came of it: the last status, and how many bytes were read.
status:         .byte 0
count:          .word 0

start:  php
        sei
        lda PORT_A
        pha
        and #$FF - MOTOR_OFF - LOWER_HEAD
        ora side
        sta PORT_A
        lda #NOT_READY
@spin:  bit PORT_A
        bne @spin
        lda #>BYTES
        sta @store+2
        ldy #0
        sty count+1

@again: lda operand
        sta WD_SECTOR
        sta WD_DATA
        lda command
        sta WD_COMMAND
        ; The status is not valid for 32 µs.
        ldx #16
@pause: dex
        bne @pause
@poll:  lda WD_STATUS
        lsr
        bcc @ended
        ; For a command that only moves the head, the next bit is the index pulse.
        bit command
        bpl @poll
        lsr
        bcc @poll
        lda WD_DATA
@store: sta BYTES,y
        iny
        bne @poll
        inc count+1
        lda @store+2
        eor #(BYTES >> 8) ^ ((BYTES >> 8) + 1)
        sta @store+2
        bne @poll

@ended: asl
        sta status
        ; Record not found will be no different the next time.
        and #$10
        bne @leave
        dec times
        bne @again
@leave: sty count
        pla
        sta PORT_A
        plp
        rts
