; In a 1581, what follows a pattern's "*" must end the name.

; For match_name, with X at the "*" and Y at the rest of the name. Sets Z if it matches.
match_ending:
:       inx
        jsr name_character
        bne :-
        ldy #ENTRY_NAME
:       lda (entry),y
        cmp #PAD
        beq @back
        iny
        cpy #ENTRY_NAME + NAME_SIZE
        bne :-
@back:  dex
        lda text,x
        cmp #'*'
        beq @done
        dey
        cpy #ENTRY_NAME - 1
        beq @differs
        cmp #'?'
        beq @back
        cmp (entry),y
        beq @back
@differs:
        lda #1
@done:  rts
