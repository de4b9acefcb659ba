; Finding syncs and headers. A failed search ends the job at once, through finish_job.

HEADER_MARK      = $08
HEADER_FIRST_GCR = $52
HEADER_BYTES     = 10
; A stock drive knows a header by this much of it, which leaves out most of the filler.
MATCHED_BYTES    = 8
SYNCS_TO_SEARCH  = 90           ; A little over two turns.
SYNC_MICROSECONDS = 20500

; Waits for a sync and gives the byte after it in A. Keeps X and Y.
; The wait for the sync's end is timed too, since a killer track has no end.
first_byte:
        start_timer SYNC_MICROSECONDS
        lda #IRQ_TIMER
:       bit BUS_IFR
        bne @none
        bit DRIVE
        bmi :-
        lda HEAD                ; Frees the latch.
        clv
        lda #$FF
        sta TIMER_HIGH
:       bvs :+
        lda BUS_IFR
        bvs :+
        and #IRQ_TIMER
        beq :-
@none:  lda #RESULT_NO_SYNC
        jmp finish_job
:       clv
        lda HEAD
        rts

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
        ldy #1
:       jsr count_miss
        jsr first_byte
        cmp #HEADER_FIRST_GCR
        bne :-
:       wait_byte
        lda HEAD
        sta raw_header,y
        iny
        cpy #MATCHED_BYTES
        bne :-
        jsr decode_header
        jsr header_checksum
        cmp header_sum
        beq :+
        lda #RESULT_HEADER_SUM
        jmp finish_job
:       lda header_track
        sta head_track
        rts

header_checksum:
        lda header_id
        eor header_id + 1
        eor header_track
        eor header_sector
        rts

; Fills raw_header for sector A of the track under the head.
make_header:
        sta header_sector
        lda head_track
        sta header_track
        lda master_id
        sta header_id
        lda master_id + 1
        sta header_id + 1
        jsr header_checksum
        sta header_sum
        jmp encode_header

; Returns just after the matched bytes of the current job's header.
find_job_header:
        jsr job_index
        lda job_sector,y
        jsr make_header
        lda #SYNCS_TO_SEARCH + 1
        sta syncs_left
@miss:  jsr count_miss
        ldy #1
        jsr first_byte
        cmp #HEADER_FIRST_GCR
        bne @miss
:       wait_byte
        lda HEAD
        cmp raw_header,y
        bne @miss
        iny
        cpy #MATCHED_BYTES
        bne :-
        rts

