; RAM. The controller keeps below $50, so that uploaded code which posts jobs has the rest of page zero.

disk_changed    = $1C           ; Not 0 once the write-protect sensor has changed.
last_sensor     = $1E
motor_ticks     = $20           ; Until the motor stops; 0 if it is not counting.
raw_header      = $24           ; 10 bytes of GCR.
buffer          = $30           ; Points to the current job's page.
first_gcr       = $32           ; The ends of a block of GCR; see gcr.s.
last_gcr        = $33
group           = $36
block_mark      = $38
block_sum       = $3A
scratch         = $3B           ; 3 bytes.
job             = $3F
next_sector     = $40           ; The first that can still be caught; negative if unknown.
nearest         = $41
sector_count    = $43           ; On the track under the head.
syncs_left      = $44
half_steps      = $45
direction       = $46
is_encoded      = $48           ; Not 0 while the buffer holds GCR.
controller_sp   = $49

STACK_TOP       = $45           ; Uploaded code often lives above this.
spare_gcr       = $01BB         ; 65 bytes: every fifth byte of a block of GCR.

; The DOS's working values. None outlives a command or a transfer, so uploaded code may use them.
page            = $50           ; Points to the current channel's buffer.
entry           = $52           ; Points to a directory entry.
pointer         = $54
channel         = $56           ; The current one, which is also its buffer and its job.
track           = $57           ; The block in hand, which an error names too.
sector          = $58
address         = $59           ; The secondary address, 0 to 15.
role            = $5A
bus_view        = $5B
bus_byte        = $5C
is_last         = $5D           ; Negative if bus_byte ends its stream.
tries           = $5E
wanted_job      = $5F
name            = $60           ; Indexes `text`, as do the next three.
other_name      = $61
cursor          = $62
names_end       = $63
file_type       = $64           ; 0 if any will do.
file_mode       = $65
is_freeing      = $66
number          = $67           ; 2 bytes.
count           = $69
other_channel   = $6B
interleave      = $6C
gap_bytes       = $6D
temporary       = $6E           ; 2 bytes.
arguments       = $70           ; 4 bytes.
job_buffer      = $74
held_byte       = $75
free_slot       = $80           ; 3 bytes: the track, sector and offset of an unused entry.

atn_pending     = $7C

; Programs change the device number by writing to these.
listen_address  = $77
talk_address    = $78

; The DOS's lasting state is in page 2.
text            = $0200         ; The command or file name, where uploaded code looks for its arguments.
TEXT_SIZE       = 42
listing_text    = $0230         ; The text that opened the listing.
line            = $0260         ; 32 bytes of the listing.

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

text_length     = $02B4
text_address    = $02B5         ; The secondary address that the text is for.
text_pending    = $02B6
bam_state       = $02B7
last_program    = $02B8         ; Its track and sector, for LOAD"*".
reply           = $02BA         ; The address of what channel 15 says next.
reply_left      = $02BC
blink_ticks     = $02BD         ; 0 unless an error waits to be read.
listing_end     = $02BF
listing_type    = $02C0
line_position   = $02C1
listing_done    = $02C3
reply_done      = $02C4         ; Negative when only the RETURN is left.
status_line     = $02D5

BAM_JOB         = 4
bam             = BUFFERS + BAM_JOB * $100
