; Blocks, by way of the job queue. The block meant is the one in `track` and `sector`.

; Notes the block as buffer X's. Keeps X.
set_place:
        txa
        asl a
        tay
        lda track
        sta job_track,y
        lda sector
        sta job_sector,y
        rts

; Takes up the block that the current channel holds.
get_place:
        lda channel

; Takes up the block of job A. Keeps X.
get_job_place:
        asl a
        tay
        lda job_track,y
        sta track
        lda job_sector,y
        sta sector
        rts

; Takes up sector A of the directory track.
directory_block:
        sta sector
        lda #DIRECTORY_TRACK
        sta track
        rts

; Refuses a block that no disk has. Gives its track's number of sectors in A.
check_block:
        lda track
        beq illegal_block
        compare_last_track cmp, 1
        bcs illegal_block
        jsr sectors_on_track
        cmp sector
        beq illegal_block
        bcc illegal_block
        rts
illegal_block:
        lda #66
        jmp fail_at

read_block:
        jsr check_block
        ldx channel
read_into:
        lda #JOB_READ
demand_job:
        jsr retry_job
        bcs job_failed
        rts

; Ends the command with the error for result A.
job_failed:
        cmp #RESULT_NOT_READY
        bne :+
        lda #74 - 18
:       clc
        adc #18
        jmp fail_at

demand_writable:
        lda WRITE_SENSOR
        and #WRITABLE
        bne :+
        lda #RESULT_PROTECTED
        bne job_failed
:       rts

; Writes the current channel's buffer back to where it belongs.
rewrite_block:
        jsr get_place
store_block:
        jsr check_block
        ldx channel
store_from:
        .if MODEL = 1581
        jsr watch_sensor
        .endif
        lda disk_changed
        beq :+
        jsr drop_files          ; This was meant for the disk that has been taken out.
        lda #29
        jmp fail_at
:       lda bam_state
        lsr a
        bcc :+
        jsr check_format
:       lda #JOB_WRITE
        bne demand_job

; Refuses to change a disk that another kind of DOS has formatted. Keeps X.
check_format:
        lda format_letter
        beq :+
        cmp #FORMAT_LETTER
        beq :+
        lda #73
        jmp fail_at
:       rts
