; Finding syncs and headers. A failed search ends the job at once, through finish_job.

HEADER_MARK      = $08
HEADER_FIRST_GCR = $52
; A header's last two bytes of GCR are the same as the gap's, and a stock drive does not look at them.
HEADER_BYTES     = 8
SYNCS_TO_SEARCH  = 90           ; A little over two turns.
; Its low byte stays in the timer's latch, where software that sets only the high byte finds $FF on a stock drive.
SYNC_MICROSECONDS = $50FF

; Returns during a sync, ready for the byte after it, with Y at 0. Keeps X.
wait_sync:
        start_wait SYNC_MICROSECONDS
        lda #IRQ_TIMER
:       bit BUS_IFR
        bne no_sync
        bit DRIVE
        bmi :-
        start_bytes
        rts

; Waits for a sync and gives the byte after it in A, with Y at 0. Keeps X.
; The wait for the sync's end is timed too, since a killer track has no end.
first_byte:
        jsr wait_sync
        lda #$FF
        sta TIMER_HIGH
:       bvs :+
        lda BUS_IFR
        bvs :+
        and #IRQ_TIMER
        beq :-
        bne no_sync
:       clv
        lda HEAD
        rts

no_sync:
        lda #RESULT_NO_SYNC
        jmp finish_job

; Counts a sync that did not lead to the wanted header.
count_miss:
        dec syncs_left
        bne :+
        lda #RESULT_NO_HEADER
        jmp finish_job
:       rts

; Reads the next header, and learns from it which track the head is on.
read_any_header:
        lda #SYNCS_TO_SEARCH + 1
        sta syncs_left
:       jsr count_miss
        jsr first_byte
        cmp #HEADER_FIRST_GCR
        bne :-
        sta raw_header
:       wait_byte
        lda HEAD
        sta raw_header + 1,y
        iny
        cpy #HEADER_BYTES - 1
        bne :-
        jsr decode_header
        jsr header_checksum
        cmp header_sum
        beq :+
        lda #RESULT_HEADER_SUM
        jmp finish_job
:       lda header_track
        .if MODEL = 1571
        jsr track_of_header
        .endif
        sta head_track
        rts

header_checksum:
        lda header_id
        eor header_id + 1
        eor header_track
        eor header_sector
        rts

; Fills raw_header for sector A of track X.
make_header:
        sta header_sector
        stx header_track
        lda master_id
        sta header_id
        lda master_id + 1
        sta header_id + 1
        jsr header_checksum
        sta header_sum
        jmp encode_header

; Returns just after the current job's header.
find_job_header:
        jsr job_wants_track
        tax
        iny
        lda (job_place),y
        jsr make_header
        lda #SYNCS_TO_SEARCH + 1
        sta syncs_left
@miss:  jsr count_miss
        jsr first_byte
        iny
        cmp raw_header
        bne @miss
:       wait_byte
        lda HEAD
        cmp raw_header,y
        bne @miss
        iny
        cpy #HEADER_BYTES
        bne :-
        rts
