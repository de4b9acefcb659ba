; The motor, the head and the disk-change line.

READY_MILLISECONDS   = 1000
SPIN_UP_MILLISECONDS = 100      ; After the drive says that it is ready, which is a little below its speed.
SETTLE_MILLISECONDS  = 18

; Notes that the disk has been taken out, and sets N if it has not. Keeps X and Y.
watch_sensor:
        bit DRIVE
        .assert SAME_DISK = $80, error
        bmi :+
        jsr forget_cache
        lda #1
        sta disk_changed
:       rts

; Ends the job if the drive is empty. Only a step tells whether a disk has been put in.
demand_disk:
        jsr watch_sensor
        bmi :+
        lda #RESULT_OK          ; A write that failed was to the disk that has gone.
        sta late_result
        lda #WD_STEP_IN
        jsr do_command
        lda #WD_STEP_OUT
        jsr move_and_settle
        bit DRIVE
        bpl not_ready
:       rts

disk_gone:
        jsr stop_command
not_ready:
        lda #RESULT_NOT_READY
        jmp finish_job

switch_motor_on:
        lda DRIVE
        and #<~MOTOR_OFF
        sta DRIVE
        rts

; Brings the disk up to speed.
start_motor:
        lda DRIVE
        and #MOTOR_OFF | NOT_READY
        beq @done
        jsr switch_motor_on
        lda #READY_MILLISECONDS / 10
        sta id_tries
:       dec id_tries
        beq not_ready
        ldx #10
        jsr delay
        lda DRIVE
        and #NOT_READY
        bne :-
        ldx #SPIN_UP_MILLISECONDS
        jsr delay
@done:  rts

; Puts a head on surface A of the turning disk.
reach_surface:
        cmp #NO_SURFACE
        beq no_header
        pha
        jsr start_motor
        pla
        lsr a
        tax
        lda DRIVE
        and #<~SIDE
        adc #0
        .assert SIDE = 1, error
        sta DRIVE
        dex
        txa

seek_cylinder:
        ldx is_homed
        bne :+
        pha
        jsr restore_head
        pla
:       cmp WD_TRACK
        beq head_moved
        sta WD_DATA
        lda #WD_SEEK
        bne move_and_settle

restore_head:
        lda #WD_RESTORE
        sta is_homed
move_and_settle:
        jsr do_command
        ldx #SETTLE_MILLISECONDS

; Waits X milliseconds.
delay:  ldy #200
:       nop
        bit job_code
        dey
        bne :-
        dex
        bne delay
head_moved:
        rts

; As reach_surface, and reads an ID field. If that is another cylinder's, the head tries again from its stop.
find_surface:
        pha
        jsr reach_surface
        jsr read_id
        pla
        ldx header
        cpx WD_TRACK
        beq head_moved
        ldx #0
        stx is_homed
        jsr reach_surface
        jsr read_id
        ldx header
        cpx WD_TRACK
        beq head_moved
no_header:
        lda #RESULT_NO_HEADER
        jmp finish_job
