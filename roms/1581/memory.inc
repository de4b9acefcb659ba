; The 1581's RAM, but for what ../dos/memory.inc gives the DOS in every drive.

STACK_TOP       = $45
interrupt_vector = $0192        ; Programs may change it.

; The controller keeps to these two pointers and the end of page 1, where a stock drive has its tables of jobs.
cache_pointer   = $46
buffer          = $48

job             = $01BC         ; Negative while the timer is writing the cache.
controller_sp   = $01BD
disk_changed    = $01BE         ; Not 0 once the disk has been taken out.
is_homed        = $01BF         ; Not 0 once the WD1772's track register can be believed.
idle_ticks      = $01C0         ; Until the motor stops; 0 if it is not to.
late_result     = $01C1         ; Why the timer failed to write the cache.
wanted_surface  = $01C2         ; A surface is twice its track, plus its side.
wanted_sector   = $01C3         ; Counting from 0.
wanted_half     = $01C4
cached_surface  = $01C5         ; 0 for none.
is_dirty        = $01C6
sector_in_hand  = $01C7
sectors_left    = $01C8
id_tries        = $01C9
sector_state    = $01CA         ; For each sector of the cache, one of these:
ABSENT          = 0
CLEAN           = 1
DIRTY           = $80

CACHE           = $0C00         ; One side of a track, up to the end of RAM.

CHANNELS        = 7
STATUS_SIZE     = 36
SIDES_KEPT      = 30            ; How many side sectors a relative file can have. A disk has room for 27.
side_list       = $0146
disk_label      = $0194
more_tables     = $01D6
first_directory_track = $022B   ; Loaders read it, since in a stock drive a partition changes it.
side_root       = $025A         ; 2 bytes: the place that the relative file's entry names.
max_sides       = $025C
file_interleave = $025D
free_low        = $025E
free_high       = $025F

BAM_JOB         = 7             ; And the next.
bam             = BUFFERS + BAM_JOB * $100
