; A 1581's relative file has its side sectors in groups of six, which are all one chain. Its entry names a super side
; sector, which links to the first, and lists the first of each group. A file from another tool may lack one.

SUPER_MARK   = $FE              ; In place of a side sector's number.
SUPER_GROUPS = 3

; Takes up the first side sector, from the block in hand that the entry names.
pass_super_side:
        lda #GROUP_SIDES
        jsr note_side_root
        jsr read_block
        ldy #SIDE_NUMBER
        lda (page),y
        cmp #SUPER_MARK
        bne :+
        lda #SIDES_KEPT
        sta max_sides
        jmp get_link
:       rts

; It is written when the file has grown.
allocate_super_side:
        jsr allocate_next
        lda #SIDES_KEPT
note_side_root:
        sta max_sides
        lda track
        sta side_root
        lda sector
        sta side_root + 1
        rts

; Gives side sector A's number within its group in A, and the group's offset in side_list in X. Keeps Y.
place_in_group:
        ldx #0
:       cmp #GROUP_SIDES
        bcc :+
        sbc #GROUP_SIDES
        .repeat 2 * GROUP_SIDES
        inx
        .endrepeat
        bne :-
:       rts

; If side sector side_count starts a group, takes the group's list from it.
learn_group:
        lda side_count
        jsr place_in_group
        tay
        bne @done
        ldy #SIDE_LIST
:       lda (page),y
        sta side_list,x
        inx
        iny
        cpy #SIDE_BLOCKS
        bne :-
@done:  rts

; Writes it through the current channel, and counts it as one of that channel's blocks.
store_super_side:
        lda max_sides
        cmp #GROUP_SIDES
        beq @done
        jsr count_block
        jsr clear_buffer
        ldx #0
        stx count
        jsr side_block
        jsr put_link
        iny
        lda #SUPER_MARK
        sta (page),y
        .assert SUPER_GROUPS = SIDE_NUMBER + 1, error
:       ldx count
        jsr side_block
        iny
        jsr put_place
        lda count
        clc
        adc #GROUP_SIDES
        sta count
        cmp side_count
        bcc :-
        lda side_root
        sta track
        lda side_root + 1
        sta sector
        jmp store_block
@done:  rts
