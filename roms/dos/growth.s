; Making a relative file longer. When this ends, its blocks, side sectors, entry and the BAM agree on the disk.

has_spare = file_mode
spare_end = other_name
target    = arguments           ; 3 bytes: `here`, while the file grows.

; Adds empty records up to the one `here`, and as many more as fit in its last block. Sets carry if there is no room.
grow_file:
        ldx #2
:       lda here_offset,x
        sta target,x
        dex
        bpl :-
        jsr find_goal
        bcs @done
        jsr flush_held_block
        lda end_block
        ldx end_block + 1
        jsr want
        jsr reach_block
        jsr get_place
        jsr demand_writable
        jsr drop_relative
        ldx side_count
        beq :+
        dex
        jsr read_side
:       jsr rewind
:       jsr is_past_end
        bcs :+
        jsr advance
        jmp :-

:       jsr fill_blocks
        jsr use_record
        jsr rewrite_block
        jsr flush_bam
        jsr update_entry
        jsr keep_relative
        jsr leave_record
        clc
@done:  ldx #2
:       lda target,x
        sta here_offset,x
        dex
        bpl :-
        rts

; Sets goal_block to the one in which the record `here` ends. Sets carry if the disk cannot hold so many.
; If that block starts a side sector, a stock drive takes a spare one too. So do we, and so the blocks free agree.
find_goal:
        jsr want_here
        lda here_offset
        clc
        adc record_length
        bcs :+
        cmp #BLOCK_BYTES + 1
        bcc :++
:       jsr want_next
:       jsr side_of_wanted
        compare_max_sides cpx
        bcs @done
        lda #0
        sta has_spare
        txa
        beq :+
        cpy #SIDE_BLOCKS
        bne :+
        inc has_spare
        jsr want_next
:       inx                     ; The file will have X side sectors.
        txa
        sec
        sbc side_count
        clc
        adc wanted_block
        sta number
        lda wanted_block
        sta goal_block
        lda wanted_block + 1
        sta goal_block + 1
        adc #0
        sta number + 1

        jsr count_free
        clc
        adc end_block
        tax
        lda free_high
        adc end_block + 1
        cpx number
        sbc number + 1
        rol a                   ; Turns the carry over.
        eor #1
        lsr a
@done:  rts

; From wanted_block, which is held, up to goal_block: lists each, marks its records from `here` on, and writes it.
fill_blocks:
        jsr list_block
        jsr use_block
        jsr is_here_wanted
        bne @filled
        ldy here_offset
        sty spare_end
        iny
        iny
        lda #0
:       sta (page),y
        iny
        bne :-
@mark:  ldy here_offset
        sty end_offset          ; The last record to start in a block is left out, unless it ends there too.
        iny
        iny
        lda #EMPTY_RECORD
        sta (page),y
        jsr advance
        jsr is_here_wanted
        beq @mark
        lda here_offset
        bne @filled
        lda #BLOCK_BYTES
        sta end_offset

@filled:
        lda wanted_block
        cmp goal_block
        lda wanted_block + 1
        sbc goal_block + 1
        bcs @last
        jsr allocate_next
        jsr put_link
        jsr rewrite_block
        jsr get_link
        jsr start_empty_block
        jsr want_next
        jmp fill_blocks

@last:  lda has_spare
        beq :+
        lda spare_end           ; A spare block holds only the rest of the record before.
        sta end_offset
:       ldx end_offset
        inx
        stx sector
        lda #0
        sta track
        jsr put_link
        jsr rewrite_block
        jmp note_end

is_here_wanted:
        lda here_block
        cmp wanted_block
        bne :+
        lda here_block + 1
        cmp wanted_block + 1
:       rts

; Takes up and marks the free block that follows the one held.
allocate_next:
        jsr use_block
        jsr get_place
        jsr find_next_block
        jmp mark_used

; Puts the place of the block held, as wanted_block, in the side sector that is in the record's buffer, or in a new one.
list_block:
        jsr side_of_wanted
        sty cursor
        cpx side_count
        bcc :+
        jsr add_side
:       jsr use_block
        jsr get_place
        jsr use_record
        ldy cursor
        jsr put_place
        tya
        ldy #1
        sta (page),y
        rts

; Every side sector lists them all, so each of the others is written again.
add_side:
        jsr allocate_next
        lda side_count
        asl a
        tax
        lda track
        sta side_list,x
        lda sector
        sta side_list + 1,x
        jsr use_record
        lda side_count
        beq @next
        jsr rewrite_block
        .if MODEL = 1581
        lda side_count          ; Those of earlier groups stay as they are, but for a link.
        sec
        sbc #GROUP_SIDES - 1
        bcs @next
        .endif
        lda #0
@next:  sta count
        tax
        cpx side_count
        beq @new
        jsr read_side
        jsr put_side_header
        ldx count
        inx
        jsr side_block
        jsr put_link
        jsr rewrite_block
        ldx count
        inx
        txa
        bne @next
@new:   inc side_count
        jsr side_block
        jsr start_empty_block

; For side sector `count`.
put_side_header:
        ldy #SIDE_NUMBER
        lda count
        .if MODEL = 1581
        jsr place_in_group
        .endif
        sta (page),y
        iny
        lda record_length
:       sta (page),y
        iny
        .if MODEL = 1581
        lda side_list,x
        inx
        .else
        lda side_list - SIDE_LIST,y
        .endif
        cpy #SIDE_BLOCKS
        bne :-
        rts

update_entry:
        jsr forget_held
        lda side_count
        sec
        adc end_block
        sta blocks_low,x
        lda end_block + 1
        adc #0
        sta blocks_high,x
        .if MODEL = 1581
        jsr store_super_side
        .else
side_root = side_list
        .endif
        jsr fetch_entry
        ldy #ENTRY_SIDE_TRACK
        lda side_root
        sta (entry),y
        iny
        lda side_root + 1
        sta (entry),y
        iny
        lda record_length
        sta (entry),y
        jmp complete_entry
