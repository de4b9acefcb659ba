; RAM. Whatever software is known to read or write is where a stock drive has it, and our own working values are in
; places that a stock drive also spoils.

; The controller keeps below $4A, so that uploaded code which posts jobs has the rest of page zero.
disk_changed    = $1C           ; Not 0 once the write-protect sensor has changed.
last_sensor     = $1E
motor_state     = $20
raw_header      = $24           ; 8 bytes of GCR.
first_gcr       = $2E           ; The ends of a block of GCR; see gcr.s.
last_gcr        = $2F
buffer          = $30           ; Points to the current job's page.
job_place       = $32           ; Points to its track and sector.
group           = $34
syncs_left      = $34
next_sector     = $36           ; The first that can still be caught; negative if unknown.
block_mark      = $38           ; Of the last data block that was read.
header_mark     = $39           ; What a header must start with.
block_sum       = $3A
gcr_layout      = $3D           ; Tells whether the buffer holds GCR, and how.
active_drive    = $3E           ; 0 while the motor is in use, and otherwise $FF.
job             = $3F
partial         = $40           ; The codec's: the first half of a result,
previous        = $41           ; GCR that holds the start of the next code,
current         = $44           ; and the GCR in hand.
nearest         = $40
half_steps      = $40
direction       = $41
tracks_out      = $42           ; How far the last job moved the head; negative for inward.
sector_count    = $43           ; On the track under the head.
job_kind        = $45           ; The job's code without bit 7.
data_mark       = $47           ; What a data block must start with.
motor_ticks     = $48           ; Until motor_state changes.
controller_sp   = $49

; Bits of motor_state.
SPINNING_UP     = $80
RUNNING         = $20
IDLING          = $10

; Values of gcr_layout. They are odd ones, since a loader may leave anything there.
OUR_LAYOUT      = $A7
STOCK_LAYOUT    = $C5

STACK_TOP       = $45           ; Uploaded code often lives above this.
spare_gcr       = $01BB         ; 65 bytes: every fifth byte of a block of GCR.

; These are used only by the entry points of stock-gcr.s.
plain           = $2E           ; Points to the bytes that are not GCR.
gcr_index       = $34
plain_index     = $36
overflow_page   = $4E           ; Where GCR goes on after the buffer's end.
overflow_index  = $4F
holds_gcr       = $50
quad            = $52           ; 4 bytes, which are a group of GCR.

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

; The one relative file that can be open. A place in it is an offset from 0 to 253, and then a block's number.
side_list       = $025A         ; The track and sector of each of 6 side sectors.
here_offset     = $0266         ; Where the current record starts.
here_block      = $0267
end_offset      = $0269         ; Where the file ends. This offset may be 254.
end_block       = $026A
held_block      = $026C         ; The one in the buffer; negative for none.
record_length   = $026E
side_count      = $02F6
record_channel  = $02F7
block_channel   = $02F8
is_loaded       = $02F9         ; Not 0 if the record's buffer has the current record.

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

CHANNELS        = 4
channel_mode    = $0280         ; Each of these has a byte for each channel.
channel_address = $0284
position        = $0288         ; In the buffer.
last_position   = $028C
blocks_low      = $0290         ; Blocks of the chain so far.
blocks_high     = $0294
seen_track      = $0298         ; An earlier block of the chain, to tell if it loops.
seen_sector     = $029C
entry_track     = $02A0         ; Where a file that is being written has its entry.
entry_sector    = $02A4
entry_offset    = $02A8
first_track     = $02AC
first_sector    = $02B0
is_unread       = first_track   ; Not 0 while a "#" buffer has yet to tell its number.

line            = $02B4         ; 32 bytes of the listing.
status_line     = $02D5
free_low        = $02FA         ; Blocks free, as of the last time that the BAM was read or written.
free_high       = $02FC

BAM_JOB         = 4
bam             = BUFFERS + BAM_JOB * $100
