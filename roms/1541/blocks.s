; Reading, writing and verifying a sector's data block.

DATA_MARK        = $07
GAP_BYTE         = $55
SYNC_BYTES       = 5
HEADER_GAP_BYTES = 11           ; With the two that end the header.
FILL_PAGES       = 36           ; Well over a turn at any density.

; Applies `action` to the place of each byte of a block of GCR but the first. X and Y must be 0.
.macro each_gcr_byte action
        .local loop
        action spare_gcr
loop:
        .repeat 4
        action {(buffer),y}
        iny
        .endrepeat
        action {spare_gcr + 1,x}
        inx
        cpx #GROUPS
        bne loop
        action last_gcr
.endmacro

.macro take place
        wait_byte
        lda HEAD
        sta place
.endmacro

.macro give place
        lda place
        wait_byte
        sta HEAD
.endmacro

.macro compare place
        wait_byte
        lda HEAD
        cmp place
        bne block_differs
.endmacro

; Does the current read, write or verify job, and gives its result in A.
transfer_sector:
        lda job_kind
        beq read_sector
        cmp #JOB_WRITE & KIND
        bne @verify
        lda DRIVE
        and #WRITABLE
        bne :+
        lda #RESULT_PROTECTED
        rts
:       jsr write_block
        jmp verify_block
@verify:
        jsr encode_block
        jmp verify_block

read_sector:
        jsr find_job_header
        ldx #0
        jsr first_byte
        sta first_gcr
        each_gcr_byte take
        jsr decode_block
        tay
        lda #RESULT_NO_DATA
        ldx block_mark
        cpx data_mark
        bne :+
        lda #RESULT_DATA_SUM
        cpy #0
        bne :+
        lda #RESULT_OK
:       rts

verify_block:
        jsr find_job_header
        ldx #0
        jsr first_byte
        cmp first_gcr
        bne block_differs
        each_gcr_byte compare
        lda #RESULT_OK
        rts
block_differs:
        lda #RESULT_VERIFY
        rts

write_block:
        jsr encode_block
        jsr find_job_header
        ldx #4
:       wait_byte
        dex
        bne :-
        ; Most of the gap is written anew, so that nothing is left of an old sync that began early.
        jsr start_writing
        ldx #HEADER_GAP_BYTES - 6
        jsr write_gap
        jsr write_encoded_block

; Lets the last byte leave the shift register first.
stop_writing:
        ldx #2
        jsr write_gap
start_reading_head:
        lda #PCR_READ
        sta DRIVE_PCR
        lda #0
        sta HEAD_DDR
        rts

; Writes A over the whole track, and leaves X and Y at 0.
fill_track:
        pha
        jsr start_writing
        pla
        ldy #FILL_PAGES
        ldx #0
:       jsr write_run
        dey
        bne :-
        rts

; Starts with a gap byte. Two bytes pass before the next one that is given.
start_writing:
        lda #GAP_BYTE
        sta HEAD
        lda #$FF
        sta HEAD_DDR
        lda #PCR_WRITE
        sta DRIVE_PCR
        clv
        rts

write_sync:
        ldx #SYNC_BYTES
        lda #$FF
        bne write_run

write_gap:
        lda #GAP_BYTE

; Writes A, X times, and leaves X at 0.
write_run:
        wait_byte
        sta HEAD
        dex
        bne write_run
        rts

; Writes a sync and the block.
write_encoded_block:
        ldy #0
        jsr write_sync
        give first_gcr
        each_gcr_byte give
        give #$29               ; The rest of the two zero bytes that end a block.
        give #$4A
        rts
