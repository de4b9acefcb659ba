; "N:name,id" formats the disk, and "N:name" only empties it.

new_disk:
        jsr skip_command
        jsr has_wildcard
        bne :+
        jmp bad_syntax
:       lda #DIRECT
        jsr drop_channels
        ldx name
        jsr skip_name
        bcc @format
        jsr initialize
        jsr check_format
        jmp @empty

@format:
        ldy #0
:       jsr name_character
        bne :+
        dex
        lda #' '
:       inx
        sta master_id,y
        iny
        cpy #2
        bne :--
        jsr format_tracks

@empty: lda #0
        sta bam_state
        sta program_track
        ldx #BAM_JOB
        jsr select
        jsr clear_buffer
        .if MODEL <> 1581
        jsr clear_map
        .endif
        ldy #LABEL_OFFSET + LABEL_SIZE + LABEL_PADDING - 1
        lda #PAD
:       sta bam,y
        dey
        cpy #LABEL_OFFSET
        bne :-
        ldx name
        jsr copy_name
        lda master_id
        sta bam + LABEL_OFFSET + LABEL_ID
        lda master_id + 1
        sta bam + LABEL_OFFSET + LABEL_ID + 1
        lda #DOS_DIGIT
        sta bam + LABEL_OFFSET + LABEL_VERSION
        lda #FORMAT_LETTER
        sta bam + LABEL_OFFSET + LABEL_VERSION + 1
        sta bam + HEADER_FORMAT
        sta format_letter
        lda #DIRECTORY_SECTOR
        jsr directory_block
        jsr put_link
        .if MODEL <> 1541
        jsr complete_header
        .endif
        jsr mark_used
        jsr write_bam
        jsr borrow_channel
        lda #DIRECTORY_SECTOR
        jsr directory_block
        jmp store_empty_directory_block
