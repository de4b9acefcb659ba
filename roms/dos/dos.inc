; What every drive's disks have alike, and the states of a channel. Each drive's layout.inc has the rest.

PAD             = $A0           ; Fills up a name.
NAME_SIZE       = 16
RETURN          = 13

; The directory track's sector 0 has the disk's format letter, and at LABEL_OFFSET its label, which starts with its name.
HEADER_FORMAT   = 2
LABEL_ID        = 18
LABEL_VERSION   = 21
LABEL_SIZE      = 23

; Bits of bam_state.
BAM_VALID       = $01
BAM_CHANGED     = $80

; A directory entry. In a block's first, the two bytes before the type are the link to the next block.
ENTRY_TYPE      = 2
ENTRY_TRACK     = 3
ENTRY_NAME      = 5
ENTRY_SIDE_TRACK = 21           ; A relative file's second chain.
ENTRY_RECORD_LENGTH = 23
ENTRY_BLOCKS    = 30
ENTRY_SIZE      = 32

TYPE_SEQ        = 1
TYPE_PRG        = 2
TYPE_USR        = 3
TYPE_REL        = 4
TYPE_CBM        = 5             ; A 1581's partition: a run of blocks, with no links.
TYPE_MASK       = $07
LOCKED          = $40
CLOSED          = $80

; Values of channel_mode.
FREE            = 0
READING         = 1
WRITING         = 2
DIRECT          = 3             ; A "#" buffer.
LISTING         = 4
RELATIVE        = 5             ; A relative file has two channels: this one for its record,
HOLDING         = 6             ; and this for a block of the file.
HOLDING_CHANGED = 7

SAVE_ADDRESS    = 1
COMMAND_ADDRESS = 15
HIDDEN          = $7F           ; In place of an address: the host cannot reach this channel.
BORROWED        = $80           ; In place of an address: the DOS has this channel for the present command.

; Ends the command with a DOS error that names no block.
.macro refuse code
        lda #code
        jmp fail
.endmacro

; Compares a register, by `operation`, with the disk's last track plus `past`, which is 0 or 1.
.macro compare_last_track operation, past
        operation #LAST_TRACK + past
        .if MODEL = 1571
        bcc * + 5
        operation last_track + past
        .endif
.endmacro

.macro pull lines
        lda BUS
        ora #lines
        sta BUS
.endmacro

.macro release lines
        lda BUS
        and #<~(lines)
        sta BUS
.endmacro
