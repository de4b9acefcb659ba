; The job queue. A job is any code with bit 7 set; see jobs.inc.

; Decoding a block takes under two sectors' time, so the third sector on is the first that can be caught.
SECTORS_MISSED = 3
; Longer than one sector takes in any zone, and shorter than two.
SECTOR_MILLISECONDS = 14

; Serves every waiting job. Interrupts must be off.
run_jobs:
        cld
        jsr serve_queue
        lda #PCR_QUIET
        sta DRIVE_PCR
        rts

serve_queue:
        tsx
        stx controller_sp
        lda #$FF
        sta next_sector
next_job:
        jsr choose_job
        bpl :+
        rts
:       lda job_code,x
        lsr a                   ; Bit 0 asks for a second drive.
        bcc :+
        lda #RESULT_NOT_READY
        bne finish_job

:       jsr watch_sensor
        jsr start_motor
        jsr current_code
        cmp #JOB_JUMP
        beq run_buffer
        cmp #JOB_BUMP
        bne :+
        jsr bump
        jmp job_succeeded

:       jsr job_index
        lda job_track,y
        jsr move_head
        jsr current_code
        cmp #JOB_EXECUTE
        bcs run_buffer
        cmp #JOB_SEEK
        beq seek
        bit next_sector
        bpl transfer

        ; As on a stock drive, the first header to pass is judged, whichever sector it belongs to, and the
        ; one after it is missed. That decides which sectors can be read just after a stretch with no sync.
        jsr read_any_header
        lda header_id
        eor master_id
        bne @wrong_id
        lda header_id + 1
        eor master_id + 1
        bne @wrong_id
        ldx #SECTOR_MILLISECONDS
        jsr delay
        lda #2
        jsr expect_sector
        jsr job_index
        lda job_track,y
        cmp head_track
        beq next_job            ; Now the nearest sector can be chosen.
        lda #RESULT_NO_HEADER
        bne finish_job
@wrong_id:
        lda #RESULT_WRONG_ID
        bne finish_job

; The buffer's code ends with RTS, having stored its own result, or else at finish_job.
run_buffer:
        jmp (buffer)

seek:   jsr read_any_header
        lda header_id
        sta master_id
        lda header_id + 1
        sta master_id + 1
job_succeeded:
        lda #RESULT_OK

; Ends the current job, from any depth, with the result in A.
finish_job:
        ldx controller_sp
        txs
        jsr post_result
        jmp serve_queue

post_result:
        ldx is_encoded
        beq :+
        pha
        jsr decode_block
        pla
:       ldx job
        sta job_code,x
        rts

transfer:
        jsr transfer_sector
        jsr post_result
        lda #SECTORS_MISSED
        jsr expect_sector
        jmp next_job

; Notes that the sector A places after the last header's is the next to catch.
expect_sector:
        clc
        adc header_sector
        cmp sector_count
        bcc :+
        sbc sector_count
:       and #$7F
        sta next_sector
        rts

; Picks the waiting job whose sector comes soonest on this track, or else any waiting job.
; Gives it in X and `job`, and sets `buffer`. Sets N if there is none.
choose_job:
        lda #$FF
        sta nearest
        sta job
        ldx #JOB_COUNT - 1
        ldy #2 * (JOB_COUNT - 1)
@try:   lda job_code,x
        bpl @next
        lda job_track,y
        cmp head_track
        beq :+
        lda #$FF
        bne @compare
:       lda job_sector,y
        sbc next_sector         ; Carry is set. Sectors that have passed wrap round to large distances.
        cmp #$FF
        bne @compare
        lda #$FE
@compare:
        cmp nearest
        beq :+
        bcs @next
:       sta nearest
        stx job
@next:  dey
        dey
        dex
        bpl @try

        lda job
        clc
        adc #>BUFFERS
        sta buffer + 1
        lda #0
        sta buffer
        ldx job
        rts

; Gives the current job's code in A, without its drive number.
current_code:
        ldx job
        lda job_code,x
        and #$F0
        rts

; Gives in Y the current job's index into job_track and job_sector.
job_index:
        lda job
        asl a
        tay
        rts
