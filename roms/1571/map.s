; Where a 1571 has its BAM. The first side's is a 1541's. If that says so, the disk has a second, in either mode.

; For track A, gives the number of sectors in A.
sectors_on_track:
        cmp #SIDE_TRACKS + 1
        bcc :+
        sbc #SIDE_TRACKS
:       jmp zone_of_track

point_at_count:
        cmp #SIDE_TRACKS + 1
        bcs :+
        asl a
        asl a
        bcc point_into_bam
:       adc #SECOND_COUNTS - SIDE_TRACKS - 2    ; Carry is set.
point_into_bam:
        sta pointer
        lda #>bam
        sta pointer + 1
        rts

point_at_bits:
        cmp #SIDE_TRACKS + 1
        bcs :+
        asl a
        asl a
        ora #1
        bne point_into_bam
:       sbc #SIDE_TRACKS + 1
        sta pointer
        asl a
        adc pointer
        adc #<second_map
        sta pointer
        lda #>second_map
        sta pointer + 1
        rts

note_changed_track:
        lda track
        cmp #SIDE_TRACKS + 1
        bcc :+
        sta second_map_changed
:       rts

; The whole of track 53 is kept back.
reserve_bam_blocks:
        lda last_track
        cmp #SIDE_TRACKS
        beq @side_1
        lda #SECOND_MAP_TRACK
        sta track
        jsr sectors_on_track
        sta sector
:       dec sector
        jsr mark_used
        lda sector
        bne :-
@side_1:
        lda #BAM_SECTOR
        jsr directory_block
        jmp mark_used

; Sets Z if the block in hand is a part of the BAM.
is_bam_block:
        lda sector
        bne :+
        lda track
        cmp #DIRECTORY_TRACK
        beq :+
        cmp #SECOND_MAP_TRACK
:       rts

; A format makes two sides in 1571 mode, and one in 1541 mode.
choose_sides:
        jsr note_clock
        bmi assume_two_sides
assume_one_side:
        ldx #SIDE_TRACKS
        bne :+
assume_two_sides:
        ldx #2 * SIDE_TRACKS
:       stx last_track
        inx
        stx last_track + 1
        lda #0
        sta second_map_changed
        rts

; For a new disk's BAM. Keeps the block in hand.
complete_header:
        lda last_track
        cmp #SIDE_TRACKS
        beq :+
        lda #DOUBLE_SIDED
        sta bam + BAM_SIDES
:       rts

second_map_block:
        lda #SECOND_MAP_TRACK
        sta track
        lda #0
        sta sector
        ldx #BAM_JOB
        rts

; There is no buffer to spare, so the second map passes through the BAM's, which is then read again.
; A disk with no headers on side 2 is single-sided whatever its BAM says, as is a D64 of a 1571's first side.
read_second_map:
        jsr assume_one_side
        bit bam + BAM_SIDES
        bpl map_done
        jsr second_map_block
        lda #JOB_READ
        sta wanted_job
        jsr repeat_job
        bcc :+
        cmp #RESULT_NO_SYNC + 1
        bcc read_first_map
        jsr read_into
:       ldx #MAP_BYTES * SIDE_TRACKS - 1
:       lda bam,x
        sta second_map,x
        dex
        bpl :-
        jsr assume_two_sides
read_first_map:
        lda #BAM_SECTOR
        jsr directory_block
        ldx #BAM_JOB
        jmp read_into

store_second_map:
        lda second_map_changed
        beq map_done
        jsr second_map_block
        sta second_map_changed
        jsr read_into
        ldy #MAP_BYTES * SIDE_TRACKS - 1
:       lda second_map,y
        sta bam,y
        dey
        bpl :-
        jsr store_from
        jmp read_first_map
map_done:
        rts
