; Channels. Each has the buffer of its own number, and keeps the place of the block there in that buffer's job.

; Makes channel X the current one. Keeps X, and clears N.
select: stx channel
        lda #0
        sta page
        sta entry
        txa
        clc
        adc #>BUFFERS
        sta page + 1
        sta entry + 1
        rts

; Selects the channel that is open with secondary address A. Sets N if there is none.
find_channel:
        ldx #CHANNELS - 1
@try:   ldy channel_mode,x
        beq :+
        cmp channel_address,x
        beq select
:       dex
        bpl @try
        rts

; Selects a free channel until the command ends. The highest goes first, as uploaded code favours the low buffers.
borrow_channel:
        ldx #CHANNELS - 1
:       lda channel_mode,x
        beq borrow_this_channel
        dex
        bpl :-
no_channel:
        refuse 70

borrow_this_channel:
        lda #READING
        sta channel_mode,x
        lda #BORROWED
        sta channel_address,x
        bne select

; Opens the current channel for the host, in mode A.
lend_channel:
        jsr set_mode
        lda address
        sta channel_address,x
        rts

free_channel:
        lda #FREE

; Gives the current channel in X. Work that may fail frees the channel first, and sets its mode again afterwards.
set_mode:
        ldx channel
        sta channel_mode,x
        rts

return_borrowed:
        ldx #CHANNELS - 1
        lda #FREE
:       ldy channel_address,x
        bpl :+
        sta channel_mode,x
:       dex
        bpl :--
        rts

; Gives in X a channel that is in mode A. Sets N if there is none.
find_mode:
        ldx #CHANNELS - 1
:       cmp channel_mode,x
        beq :+
        dex
        bpl :-
:       rts

; Forgets every open file, and with them the BAM. "#" buffers stay.
drop_files:
        ldx #CHANNELS - 1
:       lda channel_mode,x
        eor #DIRECT
        beq :+
        lda #FREE
        sta channel_mode,x
:       dex
        bpl :--
        sta bam_state           ; A is 0 either way.
        rts

; Frees each channel in mode A.
drop_channels:
        jsr find_mode
        bmi :+
        pha
        lda #FREE
        sta channel_mode,x
        pla
        bne drop_channels
:       rts

; Closes secondary address A. Closing the command channel closes all.
close_address:
        cmp #COMMAND_ADDRESS
        beq :+
        jsr find_channel
        bpl close_channel
        rts
:       ldx #CHANNELS - 1
:       txa
        pha
        jsr select
        jsr close_channel
        pla
        tax
        dex
        bpl :-
        rts

close_channel:
        lda channel_mode,x
        cmp #RELATIVE
        bcc :+
        jsr flush_held_block
        jmp drop_relative
:       cmp #WRITING
        bne free_channel
        jmp close_file

; Gives the current channel's next byte in A, and sets is_last. Sets carry if it has none.
peek_for_host:
        ldx channel
        lda channel_mode,x
        cmp #LISTING
        bne :+
        jmp peek_listing
:       cmp #RELATIVE
        bne :+
        jmp peek_record
:       cmp #DIRECT
        beq peek_direct
        cmp #READING
        bne :+
        jmp peek_file
:       sec
        rts

peek_direct:
        jsr peek_buffer
        ldy is_unread,x
        beq :+
        txa
:       rts

peek_buffer:
        lda #0
        sta is_last
        lda position,x
        cmp last_position,x
        bne :+
        dec is_last
:       tay
        lda (page),y
        clc
        rts

; Passes the byte that the host has taken.
skip_for_host:
        ldx channel
        lda channel_mode,x
        cmp #LISTING
        bne :+
        jmp skip_listing
:       cmp #RELATIVE
        bne :+
        jmp skip_record
:       cmp #DIRECT
        beq :+
        jmp skip_file
:       ldy position,x
        bit is_last
        bpl :+
        ldy #0                  ; A "#" buffer starts again after its count byte.
:       iny
        tya

; Sets the position of "#" buffer X to A.
point_direct:
        sta position,x
        lda #0
        sta is_unread,x
        rts

; Takes the byte in A. A channel that is open for reading ignores it.
put_from_host:
        ldx channel
        ldy channel_mode,x
        cpy #WRITING
        bne :+
        jmp put_file
:       cpy #RELATIVE
        bne :+
        jmp put_record
:       cpy #DIRECT
        bne :+
        jsr put_buffer
        lda position,x
        jmp point_direct
:       rts

put_buffer:
        ldx channel
        ldy position,x
        sta (page),y
        inc position,x
        rts
