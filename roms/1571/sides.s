; The 1571's two heads and two clocks.

; The ports float high until this has run, which means 2 MHz and the upper head.
reset_extras:
        lda #0
        sta MODES
        sta FAST_CRA
        sta FAST_DATA
        lda #$7F
        sta FAST_ICR
        lda #MODE_OUTPUTS
        sta BUS_DDR_A
        lda #FILE_INTERLEAVE
        sta file_interleave
        jmp assume_one_side

; Sets is_fast, and N by it.
note_clock:
        lda MODES
        asl a
        asl a
        .assert TWO_MHZ << 2 = $80, error
        sta is_fast
        rts

; "U0>M0" and "U0>M1", with the digit in X.
change_mode:
        txa
        beq :+
        jsr enter_1571_mode
        jmp initialize
:       jsr start_as_1541
        jmp initialize

enter_1571_mode:
        jsr use_lower_head
        lda MODES
        ora #TWO_MHZ
        sta MODES
        jmp notice_change

start_as_1541:
        lda MODES
        and #<~TWO_MHZ
        sta MODES

; If that head was in use as another disk, the disk has now changed.
use_lower_head:
        jsr leave_side_2
        lda MODES
        and #UPPER_HEAD
        beq :+
        sta disk_changed
        bne turn_over
:       rts

; "U0>H0" and "U0>H1", with the digit in X. In 1541 mode, each side can be a disk of its own.
change_head:
        jsr note_clock
        bpl :+
        jmp no_such_setting
:       jsr use_lower_head
        txa
        beq :+
        jsr turn_over
:       jmp initialize

; Before uploaded code runs in 1541 mode, the head is put where that code expects it.
hand_over:
        jsr note_clock
        bmi side_chosen

; Goes to the same cylinder of side 1, if the head is on side 2. Keeps X and Y.
leave_side_2:
        jsr is_on_side_2
        beq side_chosen
        lda #0
        sta on_side_2
        lda head_track
        sec
        sbc #SIDE_TRACKS
        bcs change_side
        lda #0
change_side:
        sta head_track
turn_over:
        lda MODES
        eor #UPPER_HEAD
        sta MODES
        lda #$FF
        sta next_sector
side_chosen:
        rts

; Chooses the head for the current job's track, A, and renumbers head_track to suit. Keeps A.
choose_side:
        tay
        cpy #SIDE_TRACKS + 1
        bcc @side_1
        ldx job
        lda job_code,x
        and #EITHER_SIDE
        bne @side_2
        lda MODES
        and #TWO_MHZ
        bne @side_2
@side_1:
        jsr leave_side_2
        tya
        rts

@side_2:
        jsr is_on_side_2
        bne @done
        lda MODES
        and #<~UPPER_HEAD
        sta MODES
        sty on_side_2
        lda head_track
        beq :+
        clc
        adc #SIDE_TRACKS
:       jsr change_side
@done:  tya
        rts

; Clears Z if so. The port is asked too, since a loader may leave anything in RAM.
is_on_side_2:
        lda on_side_2
        beq :+
        lda MODES
        and #UPPER_HEAD
:       rts

; For track A, which the head is on, gives the track of side 1 that has the same density. Keeps Y.
cylinder_of_track:
        tax
        jsr is_on_side_2
        beq :+
        txa
        sec
        sbc #SIDE_TRACKS
        rts
:       txa
        rts

; Gives the head's track, from a header's in A. Side 2 may have been formatted as a disk of its own.
track_of_header:
        tax
        jsr is_on_side_2
        beq :+
        txa
        cmp #SIDE_TRACKS + 1
        bcs :+
        adc #SIDE_TRACKS
        rts
:       txa
        rts

; Sets Z if the head is moving outward, and has reached track 1.
is_at_stop:
        lda direction
        eor #OUTWARD
        bne :+
        lda MODES
        and #OFF_TRACK_1
        bne :+
        lda DRIVE
        and #PHASE
:       rts

; Marks the DOS's job A if `track` is on side 2. Keeps X.
name_side:
        ldy track
        cpy #SIDE_TRACKS + 1
        bcc :+
        ora #EITHER_SIDE
:       rts
