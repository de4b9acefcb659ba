; Power-on, and the interrupt that drives the controller.

TICK_CYCLES = 20000             ; 10 ms
RUN_TIMER   = $11               ; Loads the timer, and lets it run free.

reset:  sei
        cld
        ldx #STACK_TOP
        txs
        lda #0
        tax
:       sta $00,x
        sta $0100,x
        sta $0200,x
        inx
        bne :-

        sta TIMER_A_CONTROL
        lda #ARMED
        sta BUS
        lda #DATA_OUT | CLK_OUT | ATN_ACK | FAST_OUTWARD
        sta BUS_DDR
        lda #MOTOR_OFF | POWER_LED
        sta DRIVE
        lda #SIDE | MOTOR_OFF | POWER_LED | LED
        sta DRIVE_DDR
        jsr stop_command

        lda #<TICK_CYCLES
        sta TICK_LOW
        lda #>TICK_CYCLES
        sta TICK_HIGH
        lda #RUN_TIMER
        sta TICK_CONTROL
        lda #$7F
        sta INTERRUPTS
        lda #IRQ_ENABLE | IRQ_TICK | IRQ_ATN
        sta INTERRUPTS
        sta disk_changed

        lda #<interrupt
        sta interrupt_vector
        lda #>interrupt
        sta interrupt_vector + 1
        lda #DIRECTORY_TRACK
        sta first_directory_track
        lda #FILE_INTERLEAVE
        sta file_interleave
        jmp start_dos

; With nothing to do this changes no memory, so that an emulator can skip an idle drive's time.
interrupt:
        pha
        lda INTERRUPTS
        lsr a
        lsr a
        .assert IRQ_TICK = 2, error, "the tick is now in the carry"
        and #IRQ_ATN >> 2
        beq :+
        sta atn_pending
:       bcc @done
        lda blink_ticks
        beq :+
        jsr blink
:       lda job_code
        .repeat JOB_COUNT - 1, n
        ora job_code + 1 + n
        .endrepeat
        and #$80
        ora idle_ticks
        beq @done
        txa
        pha
        tya
        pha
        cld
        jsr count_idle_tick
        jsr run_jobs
        pla
        tay
        pla
        tax
@done:  pla
        rti
