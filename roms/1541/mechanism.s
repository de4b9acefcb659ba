; The motor, the stepper and the write-protect sensor.

SPIN_UP_MILLISECONDS = 600
STEP_MILLISECONDS    = 6        ; For half a track. A stepper keeps up with about 4.
SETTLE_MILLISECONDS  = 12
SPIN_UP_TICKS        = 60
IDLE_TICKS           = 255      ; 3.8 s
BUMP_HALF_STEPS      = 92
INWARD               = 1
OUTWARD              = $FF

; For each tick. Changes only A.
watch_mechanism:
        lda motor_state
        and #SPINNING_UP | IDLING
        beq watch_sensor
        dec motor_ticks
        bne watch_sensor
        cmp #SPINNING_UP
        bne @stop
        lda #RUNNING
        bne :+
@stop:  lda DRIVE
        and #<~MOTOR
        sta DRIVE
        lda #$FF
        sta active_drive
        lda #0
:       sta motor_state

; A disk that slides in or out shades the write-protect sensor.
watch_sensor:
        lda DRIVE
        and #WRITABLE
        cmp last_sensor
        beq :+
        sta last_sensor
        lda #1
        sta disk_changed
:       rts

; Brings the disk up to speed, and lets BYTE READY through.
start_motor:
        lda #PCR_READ
        sta DRIVE_PCR
        lda motor_state
        bmi @spin_up
        lda DRIVE
        and #MOTOR
        bne @running
@spin_up:
        jsr switch_motor_on
        ldy #SPIN_UP_MILLISECONDS / 50
:       ldx #50
        jsr delay
        dey
        bne :-
@running:
        lda #0
        sta active_drive
        lda #RUNNING
        sta motor_state

; Has the motor stop, unless a job comes soon. Changes only A.
release_motor:
        lda #IDLING
        ora motor_state
        sta motor_state
        lda #IDLE_TICKS
        sta motor_ticks
        rts

; Changes only A.
switch_motor_on:
        lda #MOTOR
        ora DRIVE
        sta DRIVE
        lda #SPINNING_UP | RUNNING
        sta motor_state
        lda #SPIN_UP_TICKS
        sta motor_ticks
        rts

; Drives the head against its stop, which is track 1, and leaves the stepper in that track's phase, 0.
bump:
        .if MODEL = 1571
        jsr leave_side_2
        .endif
        lda DRIVE
        and #PHASE
        clc
        adc #BUMP_HALF_STEPS
        ldx #OUTWARD
        jsr step
        lda #1
        sta head_track

; Moves to track A, and selects its density. If the head's place is unknown, it stays there until a header tells.
move_head:
        .if MODEL = 1571
        jsr choose_side
        .endif
        tay
        beq @arrived
        eor #$FF
        ldx head_track
        beq @arrived
        sec
        adc head_track
        beq @arrived
        sta tracks_out
        ldx #OUTWARD
        bcs :+
        ldx #INWARD
        eor #$FF
        adc #1
:       asl a
        jsr step
@arrived:
        sty head_track
        tya
        .if MODEL = 1571
        jsr cylinder_of_track
        .endif
        jsr zone_of_track
        sta sector_count
        lda DRIVE
        and #<~DENSITY
        ora zone_density,x
        sta DRIVE
        rts

; Takes A half steps in direction X. Keeps Y.
step:   sta half_steps
        stx direction
        lda #$FF
        sta next_sector
@half:
        .if MODEL = 1571
        jsr is_at_stop
        beq @settle
        .endif
        lda DRIVE
        clc
        adc direction
        eor DRIVE
        and #PHASE
        eor DRIVE
        sta DRIVE
        ldx #STEP_MILLISECONDS
        jsr delay
        dec half_steps
        bne @half
@settle:
        ldx #SETTLE_MILLISECONDS

; Waits X milliseconds, watching for a change of disk. Keeps Y.
delay:  start_wait 950          ; The loop takes the rest.
        lda #IRQ_TIMER
:       bit BUS_IFR
        beq :-
        jsr watch_sensor
        dex
        bne delay
        lda #<SYNC_MICROSECONDS
        sta TIMER_LOW
        rts

; For track A, gives the zone in X and the number of sectors in A. Keeps Y.
zone_of_track:
        ldx #3
:       cmp zone_end,x
        bcc :+
        dex
        bne :-
:       lda zone_sectors,x
        rts

zone_density:   .byte $00, $20, $40, $60
