; Walking the directory through the current channel, whose `position` is the current entry's offset.

first_entry:
        lda #DIRECTORY_SECTOR
        jsr directory_block
        jsr start_chain
        lda #0
        beq set_entry

; Sets carry after the last entry.
next_entry:
        ldx channel
        lda position,x
        clc
        adc #ENTRY_SIZE
        bcc set_entry
        jsr get_link
        sec
        beq :+
        jsr continue_chain
        lda #0
set_entry:
        ldx channel
        sta position,x
        sta entry
        clc
:       rts

; Gives the current entry's type byte in A, and sets N if it is closed, and Z if it is unused.
entry_type:
        ldy #ENTRY_TYPE
        lda (entry),y
        rts

; Takes up the first block of the current entry's file, or with entry_block the one named Y bytes into the entry.
first_block:
        ldy #ENTRY_TRACK
entry_block:
        lda (entry),y
        sta track
        iny
        lda (entry),y
        sta sector
        rts

; Looks for the first file that `name` matches. Sets carry if there is none, and then free_slot is the first unused
; entry, or has track 0.
find_file:
        lda #0
        sta free_slot
        jsr first_entry
@entry: jsr entry_type
        beq @unused
        ldx name
        jsr match_name
        clc
        bne @next
        rts
@unused:
        lda free_slot
        bne @next
        jsr get_place
        lda track
        sta free_slot
        lda sector
        sta free_slot + 1
        lda entry
        sta free_slot + 2
@next:  jsr next_entry
        bcc @entry
        rts

; Looks for the first entry of file_type, past any that only draw a picture. Sets carry if there is none.
find_program:
        jsr first_entry
:       jsr match_type
        clc
        beq :+
        jsr next_entry
        bcc :-
:       rts

demand_file:
        jsr find_file
        bcs not_found
        rts
not_found:
        refuse 62

demand_no_file:
        jsr find_file
        bcc file_exists
        rts
file_exists:
        refuse 63

; After find_file has failed: makes an unused entry the current one, adding a block to the directory if need be.
new_entry:
        lda free_slot
        beq @extend
        sta track
        lda free_slot + 1
        sta sector
        jsr read_block
        lda free_slot + 2
        jmp set_entry

        ; The new block is written before any other leads to it.
@extend:
        jsr get_place
        lda track
        sta free_slot
        lda sector
        sta free_slot + 1
        jsr find_directory_block
        jsr store_empty_directory_block
        jsr mark_used
        jsr swap_with_free_slot
        jsr read_block
        jsr swap_with_free_slot
        jsr put_link
        jsr swap_with_free_slot
        jsr store_block
        lda #0
        sta free_slot + 2
        beq new_entry

swap_with_free_slot:
        ldx #1
:       lda track,x
        ldy free_slot,x
        sta free_slot,x
        sty track,x
        dex
        bpl :-
        rts

store_empty_directory_block:
        jsr clear_buffer
        iny
        lda #$FF
        sta (page),y
        jmp store_block
