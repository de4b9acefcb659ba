; What the DOS does only for uploaded code, behind the addresses of entries.inc.

; Does job A on the buffer named in job_buffer, whose block is in the queue already. Gives the result in A and the
; buffer in X, and keeps Y.
do_named_job:
        sta wanted_job
        tya
        pha
        lda job_buffer
        jsr get_job_place
        lda wanted_job
        cmp #JOB_READ
        bne :+
        lda #0                  ; A stock drive looks for any sector that it is asked to read.
        sta sector
:       jsr check_block
        lda job_buffer
        jsr get_job_place
        ldx job_buffer
        lda wanted_job
        jsr demand_job
        pla
        tay
        lda job_code,x
        rts

; For job Y, whose code is in A, with N set if it is waiting. Keeps A and X.
take_up_job:
        bpl :+
        pha
        and #KIND
        sta job_kind
        tya
        asl a
        adc #job_track
        sta job_place
        jsr point_at_buffer
        pla
:       ldy #0
        sty buffer
        rts

seek_or_serve:
        lda job_kind
        cmp #JOB_SEEK & KIND
        bne :+
        jmp seek
:       ldx controller_sp
        txs
        jmp serve_queue

fail_data_sum:
        lda #RESULT_DATA_SUM
        jmp finish_job

fail_for_job:
        pha
        txa
        jsr get_job_place
        pla
        jmp job_failed

fail_in_bcd:
        jsr from_bcd
        jmp fail_at

; Turns the two decimal digits in A into their number.
from_bcd:
        tax
        and #$0F
        sta temporary
        txa
        and #$F0
        lsr a
        pha
        lsr a
        lsr a
        adc temporary
        sta temporary
        pla
        adc temporary
        rts

close_and_end:
        jsr bare_address
        jsr close_address
end_command:
        lda blink_ticks
        bne clear_text
        jsr set_plain_status
clear_text:
        lda #0
        ldy #TEXT_SIZE - 2
:       sta text,y
        dey
        bpl :-
        rts

stop_blinking:
        lda #0
        sta blink_ticks
        rts
