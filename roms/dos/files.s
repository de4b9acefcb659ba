; Files as streams of bytes, on the current channel.

FIRST_BYTE = 2                  ; After the link. In a last block, that is 0 and the position of the last byte.

; Starts reading the chain at the block in hand.
start_reading:
        jsr free_channel
        jsr start_chain
enter_block:
        ldx channel
        lda #FIRST_BYTE
        sta position,x
        jsr get_link
        beq :+
        lda #$FF
        sta sector
:       lda sector
        sta last_position,x
        cmp #FIRST_BYTE
        bcc :+
        lda #READING
        sta channel_mode,x
:       rts

peek_file:
        ldx channel
        jsr peek_buffer
        pha
        jsr get_link
        beq :+
        sty is_last
:       pla
        clc
        rts

; After the last byte, the channel is free.
skip_file:
        ldx channel
        lda position,x
        inc position,x
        cmp last_position,x
        bne :+
        jsr free_channel
        jsr get_link
        beq :+
        jsr continue_chain
        jmp enter_block
:       rts

; Starts a file named `name`, of file_type, after find_file has failed to find one.
create_file:
        jsr choose_first_block
        jsr new_entry
        lda #0
        ldy #ENTRY_SIZE - 1
:       sta (entry),y
        dey
        cpy #ENTRY_TYPE
        bne :-
        lda file_type
        sta (entry),y
        jsr point_entry
        ldx name
        ldy #ENTRY_NAME
        jsr copy_name
        jmp start_writing_file

; Starts a file that takes the current entry over once it is closed. Until then the old file is whole.
replace_file:
        jsr choose_first_block

start_writing_file:
        jsr hold_entry
        jsr get_first_block
        lda #0
        sta blocks_low,x
        sta blocks_high,x

; Starts to fill the free block in hand.
start_block:
        jsr mark_used
        jsr start_empty_block
        jsr count_block
        lda #FIRST_BYTE
resume_block:
        sta position,x
        lda #WRITING
        jmp set_mode

; Goes to the end of the current entry's file.
append_file:
        jsr first_block
        jsr put_first_block
        jsr hold_entry
        jsr get_first_block
        jsr start_chain
:       jsr get_link
        beq :+
        jsr continue_chain
        jmp :-
:       ldx channel
        ldy sector
        bne :+
        iny
:       iny
        tya
        jmp resume_block

choose_first_block:
        jsr find_first_block
put_first_block:
        ldx channel
        lda track
        sta first_track,x
        lda sector
        sta first_sector,x
        rts

get_first_block:
        ldx channel
        lda first_track,x
        sta track
        lda first_sector,x
        sta sector
        rts

; Points the current entry at the channel's file.
point_entry:
        ldx channel
        ldy #ENTRY_TRACK
        lda first_track,x
        sta (entry),y
        iny
        lda first_sector,x
        sta (entry),y
        rts

; Notes the current entry's place for close_file, and writes it: so a protected disk is refused at once.
hold_entry:
        jsr note_entry
        jmp store_block

note_entry:
        jsr get_place
        ldx channel
        lda track
        sta entry_track,x
        lda sector
        sta entry_sector,x
        lda entry
        sta entry_offset,x
        rts

; Reads the entry that note_entry noted.
fetch_entry:
        ldx channel
        lda entry_track,x
        sta track
        lda entry_sector,x
        sta sector
        lda entry_offset,x
        sta entry
        jmp read_block

; Writes the current entry as that of the channel's file, closed.
complete_entry:
        jsr point_entry
        ldy #ENTRY_BLOCKS
        lda blocks_low,x
        sta (entry),y
        iny
        lda blocks_high,x
        sta (entry),y
        jsr entry_type
        ora #CLOSED
        sta (entry),y
        jmp rewrite_block

; A full block is written only when a byte comes for the next one.
put_file:
        ldx channel
        ldy position,x
        bne :+
        sta held_byte
        jsr free_channel
        jsr get_place
        jsr find_next_block
        jsr put_link
        jsr rewrite_block
        jsr get_link
        jsr start_block
        lda held_byte
:       jmp put_buffer

close_file:
        ldx channel
        lda position,x
        cmp #FIRST_BYTE
        bne :+
        lda #RETURN             ; A block cannot be empty.
        jsr put_buffer
:       jsr free_channel
        sta track
        ldy position,x
        dey
        sty sector
        jsr put_link
        jsr rewrite_block
        jsr flush_bam

        jsr fetch_entry
        jsr replaced_chain
        lda track
        pha
        lda sector
        pha
        jsr complete_entry
        pla
        sta sector
        pla
        sta track
        jsr free_chain
        jmp flush_bam

; Takes up the first block of the file that the channel's replaces, or sets `track` to 0.
replaced_chain:
        jsr first_block
        jsr entry_type
        bpl @none
        ldx channel
        lda track
        cmp first_track,x
        bne @done
        lda sector
        cmp first_sector,x
        bne @done
@none:  lda #0
        sta track
@done:  rts
