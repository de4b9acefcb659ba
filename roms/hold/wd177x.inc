; Keeps the WD177x at WD reading. It goes through a list of the track's IDs, which are in the order that they pass the
; head, and reads each one's sector. With an empty list it reads the raw track, on every other turn.

WD_COMMAND      = WD
WD_STATUS       = WD
WD_TRACK        = WD+1
WD_SECTOR       = WD+2
WD_DATA         = WD+3

; Commands, each with the flag that skips the wait for the motor.
READ_SECTOR     = $88
READ_ADDRESS    = $C8
READ_TRACK      = $E8

NOT_FOUND       = $10

        lda id_bytes
        bne find_place
@raw:   lda #READ_TRACK
        jsr command
        jmp @raw

; Waits for any ID, so that no turn is lost in waiting for the list's first.
find_place:
        lda #READ_ADDRESS
        jsr command
        ldx #0
@look:  lda ids+1,x
        cmp last_id+2
        beq next_id
        inx
        inx
        cpx id_bytes
        bne @look
        beq find_place

next_id:
        inx
        inx
        cpx id_bytes
        bne @ask
        ldx #0
@ask:   lda ids,x
        sta WD_TRACK
        lda ids+1,x
        sta WD_SECTOR
        lda #READ_SECTOR
        jsr command
        lda WD_STATUS
        and #NOT_FOUND
        beq next_id
        bne find_place

; Gives the command in A, and takes its bytes until it ends. The last eight are kept.
command:
        sta WD_COMMAND
        ldy #0
@start: lda WD_STATUS
        lsr
        bcc @start
@poll:  lda WD_STATUS
        lsr
        bcc @done
        lsr
        bcc @poll
        lda WD_DATA
        sta last_id,y
        iny
        tya
        and #7
        tay
        bpl @poll
@done:  rts

last_id:
        .byte 0, 0, 0, 0, 0, 0, 0, 0

; The list's length, and then a cylinder and a sector for each ID.
id_bytes:
        .byte 0
ids:
