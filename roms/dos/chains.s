; Chains of blocks, through the current channel.

; Reads the first block of a chain into the current channel.
start_chain:
        ldx channel
        lda #0
        sta blocks_low,x
        sta blocks_high,x
        sta seen_track,x

; Reads a further block, and refuses a chain that loops. The block is compared with the latest whose count was a
; power of two (Brent's method); a longer loop ends when the chain has more blocks than any disk.
continue_chain:
        jsr check_block
        ldx channel
        lda track
        cmp seen_track,x
        bne :+
        lda sector
        cmp seen_sector,x
        beq @loops
:       lda blocks_low,x
        jsr count_block
        and blocks_low,x
        bne :+
        lda track
        sta seen_track,x
        lda sector
        sta seen_sector,x
:       lda blocks_high,x
        cmp #CHAIN_PAGES
        bcs @loops
        jmp read_into
@loops: jmp illegal_block

; Counts a block for channel X. Keeps A.
count_block:
        inc blocks_low,x
        bne :+
        inc blocks_high,x
:       rts

; Takes up the block that the current channel's links to. Sets Z if there is none.
get_link:
        ldy #1
        lda (page),y
        sta sector
        dey
        lda (page),y
        sta track
        rts

; Links the current channel's block to the one in hand.
put_link:
        ldy #0

; Puts the track and sector in hand Y bytes into the current channel's buffer, and leaves Y at the second.
put_place:
        lda track
        sta (page),y
        iny
        lda sector
        sta (page),y
        rts

; Makes the current channel's buffer the block in hand, all zeros. Gives the channel in X.
start_empty_block:
        ldx channel
        jsr set_place

; Zeroes the current channel's buffer.
clear_buffer:
        lda #0
        tay
:       sta (page),y
        iny
        bne :-
        rts
