; A relative file as the host sees it: records, one of which is in the buffer of record_channel.
; Its blocks pass through block_channel; see side-sectors.s.

BLOCK_BYTES  = 254
EMPTY_RECORD = $FF              ; And then zeros.

is_storing = is_freeing

; Opens the current entry's file.
open_relative:
        jsr first_block
        jsr put_first_block
        jsr note_entry
        ldy #ENTRY_SIDE_TRACK
        jsr entry_block
        ldy #ENTRY_RECORD_LENGTH
        lda asked_length
        beq :+
        cmp (entry),y
        beq :+
        refuse 50
:       lda (entry),y
        jsr start_relative
        .if MODEL = 1581
        jsr pass_super_side
        .endif
        jsr survey_file
        jmp lend_relative

; Makes a file of one block, after find_file has failed to find one.
create_relative:
        lda asked_length
        jsr start_relative
        jsr count_free
        .if MODEL = 1581
        cmp #3                  ; It needs a side sector and a super side sector too.
        lda #0
        rol a
        .else
        lsr a                   ; It needs a side sector too.
        .endif
        ora free_high
        bne :+
        jmp disk_full
:       jsr use_block
        jsr create_file
        .if MODEL = 1581
        jsr allocate_super_side
        .endif
        lda #0
        sta held_block + 1
        jsr grow_file

lend_relative:
        jsr rewind
        jsr use_block
        lda #HIDDEN
        sta channel_address,x
        jsr use_record
        lda address
        sta channel_address,x
        jsr leave_record
keep_relative:
        lda #RELATIVE
        ldy #HOLDING
        bne set_relative_modes

; Work that may fail drops the file first, and keeps it afterwards.
drop_relative:
        lda #FREE
        tay
set_relative_modes:
        ldx record_channel
        sta channel_mode,x
        tya
        ldx block_channel
        sta channel_mode,x
        rts

; Starts on a file with records of A bytes. The current channel becomes the one for its blocks.
start_relative:
        tay
        lda #RELATIVE
        jsr find_mode
        bmi :+
        jmp no_channel
:       sty record_length
        dey
        cpy #BLOCK_BYTES
        bcs overflow
        lda #0
        sta side_count
        ldx #record_length - side_list - 1
:       sta side_list,x
        dex
        bpl :-
        stx held_block + 1
        lda channel
        sta block_channel
        jsr borrow_any_for_file
        stx record_channel
        rts

overflow:
        refuse 51

; Each of these selects a channel, and gives it in X.
use_record:
        ldx record_channel
        jmp select

use_block:
        ldx block_channel
        jmp select

; "P channel low high offset", in bytes. Records and offsets count from 1, and 0 is taken as 1.
position_record:
        ldx #1
        jsr sent_byte
        cmp #19                 ; As on a stock drive. Programs often add 96.
        bcc :+
        and #$0F
:       jsr find_channel
        bpl :+
        jmp no_channel
:       lda channel_mode,x
        cmp #RELATIVE
        beq :+
        jmp wrong_type
:       jsr leave_record
        jsr rewind
        ldx #3
        jsr sent_byte
        sta number + 1
        dex
        jsr sent_byte
        tax
        ora number + 1
        beq @there
@next:  dex
        bne :+
        lda number + 1
        beq @there
:       cpx #$FF
        bne :+
        dec number + 1
:       jsr advance
        lda here_block + 1
        cmp #RECORD_PAGES
        bcc @next

@there: jsr is_past_end
        bcc :+
        refuse 50
:       ldx #4
        jsr sent_byte
        beq :+
        tay
        dey
        cpy record_length
        bcs overflow
        tya
        ldx record_channel
        sta position,x
:       rts

; Moves `here` to the first record.
rewind: lda #0
        sta here_offset
        sta here_block
        sta here_block + 1
        rts

; Moves `here` on by a record. Keeps X and Y.
advance:
        lda here_offset
        clc
        adc record_length
        bcs :+
        cmp #BLOCK_BYTES
        bcc :++
:       sbc #BLOCK_BYTES
        inc here_block
        bne :+
        inc here_block + 1
:       sta here_offset
        rts

; Sets carry if the file has no record `here`. Keeps X and Y.
is_past_end:
        lda here_offset
        cmp end_offset
        lda here_block
        sbc end_block
        lda here_block + 1
        sbc end_block + 1
        rts

; A record ends with its last byte that is not 0. One that is not there reads as RETURN.
peek_record:
        jsr is_past_end
        lda #RETURN
        bcs :+
        jsr load_record_once
        ldy position,x
        tya
        cmp last_position,x
        lda (page),y
:       ror is_last
        clc
        rts

skip_record:
        jsr is_past_end
        bcc :+
        lda #50
        jmp warn
:       inc position,x
        bit is_last
        bmi next_record
        rts

; The host's EOI ends the record, and what is left of it becomes zeros.
put_record:
        sta held_byte
        jsr is_past_end
        bcc :+
        jsr grow_file
        bcc :+
        lda #52
        jmp warn
:       jsr load_record_once
        lda position,x
        cmp record_length
        bcc :+
        lda #51
        jsr warn
        jmp :++
:       lda held_byte
        jsr put_buffer
:       bit is_last
        bmi :+
        rts

:       ldx channel
        ldy position,x
        lda #0
:       sta (page),y
        iny
        bne :-
        jsr store_record
next_record:
        jsr advance
leave_record:
        jsr use_record
        lda #0
        sta is_loaded
        sta position,x
        rts

; Leaves the record's channel selected, and in X.
load_record_once:
        lda is_loaded
        bne @done
        sta is_storing
        jsr want_here
        jsr reach_block
        jsr get_place           ; For store_record, since the record may end in the next block.
        ldx channel
        lda track
        sta seen_track,x
        lda sector
        sta seen_sector,x
        jsr move_record
        inc is_loaded
:       dey
        beq :+
        lda (record),y
        beq :-
:       tya
        ldx record_channel
        sta last_position,x
@done:  jmp use_record

store_record:
        sta is_storing
        dec is_storing
        jsr want_here
        jsr use_block
        lda seen_track,x
        sta track
        lda seen_sector,x
        sta sector
        jsr blocks_ahead
        beq move_record
        jsr take_block

; Copies between the record's buffer and the file, from the block that is held on. Gives the length in Y.
move_record:
        lda record_channel
        clc
        adc #>BUFFERS
        sta record + 1
        lda here_offset
        adc #FIRST_BYTE
        sta cursor
        lda #0
        sta record
        sta count
@byte:  ldy cursor
        bne :+
        jsr want_next
        jsr reach_block
        ldy #FIRST_BYTE
        sty cursor
:       lda (page),y
        ldy count
        bit is_storing
        bmi :+
        sta (record),y
        bpl @next               ; STA leaves the flags.
:       lda (record),y
        ldy cursor
        sta (page),y
        lda #HOLDING_CHANGED
        jsr set_mode
@next:  inc cursor
        inc count
        ldy count
        cpy record_length
        bne @byte
        rts

want_here:
        lda here_block
        ldx here_block + 1

; Sets wanted_block to X and A.
want:   sta wanted_block
        stx wanted_block + 1
        rts

want_next:
        inc wanted_block
        bne :+
        inc wanted_block + 1
:       rts
