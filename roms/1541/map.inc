; The routines of ../dos/bam.s for a BAM that is one page, with each track's count beside its bits.

.macro map_marking
; For the block in hand, gives the index of its track's count in X, that of its byte in Y, and its bit in A.
bam_bit:
        lda sector
        and #7
        tax
        lda bit_of,x
        pha
        lda track
        asl a
        asl a
        tax
        sta temporary
        lda sector
        lsr a
        lsr a
        lsr a
        sec
        adc temporary
        tay
        pla
        rts

bit_of: .byte $01, $02, $04, $08, $10, $20, $40, $80

; Clears Z if the block is free.
is_free:
        jsr bam_bit
        and bam,y
        rts

mark_used:
        jsr is_free
        beq :+
        dec bam,x
        jmp flip_bit
:       rts

mark_free:
        jsr is_free
        bne :-
        inc bam,x
flip_bit:
        jsr bam_bit
        eor bam,y
        sta bam,y
        lda bam_state
        ora #BAM_CHANGED
        sta bam_state
        rts
.endmacro

.macro map_clearing
; Makes a map in which only the BAM's own block is used.
clear_map:
        lda #0
        ldx #4 * LAST_TRACK
:       sta bam + 3,x
        dex
        bne :-
        lda #LAST_TRACK
        sta track
@track: lda track
        jsr zone_of_track
        sta sector
:       dec sector
        jsr mark_free
        lda sector
        bne :-
        dec track
        bne @track
        jsr directory_block
        jmp mark_used
.endmacro

.macro map_counting
; Sets free_low and free_high, and gives free_low in A. The directory's track does not count.
count_free:
        lda #0
        sta free_high
        ldx #4 * LAST_TRACK
@track: cpx #4 * DIRECTORY_TRACK
        beq :+
        clc
        adc bam,x
        bcc :+
        inc free_high
:       .repeat 4
        dex
        .endrepeat
        bne @track
        sta free_low
bam_done:
        rts

; Gives the count of free sectors on `track` in A, and sets Z by it.
free_on_track:
        lda track
        asl a
        asl a
        tax
        lda bam,x
        rts
.endmacro
