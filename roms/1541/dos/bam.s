; The block availability map, and where new blocks go.

FILE_INTERLEAVE      = 10
DIRECTORY_INTERLEAVE = 3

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
        jsr directory_block
        ldx #BAM_JOB
        jsr check_format
        jsr store_from
trust_bam:
        lda #BAM_VALID
        sta bam_state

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

; Finds the first free sector of `track` from `sector` up. Sets carry if there is none.
search_track:
        lda track
        jsr zone_of_track
        sta temporary + 1
@try:   lda sector
        cmp temporary + 1
        bcs @done
        jsr is_free
        clc
        bne @done
        inc sector
        bne @try
@done:  rts

; Finds a block for a new file: on the track nearest to the directory, and the outer one first. It is not yet marked.
find_first_block:
        lda #1
        sta count
@try:   lda #DIRECTORY_TRACK
        sec
        sbc count
        beq disk_full
        sta track
        jsr free_on_track
        bne search_from_start
        lda #DIRECTORY_TRACK
        clc
        adc count
        sta track
        jsr free_on_track
        bne search_from_start
        inc count
        bne @try

; Finds the block to follow the one in hand: moving away from the directory, and then on its other side.
find_next_block:
        lda #FILE_INTERLEAVE
        sta interleave
        lda #3                  ; This side, the other, and what was passed over on this one.
        sta tries
        lda track
        cmp #DIRECTORY_TRACK
        beq @onward
@try:   jsr free_on_track
        bne find_on_track
@onward:
        ldx track
        cpx #DIRECTORY_TRACK
        bcs @inward
        dec track
        bne @try
        lda #DIRECTORY_TRACK + 1
        bne @other_side
@inward:
        inc track
        cpx #LAST_TRACK
        bcc @try
        lda #DIRECTORY_TRACK - 1
@other_side:
        sta track
        lda #0
        sta sector
        dec tries
        bne @try
disk_full:
        refuse 72

find_directory_block:
        lda #DIRECTORY_INTERLEAVE
        sta interleave
        lda #DIRECTORY_TRACK
        sta track
        jsr free_on_track
        beq disk_full

; A step past the track's end lands one sector short, as on disks that a stock drive wrote.
find_on_track:
        lda track
        jsr zone_of_track
        sta temporary
        lda sector
        clc
        adc interleave
        cmp temporary
        bcc :+
        sbc temporary
        beq :+
        sbc #1
:       sta sector
        jsr search_track
        bcc found_block
search_from_start:
        lda #0
        sta sector
        jsr search_track
        bcc found_block
        lda #0                  ; The count and the bits disagree.
        sta sector
        lda #71
        jmp fail_at
found_block:
        rts
