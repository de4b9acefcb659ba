; The directory as a BASIC program, made a line at a time: "$[0][:pattern,...][=type]".

LINE_SIZE    = 32
LINE_NUMBER  = 2                ; After the link, which BASIC works out for itself.
LINE_TEXT    = 4
TITLE_SIZE   = 8
REVERSE_ON   = $12
QUOTE        = '"'

open_listing:
        lda #LISTING
        jsr drop_channels
        ldx #1
        lda names_end
        cmp #2
        bcc @all
        bne @copy
        lda text + 1
        cmp #'0'
        beq @all
        cmp #'1'
        bne @copy
        refuse 74
@all:   lda #'*'
        sta text + 1
        lda #2
        sta names_end
        jsr start_names

        ; The patterns are kept apart, since commands may come before the listing ends.
@copy:  ldx #TEXT_SIZE - 1
:       lda text,x
        sta listing_text,x
        dex
        bpl :-
        ldx #1
        jsr skip_drive
        jsr parse_filter
        lda file_type
        sta listing_type
        lda names_end
        clc
        adc #listing_text - text
        sta listing_end
        jsr first_entry

        jsr blank_line
        sta listing_done
        ldx #TITLE_SIZE - 1
:       lda title,x
        sta line,x
        dex
        bpl :-
        ldx #LABEL_SIZE - 1
:       lda disk_label,x
        cmp #PAD
        beq :+
        sta line + TITLE_SIZE,x
:       dex
        bpl :--
        lda #QUOTE
        sta line + TITLE_SIZE + NAME_SIZE
        lda #' '
        sta line + TITLE_SIZE + NAME_SIZE + 1
        lda #LISTING
        jmp lend_channel

; The load address, and the start of line 0.
title:  .byte $01, $04, $01, $01, $00, $00, REVERSE_ON, QUOTE
        .assert * - title = TITLE_SIZE, error

; Leaves A at 0.
blank_line:
        lda #' '
        ldx #LINE_SIZE - 2
:       sta line,x
        dex
        bpl :-
        lda #1
        sta line
        sta line + 1
        lda #0
        sta line + LINE_SIZE - 1
        sta line_position
        rts

peek_listing:
        lda #0
        ldx line_position
        cpx #LINE_SIZE - 1
        bne :+
        lda listing_done
:       sta is_last
        lda line,x
        clc
        rts

skip_listing:
        inc line_position
        lda line_position
        cmp #LINE_SIZE
        bne @done
        jsr free_channel
        lda listing_done
        bmi @done
        jsr next_line
        lda #LISTING
        jmp set_mode
@done:  rts

; Between lines, listing_done is 0 if the current entry has yet to be looked at, and 1 if it has been listed.
next_line:
        jsr blank_line
        lda #listing_text + 1 - text
        sta name
        lda listing_end
        sta names_end
        lda listing_type
        sta file_type
        lda listing_done
        bne @next
        inc listing_done
        sta entry
@try:   jsr match_any
        beq file_line
@next:  jsr next_entry
        bcc @try

        ldx #FREE_SIZE - 1
:       lda free_text,x
        sta line + LINE_TEXT,x
        dex
        bpl :-
        stx listing_done
        inx
        stx line + LINE_SIZE - 3        ; The line ends early, and the program's closing link follows.
        stx line + LINE_SIZE - 2
        jsr count_free
        sta line + LINE_NUMBER
        lda free_high
        sta line + LINE_NUMBER + 1
        rts

free_text:
        .byte "BLOCKS FREE."
FREE_SIZE = * - free_text

file_line:
        ldx #LINE_TEXT + 1      ; Spaces line the names up after the block count.
        ldy #ENTRY_BLOCKS + 1
        lda (entry),y
        sta line + LINE_NUMBER + 1
        dey
        cmp #1
        lda (entry),y
        sta line + LINE_NUMBER
        bcs @name
        cmp #100
        bcs @name
        inx
        cmp #10
        bcs @name
        inx

        ; The closing quote takes the place of the first padding byte, and whatever follows shows after it.
@name:  lda #QUOTE
        sta line,x
        sta line + NAME_SIZE + 1,x
        ldy #ENTRY_NAME
@inside:
        lda (entry),y
        cmp #PAD
        beq @close
        cmp #QUOTE
        beq @close
        sta line + 1,x
        inx
        iny
        cpy #ENTRY_NAME + NAME_SIZE
        bne @inside
        beq @type
@close: lda #QUOTE
@outside:
        and #$7F
        sta line + 1,x
        inx
        iny
        lda (entry),y
        cpy #ENTRY_NAME + NAME_SIZE
        bne @outside
        lda #' '
        sta line + 1,x

@type:  jsr entry_type
        bmi :+
        lda #'*'
        sta line + 2,x
:       lda (entry),y
        and #LOCKED
        beq :+
        lda #'<'
        sta line + 6,x
:       lda (entry),y
        and #TYPE_MASK
        tay
        .repeat 3, letter
        lda type_names + 8 * letter,y
        sta line + 3 + letter,x
        .endrepeat
        rts
