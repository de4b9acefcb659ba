; What a 1571 has beyond ../1541/hardware.inc, ../1541/layout.inc and ../1541/memory.inc.

MODES           = $180F         ; VIA1's port A, without the handshake that would clear ATN's interrupt.

; Bits of MODES.
OFF_TRACK_1     = $01
FAST_OUTWARD    = $02
UPPER_HEAD      = $04
TWO_MHZ         = $20           ; This is also what tells 1571 mode from 1541 mode.
MODE_OUTPUTS    = $66

; The 6526, for fast serial transfers.
FAST_DATA       = $400C
FAST_ICR        = $400D
FAST_CRA        = $400E

; Side 2 has tracks 36 to 70. Their counts of free sectors end the BAM's block, and their bits start track 53.
SIDE_TRACKS     = LAST_TRACK
BAM_SIDES       = 3
DOUBLE_SIDED    = $80
SECOND_COUNTS   = $DD
SECOND_MAP_TRACK = DIRECTORY_TRACK + SIDE_TRACKS
FILE_INTERLEAVE = 6
MAX_INTERLEAVE  = 16
CHAIN_PAGES     = 6

; In a job's code, this bit says that a track past 35 is on side 2, in either mode. Only the DOS sets it.
EITHER_SIDE     = $04

on_side_2       = $23           ; Not 0 if the upper head was chosen for a track past 35.
second_map      = $0146         ; The bits of side 2. A single-sided disk leaves this RAM alone.
second_map_changed = $027F
file_interleave = $02FB
last_track      = $02FD         ; The disk's, and then that plus 1.
is_fast         = $02FF         ; Negative at 2 MHz, as of the last command.
