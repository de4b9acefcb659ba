; The disk's layout, and the states of a channel.

DIRECTORY_TRACK = 18
LAST_TRACK      = 35
FORMAT_LETTER   = 'A'
PAD             = $A0           ; Fills up a name.
NAME_SIZE       = 16
RETURN          = 13

; Track 18, sector 0. Track t has its count of free sectors at 4 * t, and then three bytes with a 1 for each.
BAM_FORMAT      = 2
BAM_NAME        = $90
BAM_ID          = $A2
BAM_VERSION     = $A5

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
