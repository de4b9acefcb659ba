; The DOS's RAM, which is alike in every drive. Each drive's own memory.inc has the rest, and places some of this.

; The DOS's working values. None outlives a command or a transfer, so uploaded code may use them.
; The bus, the memory commands and the status line keep to these, and leave the rest for code that is being uploaded.
pointer         = $6F
temporary       = $71           ; 2 bytes.
sent_length     = $75           ; Of the text, with any RETURN.
role            = $79
bus_view        = $7A
track           = $80           ; The block in hand, which an error names too.
sector          = $81
address         = $83           ; The secondary address, 0 to 15.
bus_byte        = $85
is_last         = $F8           ; Negative if bus_byte ends its stream.

tries           = $4B
wanted_job      = $4C
job_buffer      = $F9

name            = $52           ; Indexes `text`, as do the next two.
other_name      = $53
cursor          = $54
file_type       = $55           ; 0 if any will do.
file_mode       = $56
is_freeing      = $57
other_channel   = $58
interleave      = $59
gap_bytes       = $5A
held_byte       = $5A
free_slot       = $5B           ; 3 bytes: the track, sector and offset of an unused entry.
number          = $73           ; 2 bytes.
channel         = $82           ; The current one, which is also its buffer and its job.
arguments       = $86           ; 4 bytes.
count           = $8A
entry           = $8B           ; Points to a directory entry.
asked_length    = $8D           ; Of a record; 0 if the name gave none.
wanted_block    = $8E           ; 2 bytes: a relative file's, counting from 0.
goal_block      = $90           ; 2 bytes.
record          = $92           ; Points to the record's buffer.
page            = $94           ; Points to the current channel's buffer.

atn_pending     = $7C

; Programs change the device number by writing to these.
listen_address  = $77
talk_address    = $78

; Programs write to this to get past error 73. It is read from the disk again after uploaded code has run.
format_letter   = $0101

; The DOS's lasting state is in page 2.
text            = $0200         ; The command or file name, where uploaded code looks for its arguments.
TEXT_SIZE       = 42
listing_text    = $0230         ; The text that opened the listing.

status_line     = $02D5

; The one relative file that can be open. A place in it is an offset from 0 to 253, and then a block's number.
; side_list has the track and sector of each side sector.
here_offset     = side_list + 2 * SIDES_KEPT    ; Where the current record starts.
here_block      = here_offset + 1
end_offset      = here_block + 2                ; Where the file ends. This offset may be 254.
end_block       = end_offset + 1
held_block      = end_block + 2                 ; The one in the buffer; negative for none.
record_length   = held_block + 2
side_count      = status_line + STATUS_SIZE
record_channel  = side_count + 1
block_channel   = side_count + 2
is_loaded       = side_count + 3                ; Not 0 if the record's buffer has the current record.

program_sector  = $026F         ; Where the last program starts, for LOAD"*".
program_track   = $027E
text_length     = $0270
text_address    = $0271         ; The secondary address that the text is for.
text_pending    = $0272
bam_state       = $0273
names_end       = $0274         ; The text's length, without any RETURN.
reply           = $0275         ; The address of what channel 15 says next.
reply_left      = $0277
reply_done      = $0278         ; Negative when only the RETURN is left.
blink_ticks     = $0279         ; 0 unless an error waits to be read.
listing_end     = $027A
listing_type    = $027B
line_position   = $027C
listing_done    = $027D

; Each of these has a byte for each channel.
channel_mode    = $0280
channel_address = channel_mode + CHANNELS
position        = channel_mode + 2 * CHANNELS   ; In the buffer.
last_position   = channel_mode + 3 * CHANNELS
blocks_low      = channel_mode + 4 * CHANNELS   ; Blocks of the chain so far.
blocks_high     = channel_mode + 5 * CHANNELS
seen_track      = channel_mode + 6 * CHANNELS   ; An earlier block of the chain, to tell if it loops.
seen_sector     = more_tables
entry_track     = more_tables + CHANNELS        ; Where a file that is being written has its entry.
entry_sector    = more_tables + 2 * CHANNELS
entry_offset    = more_tables + 3 * CHANNELS
first_track     = more_tables + 4 * CHANNELS
first_sector    = more_tables + 5 * CHANNELS
is_unread       = first_track                   ; Not 0 while a "#" buffer has yet to tell its number.

line            = $02B4         ; 32 bytes of the listing.
