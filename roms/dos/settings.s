; "U0>" and a letter or a device number, in a 1571 or a 1581. Any other U0 with more bytes is a burst command, which
; this DOS lacks.

FIRST_DEVICE = 4
LAST_DEVICE  = 30

change_setting:
        ldx #2
        cpx names_end
        beq setting_done
        lda text,x
        and #$1F                ; The stock ROMs look at no more.
        cmp #'>' & $1F
        bne no_such_setting
        inx
        jsr sent_byte
        cmp #FIRST_DEVICE
        bcc no_such_setting
        cmp #LAST_DEVICE + 1
        bcs @letter
        ora #LISTEN
        sta listen_address
        eor #LISTEN ^ TALK
        sta talk_address
        rts

@letter:
        tay
        inx
        jsr sent_byte
        cpy #'S'
        bne :+
        tax
        beq no_such_setting
        cmp #MAX_INTERLEAVE + 1
        bcs no_such_setting
        sta file_interleave
        rts

:       eor #'0'
        cmp #2
        bcs no_such_setting
        tax
        .if MODEL = 1571
        cpy #'M'
        bne :+
        jmp change_mode
:       cpy #'H'
        bne :+
        jmp change_head
:
        .else
        cpy #'B'                ; The bus is always slow,
        bne :+
        txa
        beq setting_done
:
        .endif
        cpy #'V'                ; and writes are always verified.
        bne no_such_setting
        txa
        beq no_such_setting
setting_done:
        rts

no_such_setting:
        jmp unknown_command
