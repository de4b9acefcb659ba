; OPEN: "[@][0:]NAME[,type][,mode]", "NAME,L,length", "$" or "#".

LOAD_CHANNEL = 1

open_file:
        lda address
        jsr close_address
        jsr start_names
        lda text
        cmp #'#'
        bne :+
        jmp open_buffer
:       jsr mount
        lda text
        cmp #'$'
        bne :+
        jmp open_directory

:       jsr parse_open
        jsr borrow_for_file
        lda file_mode
        cmp #'W'
        beq open_to_write
        lda address
        bne @search
        lda text                ; LOAD"*" means the last program again, or else the first.
        cmp #'*'
        bne @search
        ldx program_track
        beq @first_program
        stx track
        lda program_sector
        sta sector
        jmp open_chain
@first_program:
        jsr find_program
        bcc @found
        bcs missing

@search:
        jsr find_file
        bcc @found
        lda address
        beq missing
        lda asked_length
        bne open_to_write
        beq missing

@found: lda file_mode
        cmp #'M'                ; The one way to read a file that was never closed.
        beq :+
        jsr demand_closed
:       lda file_mode
        cmp #'A'
        bne :+
        jsr demand_plain_type
        jsr append_file
        jmp opened_to_write

:       jsr demand_type
        bne :+
        jmp open_relative
:       jsr first_block
        lda address
        bne open_chain
        jsr note_program
open_chain:
        jsr start_reading
        lda channel_mode,x
        jmp lend_channel

note_program:
        lda track
        sta program_track
        lda sector
        sta program_sector
        rts

missing:
        jmp not_found

open_to_write:
        lda #0
        sta program_track
        lda file_type
        bne :+
        lda #TYPE_SEQ
        sta file_type
:       lda text
        cmp #'@'
        bne @new
        jsr find_file
        bcs @new
        jsr demand_plain_type
        jsr replace_file
        jmp opened_to_write

@new:   ldx name
        jsr has_wildcard
        bne :+
        refuse 33
:       jsr demand_no_file
        lda file_type
        cmp #TYPE_REL
        bne :+
        lda asked_length
        beq missing
        jmp create_relative
:       jsr create_file
opened_to_write:
        lda address
        cmp #SAVE_ADDRESS
        bne :+
        jsr get_first_block
        jsr note_program
:       lda #WRITING
        jmp lend_channel

; Sets `name`, file_type, file_mode and asked_length. Addresses 0 and 1 are for LOAD and SAVE, which default to programs.
parse_open:
        ldx #0
        stx file_mode
        stx asked_length
        lda address
        cmp #SAVE_ADDRESS + 1
        bcs :+
        lda #TYPE_PRG
        sta file_type
:       jsr skip_drive
        stx name
@option:
        jsr skip_name
        bcs @done
        lda text,x
        cmp #'R'
        beq @mode
        cmp #'W'
        beq @mode
        cmp #'A'
        beq @mode
        cmp #'M'
        beq @mode
        jsr parse_type
        cmp #'L'
        bne @option
        jsr skip_name
        jsr sent_byte
        sta asked_length
        jmp @done
@mode:  sta file_mode
        beq @option

@done:  lda #'R'
        ldx address
        beq :+
        lda #'W'
        dex
        bne :++
:       sta file_mode
:       rts

; Three files can be open, which leaves a buffer for commands.
; A program passes through $0400 if it can, as its first block does in a stock drive: some run there.
borrow_for_file:
        ldx #LOAD_CHANNEL
        lda address
        ora channel_mode,x
        bne borrow_any_for_file
        jmp borrow_this_channel
borrow_any_for_file:
        jsr borrow_channel
        txa
        bne :+
        jmp no_channel
:       rts

demand_closed:
        jsr entry_type
        bmi :+
        refuse 60
:       rts

; Refuses an entry of another type than file_type, which then is the entry's. Sets Z if it is a relative file.
demand_type:
        jsr match_type
        bne wrong_type
        jsr entry_type
        and #TYPE_MASK
        sta file_type
        .if MODEL = 1581
        cmp #TYPE_CBM
        beq wrong_type
        .endif
        cmp #TYPE_REL
        rts

; The same, but refuses a relative file too.
demand_plain_type:
        jsr demand_type
        beq wrong_type
        rts
wrong_type:
        refuse 64

; For LOAD this is a listing, and otherwise the directory's own blocks.
open_directory:
        jsr borrow_any_for_file
        lda address
        bne :+
        jmp open_listing
:       lda #0
        jsr directory_block
        jmp open_chain

; "#" takes any free buffer, and "#2" that one. The first byte read from it is its number.
open_buffer:
        ldx #1
        cpx names_end
        bcc :+
        jsr borrow_channel
        jmp @open
:       jsr parse_arguments
        ldx arguments
        cpx #CHANNELS
        bcs @taken
        lda channel_mode,x
        beq :+
@taken: jmp no_channel
:       jsr borrow_this_channel
@open:  lda #1
        sta position,x
        sta is_unread,x
        lda #$FF
        sta last_position,x
        lda #DIRECT
        jmp lend_channel
