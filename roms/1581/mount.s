; How the DOS has the 1581's controller do a job on the block in `track` and `sector`, and how it learns a disk.

TRIES = 2

; Runs job A on buffer X once. Gives the result in A, and sets carry if it failed. Keeps X.
try_job:
        pha
        jsr set_place
        pla
        jsr do_job_now
        cmp #RESULT_OK + 1
        rts

; The same, with another try for a read. A write that failed may have lost other blocks of the cache, so it gets none.
; Sectors carry no ID, so a change of disk stands in for a wrong one.
retry_job:
        sta wanted_job
        lda #TRIES
        sta tries
        lda is_dirty
        beq @try
        jsr make_room
@try:   lda wanted_job
        jsr try_job
        bcc @done
        ldy wanted_job
        cpy #JOB_READ
        bne @failed
        dec tries
        bne @try
@failed:
        sec
        rts
@done:  lda disk_changed
        beq :+
        jsr drop_files
        lda #RESULT_WRONG_ID
        sec
:       rts

; Writes the cache if the block in hand is not in it, so that an error names the right track. Keeps X.
make_room:
        lda sector
        cmp #2 * SIDE_SECTORS
        lda track
        rol a
        cmp cached_surface
        bne settle_cache
        rts

; Nothing waits in the cache once a command or a transfer has ended. Keeps X, and the block in hand.
settle_cache:
        lda is_dirty
        ora late_result
        beq @done
        txa
        pha
        lda cached_surface
        pha
        ldx #BAM_JOB
        lda #JOB_FLUSH
        jsr do_job_now
        bne @failed
        pla
        pla
        tax
@done:  rts
@failed:
        tay
        jsr drop_files
        jsr forget_block
        pla
        lsr a
        sta track
        tya
        jmp job_failed

; Uploaded code may use the cache's RAM.
hand_over:
        jmp forget_cache

; If the disk has been changed, forgets the old one. Sets carry if there is no new one, with the job's result in A.
notice_change:
        jsr watch_sensor
        clc
        lda disk_changed
        beq @done
        jsr drop_files
        sta program_track
        jsr directory_block
        ldx #BAM_JOB
        lda #JOB_DISK_IN
        jsr try_job
        bcs @done
        lda #0
        sta disk_changed
@done:  rts

; Makes sure that the label and the BAM are this disk's. Call it before borrowing a channel.
mount:  jsr notice_change
        bcs @not_ready
        lda bam_state
        lsr a
        bcs mounted
        jsr header_block
        lda #JOB_READ
        jsr retry_job
        bcc take_header
        cmp #RESULT_HEADER_SUM  ; The disk is blank.
        beq @not_ready
        jmp job_failed
@not_ready:
        refuse 74

header_block:
        lda #0
        ldx #BAM_JOB
        jmp directory_block

; The command I.
initialize:
        jsr settle_cache
        jsr forget_cache
        lda #1
        sta disk_changed
        jsr notice_change
        bcc :+
        jmp job_failed
:       jsr header_block
        jsr read_into
take_header:
        jsr learn_label
        lda #BAM_SECTOR
        jsr directory_block
        ldx #BAM_JOB
        jsr read_into
        inc sector
        inx
        jsr read_into
        jmp trust_bam

; From the header, which is in the BAM's buffer.
learn_label:
        lda bam + HEADER_FORMAT
        sta format_letter
        ldx #LABEL_SIZE - 1
:       lda bam + LABEL_OFFSET,x
        sta disk_label,x
        dex
        bpl :-
        lda disk_label + LABEL_ID
        sta master_id
        lda disk_label + LABEL_ID + 1
        sta master_id + 1
mounted:
        rts
