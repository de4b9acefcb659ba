; Learning a GCR disk's ID and BAM.

; If the disk has been changed, forgets the old one and learns the new one's ID.
; Sets carry if that fails, with the job's result in A.
notice_change:
        clc
        lda disk_changed
        beq @done
        jsr drop_files
        lda #0
        sta program_track
        jsr directory_block
        jsr @seek
        bcs @done
        lda header_track        ; After power-on, the first seek only tells where the head is.
        cmp #DIRECTORY_TRACK
        beq :+
        jsr @seek
        bcs @done
:       lda #0
        sta disk_changed
        clc
@done:  rts
@seek:  lda #JOB_SEEK
        ldx #BAM_JOB
        jmp retry_job

; Makes sure that the ID and the BAM are this disk's. Call it before borrowing a channel.
mount:  jsr notice_change
        bcc read_bam
        refuse 74

learn_id:
        lda #1
        sta disk_changed
        jsr notice_change
        bcc :+
        jmp job_failed
:       rts

; The command I.
initialize:
        jsr learn_id

read_bam:
        lda bam_state
        lsr a
        bcs :+
        lda #0
        jsr directory_block
        ldx #BAM_JOB
        jsr read_into
        .if MODEL = 1571
        jsr read_second_map
        .endif
        lda bam + HEADER_FORMAT
        sta format_letter
        jmp trust_bam
:       rts
