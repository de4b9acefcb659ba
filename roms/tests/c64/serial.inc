; The computer's half of the serial protocol, for device 8. It waits for ever for a drive that does not answer.

SERIAL_BYTE = $FD
SERIAL_TEXT = $FB

; Sends the bytes at X and A, X being the high byte, to the channel whose secondary address is in Y. A count is first.
send_text:
        sta SERIAL_TEXT
        stx SERIAL_TEXT + 1
        lda #$28
        jsr address
        lda #BANK_0 | CLK_OUT
        sta CIA2 + PRA
        ldy #0
:       iny
        tya
        ldx #0
        cmp (SERIAL_TEXT,x)
        php
        lda (SERIAL_TEXT),y
        jsr send
        plp
        bcc :-
        lda #$3F
; Sends A alone under ATN, and frees the bus.
release:
        jsr attention
        lda #BANK_0
        sta CIA2 + PRA
        rts

; Has the drive talk on the channel whose secondary address is in Y.
talk:   lda #$48
        jsr address
        lda #BANK_0 | DATA_OUT
        sta CIA2 + PRA
:       bit CIA2 + PRA
        bvs :-
        rts

address:
        jsr attention
        tya
        clc
        bcc send

attention:
        ldx #BANK_0 | ATN_OUT | CLK_OUT
        stx CIA2 + PRA
        ldx #200
        jsr pause
        clc
; Sends A, as the last byte if the carry is set.
send:   sta SERIAL_BYTE
        php
        ldx #30
        jsr pause
        lda CIA2 + PRA
        and #BANK_0 | ATN_OUT
        sta CIA2 + PRA
:       bit CIA2 + PRA
        bpl :-
        plp
        bcc :++
:       bit CIA2 + PRA
        bmi :-
:       bit CIA2 + PRA
        bpl :-
        .repeat 8
        ora #CLK_OUT
        jsr put
        and #<~DATA_OUT
        lsr SERIAL_BYTE
        bcs :+
        ora #DATA_OUT
:       jsr put
        and #<~CLK_OUT
        jsr put
        .endrepeat
        and #<~DATA_OUT
        ora #CLK_OUT
        sta CIA2 + PRA
:       bit CIA2 + PRA
        bmi :-
        rts

put:    sta CIA2 + PRA
        ldx #4
pause:  dex
        bne pause
        rts

; Gives a byte in A, with the carry set if it is the last.
receive:
:       bit CIA2 + PRA
        bvc :-
        lda #BANK_0
        sta CIA2 + PRA
        clc
        ldx #22
:       bit CIA2 + PRA
        bvc @bits
        dex
        bne :-
        lda #BANK_0 | DATA_OUT
        sta CIA2 + PRA
        ldx #14
        jsr pause
        lda #BANK_0
        sta CIA2 + PRA
        sec
:       bit CIA2 + PRA
        bvs :-
@bits:  php
        ldx #8
:       lda CIA2 + PRA
        asl a
        bpl :-
        ror SERIAL_BYTE
:       bit CIA2 + PRA
        bvs :-
        dex
        bne :--
        lda #BANK_0 | DATA_OUT
        sta CIA2 + PRA
        lda SERIAL_BYTE
        plp
        rts
