; Power-on, and the interrupt that drives the controller.

TICK_MICROSECONDS = 15000

reset:  sei
        cld
        ldx #STACK_TOP
        txs
        lda #0
        tax
:       sta $00,x
        sta $0200,x
        inx
        bne :-

        sta BUS
        sta BUS_ACR
        sta HEAD_DDR
        lda #DATA_OUT | CLK_OUT | ATN_ACK
        sta BUS_DDR
        .if MODEL = 1571
        jsr reset_extras
        .else
        lda #$FF
        sta BUS_DDR_A
        .endif
        lda #$01                ; CA1 rises when ATN is pulled.
        sta BUS_PCR

        lda DRIVE               ; The stepper's phase stays as it is.
        and DRIVE_DDR
        and #PHASE
        ora #DENSITY
        sta DRIVE
        lda #PHASE | MOTOR | LED | DENSITY
        sta DRIVE_DDR
        lda DRIVE
        and #WRITABLE
        sta last_sensor
        lda #PCR_QUIET
        sta DRIVE_PCR
        lda #$41                ; Timer 1 runs free, and BYTE READY latches HEAD.
        sta DRIVE_ACR
        lda #<TICK_MICROSECONDS
        sta TICK_LOW
        lda #>TICK_MICROSECONDS
        sta TICK_HIGH

        lda #$7F
        sta BUS_IER
        sta DRIVE_IER
        sta BUS_IFR
        lda #IRQ_ENABLE | IRQ_CA1
        sta BUS_IER
        lda #IRQ_ENABLE | IRQ_TIMER
        sta DRIVE_IER
        sta disk_changed

        ldx #PRESETS_SIZE - 2
:       ldy presets,x
        lda presets + 1,x
        sta $00,y
        dex
        dex
        bpl :-
        jmp start_dos

; Addresses in page zero, and what they start as. Only the marks are ever read here: the rest are what software finds
; in a stock drive, which has its stepping rates, interleave, retries and buffers' pages there.
presets:
        .byte header_mark, HEADER_MARK, data_mark, DATA_MARK, active_drive, $FF
        .byte $5E, 4, $5F, 4, $64, 200, $69, FILE_INTERLEAVE, $6A, 5
        .repeat JOB_COUNT, n
        .byte $9A + 2 * n, >BUFFERS + n
        .endrepeat
PRESETS_SIZE = * - presets

; With nothing to do this changes no memory, so that an emulator can skip an idle drive's time.
interrupt:
        pha
        lda BUS_IFR
        and #IRQ_CA1
        beq :+
        sta atn_pending
        lda BUS_PORT_A
:       lda DRIVE_IFR
        and #IRQ_TIMER
        beq @done
        lda TICK_LOW
        lda blink_ticks
        beq :+
        jsr blink
:       lda job_code
        .repeat JOB_COUNT - 1, n
        ora job_code + 1 + n
        .endrepeat
        bmi serve_interrupt
        jsr watch_mechanism
@done:  pla
        rti

; A job's code finds the stack as on a stock drive: a return address, Y, X, A and the interrupt's three bytes.
serve_interrupt:
        txa
        pha
        tya
        pha
        jsr run_jobs
interrupt_served:
        lda #PCR_QUIET
        sta DRIVE_PCR
        pla
        tay
        pla
        tax
        pla
        rti
