; How the DOS has a GCR controller do a job on the block in `track` and `sector`, and what it does if that fails.

TRIES = 3

; Runs job A on buffer X once. Gives the result in A, and sets carry if it failed.
try_job:
        stx job_buffer
        pha
        jsr set_place
        pla
        .if MODEL = 1571
        jsr name_side
        .endif
        php
        sei
        sta job_code,x
        jsr run_jobs
job_tried:
        plp
job_result:
        ldx job_buffer
        lda job_code,x
        cmp #RESULT_OK + 1
        rts

; The same, with more tries. The head may be astray, so a read is tried half a track to each side too, as in a stock
; drive. If even then no header is found, the head is sent to its stop. The last tries give the result.
retry_job:
        sta wanted_job
        jsr repeat_job
        bcc tried
        lda wanted_job
        cmp #JOB_WRITE
        beq @last
        lda #INWARD
        jsr try_aside
        bcc tried
        lda #OUTWARD
        jsr try_aside
        bcc tried
@last:  jsr repeat_job
        bcc tried
        cmp #RESULT_NO_SYNC + 1
        bcs tried
        lda #JOB_BUMP
        jsr try_job

; Tries wanted_job a few times, with the head where it is.
repeat_job:
        lda #TRIES
        sta tries
:       lda wanted_job
        jsr try_job
        bcc tried
        dec tries
        bne :-
tried:  rts

; Tries wanted_job half a track off in direction A, and comes back. Gives what try_job does.
try_aside:
        pha
        jsr nudge_head
        lda wanted_job
        jsr try_job
        pla
        eor #INWARD ^ OUTWARD
        jsr nudge_head
        jmp job_result

; Moves half a track in direction A, and gives the job's buffer in X. A header from next door does not count as a step.
nudge_head:
        php
        sei
        tax
        lda #1
        jsr step
        plp
        lda track
        sta head_track
        ldx job_buffer
        rts
