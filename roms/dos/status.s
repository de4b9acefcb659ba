; Channel 15's replies: the status line, or memory after M-R.

CODE = $80                      ; Tells codes from text in `messages`.
ANY_CODE = $FF

; Ends the command with DOS error A. `fail_at` names the block in `track` and `sector`.
fail:   jsr forget_block
fail_at:
        jsr set_status
abandon:
        jsr start_blinking
        sei
        jmp leave_bus

; Notes DOS error A, and lets the transfer go on.
warn:   jsr set_plain_status
start_blinking:
        lda #1
        sta blink_ticks
        rts

forget_block:
        ldx #0
        stx track
        stx sector
        rts

set_plain_status:
        jsr forget_block

; Makes the status line for code A.
set_status:
        ldy #0
        sty blink_ticks
        pha
        jsr add_number
        pla
        ora #CODE
        sta temporary
        lda #<(messages - 1)
        sta pointer
        lda #>(messages - 1)
        sta pointer + 1
:       jsr next_message_byte
        cmp #ANY_CODE
        beq :+
        cmp temporary
        bne :-
:       jsr next_message_byte   ; Several codes may share a text.
        bmi :-
:       sta status_line,y
        iny
        jsr next_message_byte
        bpl :-
        jsr add_comma
        lda track
        jsr add_number
        lda sector
        jsr add_number
        dey
        lda #<status_line
        ldx #>status_line

; The reply is to be Y bytes (0 for 256) from the address in X and A, and then RETURN.
set_reply:
        sta reply
        stx reply + 1
        sty reply_left
        lda #0
        sta reply_done
        rts

next_message_byte:
        inc pointer
        bne :+
        inc pointer + 1
:       ldx #0
        lda (pointer,x)
        rts

; Adds A's last two digits, and a comma.
add_number:
        cmp #100
        bcc :+
        sbc #100
        bcs add_number
:       ldx #'0'
:       cmp #10
        bcc :+
        sbc #10
        inx
        bne :-
:       ora #'0'
        sta status_line + 1,y
        txa
        sta status_line,y
        iny
        iny
add_comma:
        lda #','
        sta status_line,y
        iny
        rts

; Gives the next byte of the reply in A, and sets is_last.
peek_reply:
        lda reply
        sta pointer
        lda reply + 1
        sta pointer + 1
        lda #RETURN
        ldy reply_done
        sty is_last
        bne :+
        lda (pointer),y
:       rts

skip_reply:
        lda reply_done
        beq :+
        lda #0
        jmp set_plain_status
:       inc reply
        bne :+
        inc reply + 1
:       dec reply_left
        bne :+
        dec reply_done
:       rts

messages:
        .byte CODE | 0, " OK"
        .byte CODE | 1, " FILES SCRATCHED"
        .byte CODE | 20, CODE | 21, CODE | 22, CODE | 23, CODE | 24, CODE | 27, "READ ERROR"
        .byte CODE | 25, CODE | 28, " WRITE ERROR"
        .byte CODE | 26, " WRITE PROTECT ON"
        .byte CODE | 29, " DISK ID MISMATCH"
        .byte CODE | 30, CODE | 31, CODE | 32, CODE | 33, CODE | 34, "SYNTAX ERROR"
        .byte CODE | 39, CODE | 62, " FILE NOT FOUND"
        .byte CODE | 50, " RECORD NOT PRESENT"
        .byte CODE | 51, "OVERFLOW IN RECORD"
        .byte CODE | 52, " FILE TOO LARGE"
        .byte CODE | 60, " WRITE FILE OPEN"
        .byte CODE | 61, " FILE NOT OPEN"
        .byte CODE | 63, " FILE EXISTS"
        .byte CODE | 64, " FILE TYPE MISMATCH"
        .byte CODE | 65, "NO BLOCK"
        .byte CODE | 66, CODE | 67, "ILLEGAL TRACK OR SECTOR"
        .byte CODE | 70, "NO CHANNEL"
        .byte CODE | 71, "DIR ERROR"
        .byte CODE | 72, " DISK FULL"
        .if MODEL = 1541
        .byte CODE | 73, "CBM DOS V2.6 1541"
        .elseif MODEL = 1571
        .byte CODE | 73, "CBM DOS V3.0 1571"
        .else
        .byte CODE | 73, "COPYRIGHT CBM DOS V10 1581"
        .endif
        .byte CODE | 74, "DRIVE NOT READY"
        .byte ANY_CODE, "ERROR", CODE
