; The routines of bam.s for a BAM that is spread over several places. The drive's own map.s says where: for track A,
; its point_at_count and point_at_bits set `pointer`, and keep X.

.macro map_marking
; Clears Z if the block in hand is free. Gives its bit's number in X, and its byte's in Y.
is_free:
        lda track
        jsr point_at_bits
        lda sector
        lsr a
        lsr a
        lsr a
        tay
        lda sector
        and #7
        tax
        lda bit_of,x
        and (pointer),y
:       rts

bit_of: .byte $01, $02, $04, $08, $10, $20, $40, $80

mark_used:
        jsr is_free
        beq :-
        lda #<-1
        bne flip_bit

mark_free:
        jsr is_free
        bne :-
        lda #1

; Adds A to the track's count.
flip_bit:
        pha
        lda bit_of,x
        eor (pointer),y
        sta (pointer),y
        lda track
        jsr point_at_count
        ldy #0
        pla
        clc
        adc (pointer),y
        sta (pointer),y
        jsr note_changed_track
        lda bam_state
        ora #BAM_CHANGED
        sta bam_state
        rts
.endmacro

.macro map_clearing
; Makes a map in which only the BAM's own blocks are used.
clear_map:
        lda #1
        sta track
@track: lda track
        jsr point_at_count
        lda #0
        tay
        sta (pointer),y
        lda track
        jsr point_at_bits
        lda #0
        ldy #MAP_BYTES - 1
:       sta (pointer),y
        dey
        bpl :-
        lda track
        jsr sectors_on_track
        sta sector
:       dec sector
        jsr mark_free
        lda sector
        bne :-
        inc track
        lda track
        compare_last_track cmp, 1
        bcc @track
        jmp reserve_bam_blocks
.endmacro

.macro map_counting
; Sets free_low and free_high, and gives free_low in A. The directory's track does not count.
count_free:
        ldy #0
        sty free_low
        sty free_high
        ldx #1
@track: cpx #DIRECTORY_TRACK
        beq :+
        txa
        jsr point_at_count
        lda (pointer),y
        clc
        adc free_low
        sta free_low
        bcc :+
        inc free_high
:       inx
        compare_last_track cpx, 1
        bcc @track
        lda free_low
bam_done:
        rts

; Gives the count of free sectors on `track` in A, and sets Z by it.
free_on_track:
        lda track
        jsr point_at_count
        ldy #0
        lda (pointer),y
        rts
.endmacro
