; Formatting GCR tracks.

FORMAT_JOB      = 2             ; Its buffer holds a jump to format_track, and then the track's headers.
format_code     = BUFFERS + FORMAT_JOB * $100
track_headers   = format_code + 3
EMPTY_BLOCK     = BUFFERS + 3 * $100

SECTOR_BYTES    = 2 * SYNC_BYTES + HEADER_BYTES + HEADER_GAP_BYTES + 325
MIN_GAP_BYTES   = 4
; Kept free in case the disk turns faster than it did when it was measured.
MARGIN_BYTES    = 16
JMP_OPCODE      = $4C

measured_zone   = other_channel

format_tracks:
        jsr drop_files
        jsr forget_block
        stx measured_zone
        inc disk_changed        ; Until it is done, the disk's ID is unknown.
        jsr demand_writable
        .if MODEL = 1571
        jsr choose_sides
        .endif
        lda #JMP_OPCODE
        sta format_code
        lda #<format_gate
        sta format_code + 1
        lda #>format_gate
        sta format_code + 2
        lda #JOB_BUMP
        ldx #FORMAT_JOB
        jsr try_job
:       inc track
        lda #JOB_EXECUTE
        jsr try_job
        bcc :+
        jmp job_failed
:       lda track
        compare_last_track cmp, 0
        bne :--
        lda #0
        sta disk_changed
        rts

; A job, which runs with the head on its track.
format_track:
        lda sector_count
        cmp measured_zone
        beq :+
        sta measured_zone
        jsr measure_gap
:       jsr prepare_headers
        jsr prepare_empty_block

        jsr start_writing
        ldx #0                  ; The last sector ends inside this, so nothing old is left between.
        jsr write_gap
        lda #0
        sta cursor
        lda sector_count
        sta count
@sector:
        jsr write_sync
        ldy cursor
        ldx #HEADER_BYTES
:       give {track_headers,y}
        iny
        dex
        bne :-
        sty cursor
        ldx #HEADER_GAP_BYTES
        jsr write_gap
        jsr write_encoded_block
        ldx gap_bytes
        dec count
        beq :+
        jsr write_gap
        beq @sector
:       jsr stop_writing
        jsr find_job_header     ; Sector 0, which is the one to be lost if the track was too short.
        jmp job_succeeded

; Sets gap_bytes so that the sectors fill a turn. It writes a track with one sync, and counts the bytes round to it.
measure_gap:
        lda #GAP_BYTE
        jsr fill_track
        jsr write_sync
        jsr stop_writing

        ldy #0
@byte:  lda DRIVE
        bpl @sync
        bvc @byte
        clv
        inx
        bne @byte
        iny
        cpy #FILL_PAGES
        bne @byte
@unfit: lda #RESULT_NO_SYNC
        jmp finish_job

@sync:  txa
        sec
        sbc #MARGIN_BYTES
        bcs :+
        dey
:       ldx #<-SECTOR_BYTES     ; Divides by the number of sectors, counting from -SECTOR_BYTES.
        stx temporary
        ldx #>-SECTOR_BYTES
        stx temporary + 1
@divide:
        sec
        sbc sector_count
        bcs :+
        dey
:       cpy #0
        bmi :+
        inc temporary
        bne @divide
        inc temporary + 1
        jmp @divide
:       lda temporary + 1
        bne @unfit
        lda temporary
        cmp #MIN_GAP_BYTES
        bcc @unfit
        sta gap_bytes
        rts

prepare_headers:
        lda #0
        sta cursor
        sta count
@header:
        lda count
        ldx head_track
        jsr make_header
        ldy cursor
        ldx #0
:       lda raw_header,x
        sta track_headers,y
        iny
        inx
        cpx #HEADER_BYTES
        bne :-
        sty cursor
        inc count
        lda count
        cmp sector_count
        bne @header
        rts

; An unused block is $4B and then ones; on track 1 it starts with 0. So it is on a disk from a stock drive.
; At 2 MHz, a 1571 writes zeros.
prepare_empty_block:
        lda #>EMPTY_BLOCK
        sta buffer + 1
        .if MODEL = 1571
        jsr note_clock
        bpl @ones
        lda #0
        tay
@zero:  sta (buffer),y
        iny
        bne @zero
        jmp encode_block
        .endif
@ones:  lda #1
        ldy #0
:       sta (buffer),y
        iny
        bne :-
        lda head_track
        eor #1
        beq :+
        lda #$4B
:       sta (buffer),y
        jmp encode_block
