; The motor, the stepper and the write-protect sensor.

SPIN_UP_MILLISECONDS = 600
STEP_MILLISECONDS    = 6        ; For half a track. A stepper keeps up with about 4.
SETTLE_MILLISECONDS  = 12
MOTOR_TICKS          = 250      ; 3.75 s, about as long as a stock drive waits.
BUMP_HALF_STEPS      = 92

; For each tick. Changes only A.
watch_mechanism:
        lda motor_ticks
        beq watch_sensor
        dec motor_ticks
        bne watch_sensor
        lda DRIVE
        and #<~MOTOR
        sta DRIVE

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
        lda #MOTOR_TICKS
        sta motor_ticks
        lda #PCR_READ
        sta DRIVE_PCR
        lda DRIVE
        and #MOTOR
        bne @done
        lda DRIVE
        ora #MOTOR
        sta DRIVE
        ldy #SPIN_UP_MILLISECONDS / 50
:       ldx #50
        jsr delay
        dey
        bne :-
@done:  rts

; Drives the head against its stop, which is track 1, and leaves the stepper in that track's phase, 0.
bump:   lda DRIVE
        and #PHASE
        clc
        adc #BUMP_HALF_STEPS
        ldx #$FF
        jsr step
        lda #1
        sta head_track

; Moves to track A, and selects its density. If the head's place is unknown, it stays there until a header tells.
move_head:
        ldy head_track
        sta head_track
        beq @arrived
        cpy #0
        beq @arrived
        sty scratch
        ldx #1
        sec
        sbc scratch
        beq @arrived
        bcs :+
        ldx #$FF
        eor #$FF
        adc #1
:       asl a
        jsr step
@arrived:
        lda head_track
        jsr zone_of_track
        sta sector_count
        lda DRIVE
        and #<~DENSITY
        ora zone_density,x
        sta DRIVE
        rts

; Takes A half steps: inward if X is 1, and outward if X is $FF.
step:   sta half_steps
        stx direction
        lda #$FF
        sta next_sector
:       lda DRIVE
        clc
        adc direction
        eor DRIVE
        and #PHASE
        eor DRIVE
        sta DRIVE
        ldx #STEP_MILLISECONDS
        jsr delay
        dec half_steps
        bne :-
        ldx #SETTLE_MILLISECONDS

; Waits X milliseconds, watching for a change of disk. Keeps Y.
delay:  start_timer 950         ; The loop takes the rest.
        lda #IRQ_TIMER
:       bit BUS_IFR
        beq :-
        jsr watch_sensor
        dex
        bne delay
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

zone_end:       .byte 0, 31, 25, 18
zone_sectors:   .byte 17, 18, 19, 21
zone_density:   .byte $00, $20, $40, $60
