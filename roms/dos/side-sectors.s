; A relative file's blocks: finding one through the side sectors that list them.
; Side sectors pass through the record's buffer, whose channel also keeps the place of the file's last block.

; After a side sector's link come its number, the length of a record, the places of all six, and those of 120 blocks.
SIDE_NUMBER = 2
SIDE_LIST   = 4
SIDE_BLOCKS = 16
GROUP_SIDES = 6
BLOCKS_A_SIDE = 120

; Compares a register, by `operation`, with the most side sectors that the file can have.
.macro compare_max_sides operation
        .if MODEL = 1581
        operation max_sides
        .else
        operation #GROUP_SIDES
        .endif
.endmacro

listed = free_slot              ; 2 bytes: a place that a side sector gives.

; Checks the chain of side sectors that starts at the block in hand, and finds the file's end.
survey_file:
        lda #$FF
        tax
        jsr want
@side:  jsr read_block
        .if MODEL = 1581
        jsr learn_group
        .else
        lda side_count
        bne @check
        ldy #SIDE_BLOCKS - 1
:       lda (page),y
        sta side_list - SIDE_LIST,y
        dey
        cpy #SIDE_LIST
        bcs :-
        .endif
@check: jsr note_listed
        ldx side_count
        jsr side_block
        jsr demand_listed
        ldy #SIDE_NUMBER
        .if MODEL = 1581
        lda side_count
        jsr place_in_group
        cmp (page),y
        .else
        lda (page),y
        cmp side_count
        .endif
        bne broken_file
        iny
        lda (page),y
        cmp record_length
        bne broken_file
        inc side_count

        ldy #SIDE_BLOCKS
@block: jsr entry_block
        jsr check_block
        jsr want_next
        sty cursor
        jsr get_link
        bne :+
        lda sector
        cmp cursor
        beq survey_end
:       ldy cursor
        iny
        bne @block
        lda side_count
        compare_max_sides cmp
        bne @side               ; With no link, read_block refuses it.

; The file is closed, so that nothing more is written to it.
broken_file:
        jsr drop_relative
        lda #67
        jmp fail_at

; A stock drive that has just started a side sector chains one more block than it lists.
survey_end:
        jsr reach_listed_block
        jsr get_link
        beq @end
        jsr side_of_wanted
        txa
        beq broken_file
        cpy #SIDE_BLOCKS
        bne broken_file
        jsr want_next
        jsr take_block
        jsr get_link
        bne broken_file
@end:   ldx sector
        beq :+
        dex
:       stx end_offset

; Notes that the block held is the last.
note_end:
        lda wanted_block
        sta end_block
        lda wanted_block + 1
        sta end_block + 1
        jsr get_place
        jsr use_record
        jmp put_first_block

note_listed:
        lda track
        sta listed
        lda sector
        sta listed + 1
        rts

demand_listed:
        lda track
        cmp listed
        bne :+
        lda sector
        cmp listed + 1
        bne :+
        rts
:       jmp broken_file

; Takes up side sector X.
side_block:
        txa
        asl a
        tax
        lda side_list,x
        sta track
        lda side_list + 1,x
        sta sector
        rts

; Reads side sector X, and leaves the record's channel selected.
read_side:
        jsr side_block
        jsr use_record
        jmp read_block

; Gives wanted_block's side sector in X, and the offset of its place there in Y.
side_of_wanted:
        ldx #$FF
        lda wanted_block
        ldy wanted_block + 1
        sec
:       inx
        sbc #BLOCKS_A_SIDE
        bcs :-
        sec
        dey
        bpl :-
        adc #BLOCKS_A_SIDE + SIDE_BLOCKS / 2 - 1
        asl a
        tay
        rts

; Gives in A how far wanted_block is past the one held, or $FF if it is far off. Sets Z by it.
blocks_ahead:
        lda wanted_block
        sec
        sbc held_block
        tay
        lda wanted_block + 1
        sbc held_block + 1
        beq :+
        ldy #$FF
:       tya
        rts

; Makes wanted_block the one held, and selects its channel.
reach_block:
        jsr use_block
        jsr blocks_ahead
        bne :+
        rts
:       pha
        jsr flush_held_block
        jsr use_block
        jsr get_link
        pla
        cmp #1
        beq take_block
        lda wanted_block
        cmp end_block
        bne reach_listed_block
        lda wanted_block + 1
        cmp end_block + 1
        bne reach_listed_block
        jsr use_record
        jsr get_first_block
        jmp take_block

; A side sector is believed only if the chain agrees: the block listed before this one must link to it.
reach_listed_block:
        jsr side_of_wanted
        stx count
        sty cursor
        jsr read_side
        ldy cursor
        jsr entry_block
        jsr note_listed
        ldy cursor
        cpy #SIDE_BLOCKS
        bne @before
        ldx count
        bne :+
        jsr use_block
        jsr get_first_block
        jmp @compare
:       dex
        jsr read_side
        ldy #0
@before:
        dey
        dey
        jsr entry_block
        jsr read_held
        jsr get_link
@compare:
        jsr demand_listed

; Reads the block in hand, which is wanted_block.
take_block:
        jsr read_held
        lda wanted_block
        sta held_block
        lda wanted_block + 1
        sta held_block + 1
        rts

read_held:
        jsr forget_held
        jmp read_block

forget_held:
        lda #$80
        sta held_block + 1
        jmp use_block

; A changed block is written when another is needed, and before any command.
flush_held_block:
        lda #HOLDING_CHANGED
        jsr find_mode
        bmi :+
        jsr select
        jsr drop_relative
        jsr rewrite_block
        jmp keep_relative
:       rts
