; The commands that name a block or a "#" buffer. `arguments` holds their numbers.

; Takes up the block that the drive, track and sector at X in `arguments` name.
named_block:
        lda arguments,x
        lsr a
        bcc :+
        refuse 74
:       lda arguments + 1,x
        sta track
        lda arguments + 2,x
        sta sector
        jmp check_block

named_channel:
        lda arguments
        jsr find_channel
        bpl :+
        jmp no_channel
:       rts

; For "channel drive track sector". A disk with no readable directory track is still tried.
named_transfer:
        jsr named_channel
        lda channel_mode,x
        cmp #DIRECT
        beq :+
        jmp no_channel
:       jsr notice_change
        .if MODEL = 1571
        lda arguments + 2       ; Only the BAM tells whether there is a second side.
        cmp #LAST_TRACK + 1
        bcc :+
        jsr mount
:
        .endif
        ldx #1
        jsr named_block
        ldx channel
        rts

; "B-A drive track sector". If the block is in use, the error names the next free one.
allocate_block:
        jsr mount
        ldx #0
        jsr named_block
        jsr is_free
        beq @search
        jmp mark_used
@search:
        jsr search_track
        lda #65
        bcc @found
        ldx #0
        stx sector
        inc track
        ldx track
        compare_last_track cpx, 1
        bcc @search
        jmp fail
@found: jmp fail_at

; "B-F drive track sector"
release_block:
        jsr mount
        ldx #0
        jsr named_block
        jmp mark_free

; "B-P channel position"
point_buffer:
        jsr named_channel
        lda arguments + 1
        ldy channel_mode,x
        cpy #DIRECT
        bne :+
        jmp point_direct
:       sta position,x
        rts

; "U1". The buffer can be read even after an error.
read_whole_block:
        jsr named_transfer
        lda #0
        jsr point_direct
        lda #$FF
        sta last_position,x
        jmp read_block

; "B-R". The first byte counts the rest.
read_counted_block:
        jsr read_whole_block
        ldy #0
        lda (page),y
        sta last_position,x
        inc position,x
        rts

; "B-W"
write_counted_block:
        jsr named_transfer
        ldy position,x
        dey
        bne :+
        iny
:       tya
        ldy #0
        sta (page),y
        lda #1
        jsr point_direct

; "U2"
write_whole_block:
        jsr named_transfer
        jsr store_block
        .if MODEL = 1541
        lda track
        eor #DIRECTORY_TRACK
        ora sector
        .else
        jsr is_bam_block
        .endif
        bne :+
        jmp distrust_bam
:       rts

; "B-E"
execute_block:
        jsr read_whole_block
        lda page + 1
        ldx #0
        jmp execute_at
