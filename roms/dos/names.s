; File names and patterns. Each is an index into `text`, and ends at "," or "=". A "," is put after the last.

; Ends the text with a comma, and starts at its first character.
start_names:
        ldx names_end
        lda #','
        sta text,x
        ldx #0
        stx file_type
        rts

; Gives in A the byte at X as the host sent it, though it were cut off as a RETURN, or 0 if there was none. Sets Z by it.
sent_byte:
        lda #0
        cpx sent_length
        bcs :+
        lda #RETURN
        cpx names_end
        beq :+
        lda text,x
:       ora #0
        rts

; Gives the character at X in A, and sets Z if it ends a name.
name_character:
        lda text,x
        cmp #','
        beq :+
        cmp #'='
:       rts

; Moves X past a name and the mark that ends it, which it gives in A. Sets carry if that was the last name.
skip_name:
        jsr name_character
        beq :+
        inx
        bne skip_name
:       cpx names_end
        inx
        rts

; Moves X past anything up to a colon, such as "0:" or "SCRATCH:". Sets carry if this name has a colon.
skip_drive:
        stx temporary
@next:  jsr name_character
        beq @none
        inx
        cmp #':'
        bne @next
        cpx #2
        bcc :+
        lda text - 2,x
        cmp #'1'
        bne :+
        refuse 74
:       sec
        rts
@none:  ldx temporary
        clc
        rts

; Sets Z if the name at X has a wildcard.
has_wildcard:
        jsr name_character
        beq @none
        inx
        cmp #'*'
        beq @done
        cmp #'?'
        bne has_wildcard
@done:  rts
@none:  lda #1
        rts

; Sets Z if the pattern at X matches the current entry's name.
match_name:
        ldy #ENTRY_NAME
@next:  jsr name_character
        beq @ended
        cmp #'*'
        .if MODEL = 1581
        bne :+
        jmp match_ending
:
        .else
        beq @done
        .endif
        cmp #'?'
        bne :+
        lda (entry),y
        cmp #PAD
        bne @same
        tya
        rts
:       cmp (entry),y
        bne @done
@same:  inx
        iny
        cpy #ENTRY_NAME + NAME_SIZE
        bne @next
@done:  rts
@ended: lda (entry),y
        cmp #PAD
        rts

; Sets Z if the current entry is of file_type, or if any type will do.
match_type:
        lda file_type
        beq :+
        jsr entry_type
        eor file_type
        and #TYPE_MASK
:       rts

; Sets Z if the current entry is in use, is of file_type, and matches any of the patterns from `name` on.
match_any:
        jsr entry_type
        beq @no
        jsr match_type
        bne @no
        ldx name
@next:  jsr skip_drive
        stx cursor
        jsr match_name
        beq @done
        ldx cursor
        jsr skip_name
        bcs @no
        cmp #','
        beq @next
@no:    lda #1
@done:  rts

; Sets file_type from an ending such as "=P" after the patterns from X on.
parse_filter:
        jsr skip_name
        bcs type_done
        cmp #'='
        bne parse_filter
        lda text,x
        .if MODEL = 1581
        cmp #'C'
        bne parse_type
        lda #TYPE_CBM
        sta file_type
        rts
        .endif

; Sets file_type if A is a type's letter. Keeps A and X.
parse_type:
        ldy #TYPE_REL
        cmp #'L'
        beq @found
:       cmp type_names,y
        beq @found
        dey
        bne :-
        rts
@found: sty file_type
type_done:
        rts

; Each type's three letters, in a column.
type_names:
        .if MODEL = 1581
        .byte "DSPURC??"
        .byte "EERSEB??"
        .byte "LQGRLM??"
        .else
        .byte "DSPUR???"
        .byte "EERSE???"
        .byte "LQGRL???"
        .endif

; Copies the name at X to Y bytes into the entry, and pads it.
copy_name:
        lda #NAME_SIZE
        sta count
@next:  jsr name_character
        bne :+
        dex
        lda #PAD
:       inx
        sta (entry),y
        iny
        dec count
        bne @next
        rts
