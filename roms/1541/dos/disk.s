; Blocks, by way of the job queue. The block meant is the one in `track` and `sector`.

TRIES = 3

; Runs job A on buffer X once. Gives the result in A, and sets carry if it failed.
try_job:
        stx job_buffer
        pha
        jsr set_place
        pla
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
        jsr @tries
        bcc @done
        lda wanted_job
        cmp #JOB_WRITE
        beq @last
        lda #INWARD
        jsr try_aside
        bcc @done
        lda #OUTWARD
        jsr try_aside
        bcc @done
@last:  jsr @tries
        bcc @done
        cmp #RESULT_NO_SYNC + 1
        bcs @done
        lda #JOB_BUMP
        jsr try_job
@tries: lda #TRIES
        sta tries
:       lda wanted_job
        jsr try_job
        bcc @done
        dec tries
        bne :-
@done:  rts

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

; Notes the block as buffer X's. Keeps X.
set_place:
        txa
        asl a
        tay
        lda track
        sta job_track,y
        lda sector
        sta job_sector,y
        rts

; Takes up the block that the current channel holds.
get_place:
        lda channel

; Takes up the block of job A. Keeps X.
get_job_place:
        asl a
        tay
        lda job_track,y
        sta track
        lda job_sector,y
        sta sector
        rts

; Takes up sector A of the directory track.
directory_block:
        sta sector
        lda #DIRECTORY_TRACK
        sta track
        rts

; Refuses a block that no disk has. Gives its track's number of sectors in A.
check_block:
        lda track
        beq illegal_block
        cmp #LAST_TRACK + 1
        bcs illegal_block
        jsr zone_of_track
        cmp sector
        beq illegal_block
        bcc illegal_block
        rts
illegal_block:
        lda #66
        jmp fail_at

read_block:
        jsr check_block
        ldx channel
read_into:
        lda #JOB_READ
demand_job:
        jsr retry_job
        bcs job_failed
        rts

; Ends the command with the error for result A.
job_failed:
        cmp #RESULT_NOT_READY
        bne :+
        lda #74 - 18
:       clc
        adc #18
        jmp fail_at

demand_writable:
        lda DRIVE
        and #WRITABLE
        bne :+
        lda #RESULT_PROTECTED
        bne job_failed
:       rts

; Writes the current channel's buffer back to where it belongs.
rewrite_block:
        jsr get_place
store_block:
        jsr check_block
        ldx channel
store_from:
        lda disk_changed
        beq :+
        jsr drop_files          ; This was meant for the disk that has been taken out.
        lda #29
        jmp fail_at
:       lda bam_state
        lsr a
        bcc :+
        jsr check_format
:       lda #JOB_WRITE
        bne demand_job

; Refuses to change a disk that another kind of DOS has formatted. Keeps X.
check_format:
        lda format_letter
        beq :+
        cmp #FORMAT_LETTER
        beq :+
        lda #73
        jmp fail_at
:       rts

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
        lda bam + BAM_FORMAT
        sta format_letter
        jmp trust_bam
:       rts

; Reads the first block of a chain into the current channel.
start_chain:
        ldx channel
        lda #0
        sta blocks_low,x
        sta blocks_high,x
        sta seen_track,x

; Reads a further block, and refuses a chain that loops. The block is compared with the latest whose count was a
; power of two (Brent's method); a longer loop ends when the chain has more blocks than any disk.
continue_chain:
        jsr check_block
        ldx channel
        lda track
        cmp seen_track,x
        bne :+
        lda sector
        cmp seen_sector,x
        beq @loops
:       lda blocks_low,x
        jsr count_block
        and blocks_low,x
        bne :+
        lda track
        sta seen_track,x
        lda sector
        sta seen_sector,x
:       lda blocks_high,x
        cmp #>768
        bcs @loops
        jmp read_into
@loops: jmp illegal_block

; Counts a block for channel X. Keeps A.
count_block:
        inc blocks_low,x
        bne :+
        inc blocks_high,x
:       rts

; Takes up the block that the current channel's links to. Sets Z if there is none.
get_link:
        ldy #1
        lda (page),y
        sta sector
        dey
        lda (page),y
        sta track
        rts

; Links the current channel's block to the one in hand.
put_link:
        ldy #0

; Puts the track and sector in hand Y bytes into the current channel's buffer, and leaves Y at the second.
put_place:
        lda track
        sta (page),y
        iny
        lda sector
        sta (page),y
        rts

; Makes the current channel's buffer the block in hand, all zeros. Gives the channel in X.
start_empty_block:
        ldx channel
        jsr set_place

; Zeroes the current channel's buffer.
clear_buffer:
        lda #0
        tay
:       sta (page),y
        iny
        bne :-
        rts
