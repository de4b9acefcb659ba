; The cache, which holds one side of a track. Each sector is judged alone, so a bad one spoils only its own two blocks.

read_job:
        jsr demand_disk
        jsr cache_sector
        pha
        cmp #RESULT_OK
        beq :+
        cmp #RESULT_DATA_SUM    ; The bytes are given all the same.
        bne @done
:       jsr point_at_half
:       lda (cache_pointer),y
        sta (buffer),y
        iny
        bne :-
@done:  pla
        jmp finish_job

; A block is half a sector, so the other half must be read first.
write_job:
        jsr protection_job
        jsr report_late_result
        jsr cache_sector
        jsr demand_success
        jsr point_at_half
:       lda (buffer),y
        sta (cache_pointer),y
        iny
        bne :-
        lda #DIRTY
        sta is_dirty
        ldx wanted_sector
        sta sector_state,x
        rts

verify_job:
        jsr flush_job
        jsr cache_sector
        jsr demand_success
        lda wanted_surface
        jsr reach_surface
        ldx wanted_sector
        jsr compare_sector

; Ends the job unless result A is good.
demand_success:
        cmp #RESULT_OK
        beq :+
        jmp finish_job
:       rts

report_late_result:
        lda late_result
        ldx #RESULT_OK
        stx late_result
        jmp demand_success

; Points cache_pointer at the wanted block and `buffer` at the job's page, and leaves Y at 0.
point_at_half:
        ldx wanted_sector
        jsr point_at_sector
        ora wanted_half
        sta cache_pointer + 1
        jmp point_at_buffer

; Points cache_pointer at sector X, gives its page in A, and leaves Y at 0.
point_at_sector:
        ldy #0
        sty cache_pointer
        txa
        asl a
        adc #>CACHE
        sta cache_pointer + 1
        rts

; Has the wanted sector in the cache, and gives the result in A.
cache_sector:
        lda wanted_surface
        cmp cached_surface
        beq :+
        jsr write_cache
        jsr fill_cache
:       ldx wanted_sector
        lda sector_state,x
        beq :+
        lda #RESULT_OK
        rts
:       lda wanted_surface
        jsr reach_surface
        ldx wanted_sector

; Reads sector X into the cache, and gives the result in A.
fetch_sector:
        jsr read_sector
        cmp #RESULT_OK
        bne :+
        ldx sector_in_hand
        inc sector_state,x
        .assert ABSENT + 1 = CLEAN, error
:       rts

; Reads the wanted surface in one turn, from whichever sector comes next. It gives up at a sector that it cannot find,
; since looking for one takes five turns.
fill_cache:
        jsr forget_cache
        lda wanted_surface
        jsr find_surface
        lda wanted_surface
        sta cached_surface
        lda #SIDE_SECTORS
        sta sectors_left
        ldx header + 2
@next:  cpx #SIDE_SECTORS
        bcc :+
        ldx #0
:       jsr fetch_sector
        cmp #RESULT_OK
        beq :+
        cmp #RESULT_DATA_SUM
        bne @done
:       ldx sector_in_hand
        inx
        dec sectors_left
        bne @next
@done:  rts

; Keeps X and Y.
forget_cache:
        txa
        pha
        lda #ABSENT
        sta cached_surface
        sta is_dirty
        ldx #SIDE_SECTORS - 1
:       sta sector_state,x
        dex
        bpl :-
        pla
        tax
        rts

flush_job:
        jsr demand_disk
        jsr report_late_result

; Writes the sectors that have changed, and then checks them. If that fails, the cache is left empty.
write_cache:
        lda is_dirty
        beq @done
        lda cached_surface
        pha
        ldx #0
        stx is_dirty
        stx cached_surface
        jsr find_surface

        ldx #0
@write: lda sector_state,x
        bpl :+
        jsr write_sector
        jsr demand_success
        ldx sector_in_hand
:       inx
        cpx #SIDE_SECTORS
        bne @write

        ldx #0
@check: lda sector_state,x
        bpl :+
        jsr compare_sector
        jsr demand_success
        ldx sector_in_hand
        lda #CLEAN
        sta sector_state,x
:       inx
        cpx #SIDE_SECTORS
        bne @check
        pla
        sta cached_surface
@done:  rts
