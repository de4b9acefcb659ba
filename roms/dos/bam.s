; The block availability map. The routines that know its form come as macros, from ../1541/map.inc or wide-map.inc.

        map_marking

; Marks each block of the chain that starts at the one in hand, reading it through the current channel: as free, or
; for mark_chain as is_freeing says.
free_chain:
        lda #1
        sta is_freeing
mark_chain:
        lda track
        beq @done
        jsr start_chain
:       jsr @mark
        jsr get_link
        beq @done
        jsr continue_chain
        jmp :-
@done:  rts
@mark:  lda is_freeing
        bne mark_free
        beq mark_used

        map_clearing

; Writes the BAM if it has changed, unless a file that is being written will do so.
settle_bam:
        lda #WRITING
        jsr find_mode
        bpl bam_done
flush_bam:
        lda bam_state
        cmp #BAM_VALID | BAM_CHANGED
        bne bam_done
write_bam:
        lda #0                  ; If this fails, the disk has the truth.
        sta bam_state
        .if BAM_SECTOR <> 0
        lda #BAM_SECTOR
        .endif
        jsr directory_block
        ldx #BAM_JOB
        jsr check_format
        jsr store_from
        .if MODEL <> 1541
        jsr store_second_map
        .endif
trust_bam:
        lda #BAM_VALID
        sta bam_state
        map_counting
