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

atn_pending     = $7C

STACK_TOP       = $45           ; Uploaded code often lives above this.
spare_gcr       = $01BB         ; 65 bytes: every fifth byte of a block of GCR.
