; The job queue. A job is any code with bit 7 set; see jobs.inc.

KIND = $70                      ; The bits of a code that tell which job it is.

; Decoding a block takes under two sectors' time, so the third sector on is the first that can be caught.
SECTORS_MISSED = 3
; Longer than one sector takes in any zone, and shorter than two.
SECTOR_MILLISECONDS = 14

; Serves every waiting job. Interrupts must be off.
run_jobs:
        cld
serve_queue:
        tsx
        stx controller_sp
        lda #$FF
        sta next_sector
next_job:
        jsr choose_job
        bmi leave_jobs
        lda job_code,x
        lsr a                   ; Bit 0 asks for a second drive.
        bcc :+
        lda #RESULT_NOT_READY
        bne finish_job

:       jsr watch_sensor
        jsr start_motor
        lda job_kind
        cmp #JOB_JUMP & KIND
        beq run_buffer
        cmp #JOB_BUMP & KIND
        bne :+
        jsr bump
        jmp job_succeeded

:       jsr job_wants_track
        jsr move_head
        lda job_kind
        cmp #JOB_EXECUTE & KIND
        bcs execute
        cmp #JOB_SEEK & KIND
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
        jsr job_wants_track
        cmp head_track
        beq next_job            ; Now the nearest sector can be chosen.
        lda #RESULT_NO_HEADER
        bne finish_job
@wrong_id:
        lda #RESULT_WRONG_ID
        bne finish_job

; An execute job that stays in the queue is the only way to hook the timer's interrupt, so its timing can be seen.
; On track 18, a stock drive takes 562 cycles from the interrupt's handler to the code of job 0, and 56 fewer for each
; later job. So do we for jobs 0 and 1, and for the rest we are slower. The way back takes 88 cycles with its jump.
postpone_job:
        bit job
leave_jobs:
        lda #PCR_QUIET
        sta DRIVE_PCR
        jmp watch_mechanism

execute:
        bit job
        nop
        ldx job
        bne run_buffer
        ldx #8
        jsr pause
        nop
        nop

; The buffer's code ends with RTS, having stored its own result, or else at finish_job or postpone_job.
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

transfer_in:
        lda #JOB_READ & KIND
        sta job_kind
transfer:
        ldx controller_sp
        txs
        jsr transfer_sector
        jsr post_result
        lda #SECTORS_MISSED
        jsr expect_sector
        jmp next_job

; A buffer that holds GCR gets its bytes back first.
post_result:
        pha
        lda gcr_layout
        cmp #OUR_LAYOUT
        bne :+
        jsr decode_block
        jmp @plain
:       cmp #STOCK_LAYOUT
        bne @plain
        lda holds_gcr
        beq @plain
        jsr decode_written
@plain: lda #0
        sta gcr_layout
        pla
        ldx job
        sta job_code,x
        jmp release_motor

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
; Gives it in X and `job`, and sets job_place, job_kind and `buffer`. Sets N if there is none.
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
        bmi @done
        tax
        tay
        asl a
        adc #job_track
        sta job_place
        jsr point_at_buffer
        sty job_place + 1
        lda job_code,x
        and #KIND
        sta job_kind
@done:  rts

; Points `buffer` at the page of job Y, and leaves Y at 0. Keeps A and X.
point_at_buffer:
        .repeat >BUFFERS
        iny
        .endrepeat
        sty buffer + 1
        ldy #0
        sty buffer
        rts

; Gives the current job's track in A, and leaves Y at 0.
job_wants_track:
        ldy #0
        lda (job_place),y
        rts
