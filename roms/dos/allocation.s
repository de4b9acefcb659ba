; Where new blocks go.

; Finds the first free sector of `track` from `sector` up. Sets carry if there is none.
search_track:
        lda track
        jsr sectors_on_track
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
        .if MODEL = 1541
        beq disk_full
        .else
        beq @inner              ; There are more tracks inside the directory's than outside.
        bcc @inner
        .endif
        sta track
        jsr free_on_track
        bne first_on_track
@inner: lda #DIRECTORY_TRACK
        clc
        adc count
        .if MODEL <> 1541
        compare_last_track cmp, 1
        bcs disk_full
        .endif
        sta track
        jsr free_on_track
        bne first_on_track
        inc count
        bne @try
        .if MODEL = 1541
first_on_track = search_from_start
        .else
first_on_track:
        jmp search_from_start
        .endif

; Finds the block to follow the one in hand: moving away from the directory, and then on its other side.
find_next_block:
        .if MODEL = 1541
        lda #FILE_INTERLEAVE
        .else
        lda file_interleave
        .endif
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
        compare_last_track cpx, 0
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
        jsr sectors_on_track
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
