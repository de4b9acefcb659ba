; The RAM of a 1541 or a 1571, but for what ../dos/memory.inc gives the DOS in every drive.
; Whatever software is known to read or write is where a stock drive has it, and our own working values are in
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

CHANNELS        = 4
STATUS_SIZE     = 33
SIDES_KEPT      = 6             ; How many side sectors a relative file can have.
side_list       = $025A
more_tables     = $029C
free_low        = $02FA         ; Blocks free, as of the last time that the BAM was read or written.
free_high       = $02FC

BAM_JOB         = 4
bam             = BUFFERS + BAM_JOB * $100
disk_label      = bam + LABEL_OFFSET
