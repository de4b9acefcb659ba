; Formatting MFM tracks: ten sectors of zeros, with no index mark.

GAP_BYTE   = $4E
; What Write Track makes of these: a sync, and the two bytes of a CRC.
SYNC_CODE  = $F5
CRC_CODE   = $F7
ID_MARK    = $FE
DATA_MARK  = $FB
SIZE_CODE  = 2

.macro run count, byte
        ldx #<(count)
        ldy byte
        jsr write_run
.endmacro

.macro field_start mark
        run 12, #0
        run 3, #SYNC_CODE
        run 1, #mark
.endmacro

; If it fails, wanted_surface tells where.
format_job:
        lda #2
        sta wanted_surface
        jsr protection_job
        jsr forget_cache
        jsr restore_head
@surface:
        lda wanted_surface
        jsr reach_surface
        jsr write_track
        ldx #0
:       jsr read_sector
        cmp #RESULT_OK
        bne format_failed
        ldx sector_in_hand
        inx
        cpx #SIDE_SECTORS
        bne :-
        inc wanted_surface
        lda wanted_surface
        cmp #2 * (LAST_TRACK + 1)
        bne @surface
        rts

; Writes Y, X times.
write_run:
        await_byte format_failed
        sty WD_DATA
        dex
        bne write_run
        rts

format_failed:
        lda #RESULT_FORMAT
        jmp finish_job

write_track:
        lda wanted_surface
        and #SIDE
        sta header + 1
        lda WD_TRACK
        sta header
        lda #0
        sta header + 2
        lda #WD_WRITE_TRACK
        jsr start_command
        run 32, #GAP_BYTE
@sector:
        inc header + 2
        field_start ID_MARK
        run 1, header
        run 1, header + 1
        run 1, header + 2
        run 1, #SIZE_CODE
        run 1, #CRC_CODE
        run 22, #GAP_BYTE
        field_start DATA_MARK
        run 256, #0
        run 256, #0
        run 1, #CRC_CODE
        lda header + 2
        cmp #SIDE_SECTORS
        beq @fill
        run 35, #GAP_BYTE
        jmp @sector

@fill:  await_byte @done
        lda #GAP_BYTE
        sta WD_DATA
        bne @fill
@done:  rts

; For the command N. The ID is written only in the directory track's blocks.
format_tracks:
        jsr drop_files
        jsr notice_change
        ldx #BAM_JOB
        lda #JOB_FORMAT
        jsr try_job
        bcs :+
        rts
:       pha
        jsr forget_block
        lda wanted_surface
        lsr a
        sta track
        pla
        jmp job_failed
