; The job queue. A job is any code with bit 7 set; see jobs.inc.

IDLE_TICKS     = 255
FLUSH_TICKS    = 100            ; With no job for this long, the cache is written.
LAST_JOB_TRACK = 84
NO_SURFACE     = $FF

.macro job_row code, routine
        .byte code
        .word routine - 1
.endmacro

; Each routine returns if it succeeds, and otherwise goes to finish_job.
job_table:
        job_row JOB_READ, read_job
        job_row JOB_WRITE, write_job
        job_row JOB_FLUSH, flush_job
        job_row JOB_VERIFY, verify_job
        job_row JOB_RESET, forget_cache
        job_row JOB_MOTOR_ON, motor_on_job
        job_row JOB_MOTOR_OFF, nothing_to_do
        job_row JOB_MOTOR_START, motor_start_job
        job_row JOB_MOTOR_STOP, stop_motor
        job_row JOB_DISK_IN, demand_disk
        job_row JOB_LED_ON, light_led
        job_row JOB_LED_OFF, led_off_job
        job_row JOB_BLINK_ON, start_blinking
        job_row JOB_BLINK_OFF, blink_off_job
        job_row JOB_SEEK, seek_job
        job_row JOB_PROTECTION, protection_job
        job_row JOB_FIND, find_job
        job_row JOB_BUMP, bump_job
        job_row JOB_JUMP, run_buffer
        job_row JOB_EXECUTE, execute_job
        job_row JOB_FORMAT, format_job
        job_row 0, unknown_job

; Serves each waiting job once. After each, reads that the cache can answer go first. Interrupts must be off.
run_jobs:
        ldx #0
@slot:  lda job_code,x
        bpl @next
        txa
        pha
        jsr do_job
        ldx #JOB_COUNT - 1
@cached:
        lda job_code,x
        cmp #JOB_READ
        bne :+
        jsr locate_block
        cmp cached_surface
        bne :+
        jsr do_job
:       dex
        bpl @cached
        pla
        tax
@next:  inx
        cpx #JOB_COUNT
        bne @slot
nothing_to_do:
        rts

; Does job A for buffer X at once, and gives its result in A. Keeps X and Y.
do_job_now:
        php
        sei
        cld
        sta job_code,x
        tya
        pha
        jsr do_job
        pla
        tay
        plp
        lda job_code,x
        rts

; Does job X. Keeps X.
do_job: stx job
        tsx
        stx controller_sp
        lda #IDLE_TICKS
        sta idle_ticks
        jsr start_job
job_succeeded:
        lda #RESULT_OK

; Ends the current job, from any depth, with the result in A.
finish_job:
        ldx controller_sp
        txs
        ldx job
        bmi :+
        sta job_code,x
        rts
:       cmp #RESULT_OK
        beq :+
        sta late_result
:       rts

start_job:
        ldx job
        jsr locate_block
        ldy #<-3
:       iny
        iny
        iny
        lda job_table,y
        beq :+
        cmp job_code,x
        bne :-
:       lda job_table + 2,y
        pha
        lda job_table + 1,y
        pha
        rts

; Works out where job X's block is, and gives wanted_surface in A. Keeps X.
locate_block:
        txa
        asl a
        tay
        lda job_sector,y
        cmp #TRACK_BLOCKS
        bcs @nowhere
        lsr a
        pha
        lda #0
        rol a
        sta wanted_half
        pla
        cmp #SIDE_SECTORS
        bcc :+
        sbc #SIDE_SECTORS
:       sta wanted_sector
        lda job_track,y
        beq @nowhere
        rol a                   ; The side is in the carry.
        bcs @nowhere
        cmp #2 * (LAST_JOB_TRACK + 1)
        bcc :+
@nowhere:
        lda #NO_SURFACE
:       sta wanted_surface
        rts

; Points `buffer` at the current job's page, and leaves Y at 0.
point_at_buffer:
        lda job
        clc
        adc #>BUFFERS
        sta buffer + 1
        ldy #0
        sty buffer
        rts

unknown_job:
        lda #RESULT_NO_SUCH_JOB
        jmp finish_job

; The motor then runs until another job has been done.
motor_on_job:
        jsr flush_job
        jsr start_motor
motor_start_job:
        lda is_dirty
        bne :+
        sta idle_ticks
:       jmp switch_motor_on

blink_off_job:
        lda #0
        sta blink_ticks
led_off_job:
        lda DRIVE
        and #<~LED
        sta DRIVE
        rts

protection_job:
        jsr demand_disk
        lda BUS
        and #WRITABLE
        bne :+
        lda #RESULT_PROTECTED
        jmp finish_job
:       rts

seek_job:
        jsr demand_disk
        jsr start_motor
        jmp read_id

find_job:
        jsr demand_disk
        lda wanted_surface
        jsr reach_surface
        lda #4 * SIDE_SECTORS
        sta sectors_left
:       jsr read_id
        ldx header + 2
        dex
        cpx wanted_sector
        beq :+
        dec sectors_left
        bne :-
        jmp no_header
:       rts

bump_job:
        jsr demand_disk
        jmp restore_head

execute_job:
        jsr flush_job
        jsr start_motor
        lda job
        asl a
        tay
        lda job_track,y
        jsr seek_cylinder

; The buffer's code stores its own result, and ends with RTS. If it stores none, it runs again at the next tick.
run_buffer:
        ldx controller_sp
        txs
        lda job
        pha
        jsr point_at_buffer
        jsr call_buffer
job_returned:
        pla
        tax
        rts

call_buffer:
        jmp (buffer)

; For each tick with a job waiting, or with the motor yet to stop.
count_idle_tick:
        lda idle_ticks
        beq :+
        dec idle_ticks
        beq stop_motor
        cmp #IDLE_TICKS - FLUSH_TICKS
        beq flush_now
:       rts

stop_motor:
        lda DRIVE
        ora #MOTOR_OFF
        sta DRIVE
        rts

; Writes the cache with no job. If that fails, the next write or flush gets the result.
flush_now:
        php
        sei
        jsr :+
        plp
        rts
:       tsx
        stx controller_sp
        lda #$FF
        sta job
        jsr watch_sensor
        jsr write_cache
        jmp job_succeeded
