; S, R, C and V.

; Moves X and `name` past the command's word and its colon.
skip_command:
        ldx #0
        jsr skip_drive
        stx name
        bcs :+
        refuse 34
:       rts

; Gives the current channel for walking the directory, and other_channel for files.
borrow_two_channels:
        jsr borrow_channel
        stx other_channel
        jmp borrow_channel

; Keeps the block in hand.
switch_channel:
        ldx other_channel
        lda channel
        sta other_channel
        jsr select
        lda position,x
        sta entry
        rts

; "S:pattern,...[=type]". Locked files stay, and so do those that are being written.
scratch_files:
        jsr skip_command
        jsr parse_filter
        jsr mount
        jsr borrow_two_channels
        lda #0
        sta number
        sta program_track
        jsr first_entry
@entry: jsr match_any
        bne @next
        jsr entry_type
        and #LOCKED
        bne @next
        jsr is_being_written
        beq @next
        inc number
        jsr entry_type
        pha
        jsr delete_entry
        pla
        bpl @next               ; The chain of a file that was never closed leads anywhere.
        ldx #1
        jsr mark_file
@next:  jsr next_entry
        bcc @entry
        jsr flush_bam
        jsr forget_block
        lda number
        sta track
        lda #1
        jmp set_status

; Sets Z if a channel is writing the current entry's file, or has it open as a relative file.
is_being_written:
        jsr get_place
        ldx #CHANNELS - 1
@try:   lda channel_mode,x
        cmp #WRITING
        beq @compare
        cmp #HOLDING
        bne :+
@compare:
        lda entry_offset,x
        cmp entry
        bne :+
        lda entry_sector,x
        cmp sector
        beq @done
:       dex
        bpl @try
@done:  rts

delete_entry:
        ldy #ENTRY_TYPE
        lda #0
        sta (entry),y
        jmp rewrite_block

; Marks the blocks of the current entry's file, whose type is in A: as free, or as used if X is 0.
mark_file:
        stx is_freeing
        and #TYPE_MASK
        .if MODEL = 1581
        cmp #TYPE_CBM
        bne :+
        jmp mark_partition
:
        .endif
        cmp #TYPE_REL
        bne :+
        ldy #ENTRY_SIDE_TRACK
        jsr @chain
:       ldy #ENTRY_TRACK
@chain: jsr entry_block
        jsr switch_channel
        jsr mark_chain
        jmp switch_channel

; Checks the form "new=old", with no wildcard in the new name. Sets `name` and other_name, and gives that in X.
parse_new_and_old:
        jsr skip_command
        jsr has_wildcard
        beq bad_syntax
        ldx name
        jsr skip_name
        cmp #'='
        bne bad_syntax
        jsr skip_drive
        stx other_name
        jsr has_wildcard
        beq bad_syntax
        jmp mount

bad_syntax:
        refuse 30

swap_names:
        lda name
        ldx other_name
        stx name
        sta other_name
        rts

; "R:new=old"
rename_file:
        jsr parse_new_and_old
        jsr borrow_channel
        jsr swap_names
        jsr demand_file
        jsr swap_names
        jsr demand_no_file
        jsr swap_names
        jsr demand_file
        ldx other_name
        ldy #ENTRY_NAME
        jsr copy_name
        jmp rewrite_block

; "C:new=old,..." joins files. The new one has the first one's type.
copy_files:
        ldx #0
        jsr skip_drive
        bcs :+
        jmp unknown_command
:       jsr parse_new_and_old
        jsr borrow_two_channels
        jsr swap_names
        lda name
        pha
        jsr find_source
        lda file_type
        pha
:       jsr next_source
        bcs :+
        jsr find_source
        jmp :-

:       pla
        sta file_type
        jsr switch_channel
        jsr swap_names
        jsr demand_no_file
        jsr create_file
        jsr switch_channel
        pla
        sta name
@file:  jsr find_source
        jsr first_block
        jsr start_reading
@byte:  jsr peek_for_host
        bcs :+
        pha
        jsr skip_file
        jsr switch_channel
        pla
        jsr put_file
        jsr switch_channel
        jmp @byte
:       jsr next_source
        bcc @file
        jsr switch_channel
        jmp close_file

find_source:
        jsr demand_file
        jsr demand_closed
        lda #0
        sta file_type
        jmp demand_plain_type

; Moves `name` on. Sets carry after the last.
next_source:
        ldx name
        jsr skip_name
        bcs :+
        jsr skip_drive
        stx name
        clc
:       rts

; "V" makes the BAM anew from the closed files, and deletes the others. If it fails, the old BAM stays.
validate:
        jsr initialize
        jsr check_format
        jsr borrow_two_channels
        lda #0
        sta bam_state
        jsr clear_map
        jsr first_entry
@entry: jsr get_place
        jsr mark_used
        jsr entry_type
        beq @next
        bmi :+
        jsr delete_entry
        jmp @next
:       ldx #0
        jsr mark_file
@next:  jsr next_entry
        bcc @entry
        jmp write_bam
