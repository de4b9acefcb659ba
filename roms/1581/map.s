; Where a 1581 has its BAM, and the partitions that it marks there.

VERIFY_AND_CHECK = $C0          ; The BAM's byte of options, as a stock drive makes it.
BAM_ID           = 4

sectors_on_track:
        lda #TRACK_BLOCKS
note_changed_track:
        rts

point_at_bits:
        jsr point_at_count
        inc pointer
        rts

; Keeps Y too.
point_at_count:
        pha
        lda #>bam
        sta pointer + 1
        pla
        cmp #BAM_TRACKS + 1
        bcc :+
        sbc #BAM_TRACKS
        inc pointer + 1
:       sta pointer
        asl a
        adc pointer
        asl a
        adc #BAM_ENTRIES - MAP_BYTES - 1
        sta pointer
        rts

reserve_bam_blocks:
        lda #BAM_SECTOR + 1
        jsr directory_block
:       jsr mark_used
        dec sector
        bpl :-
        rts

; Sets Z if the block in hand is the header, or a part of the BAM.
is_bam_block:
        lda sector
        cmp #DIRECTORY_SECTOR
        lda #0
        rol a
        bne :+
        lda track
        cmp #DIRECTORY_TRACK
:       rts

store_second_map:
        inc sector
        ldx #BAM_JOB + 1
        jmp store_from

; Writes a new disk's header, which is in the BAM's buffer, and makes the BAM in its place. Keeps the block in hand.
complete_header:
        jsr learn_label
        jsr header_block
        jsr store_from
        ldx #BAM_ENTRIES - 1
:       lda bam_start,x
        sta bam,x
        sta bam + $100,x
        dex
        bpl :-
        stx bam + $101          ; The second block ends the chain.
        inx
        stx bam + $100
        .repeat 2, n
        lda master_id + n
        sta bam + BAM_ID + n
        sta bam + $100 + BAM_ID + n
        .endrepeat
        jsr clear_map
        lda #DIRECTORY_SECTOR
        jmp directory_block

bam_start:
        .byte DIRECTORY_TRACK, BAM_SECTOR + 1, FORMAT_LETTER, <~FORMAT_LETTER, 0, 0, VERIFY_AND_CHECK
        .res bam_start + BAM_ENTRIES - *, 0

; Marks the blocks of the current entry's partition, as is_freeing says.
mark_partition:
        jsr first_block
        ldy #ENTRY_BLOCKS
        lda (entry),y
        sta wanted_block
        iny
        lda (entry),y
        sta wanted_block + 1
@block: lda wanted_block
        bne :+
        lda wanted_block + 1
        beq @done
        dec wanted_block + 1
:       dec wanted_block
        jsr check_block
        lda is_freeing
        beq :+
        jsr mark_free
        jmp :++
:       jsr mark_used
:       inc sector
        lda sector
        eor #TRACK_BLOCKS
        bne @block
        sta sector
        inc track
        bne @block
@done:  rts
