; What the 1541's test ROMs share. They work the hardware themselves, so they run under any firmware.
; Include this last: it holds the labels `pass` and `fail`.

; Takes over the drive, and leaves the head on track 1 of a turning disk, at density 3.
take_drive:
        sei
        lda #0
        sta BUS_ACR
        lda #$41
        sta DRIVE_ACR
        lda #PHASE | MOTOR | LED | DENSITY
        sta DRIVE_DDR
        lda #MOTOR | LED | DENSITY
        sta DRIVE
        jsr read_mode
        ldy #88                 ; More than the head's whole travel, ending in track 1's phase.
:       jsr step_out
        dey
        bne :-
        rts

; Half a track each. They keep X and Y.
step_in:
        lda #1
        bne turn_stepper
step_out:
        lda #3
turn_stepper:
        clc
        adc DRIVE
        eor DRIVE
        and #PHASE
        eor DRIVE
        sta DRIVE
        start_timer 8000
        lda #IRQ_TIMER
:       bit BUS_IFR
        beq :-
        rts

; Selects density A, from 0 to 3.
set_density:
        .repeat 5
        asl a
        .endrepeat
        eor DRIVE
        and #DENSITY
        eor DRIVE
        sta DRIVE
        rts

write_mode:
        lda #$FF
        sta HEAD_DDR
        lda #PCR_WRITE
        sta DRIVE_PCR
        clv
        rts

read_mode:
        lda #PCR_READ
        sta DRIVE_PCR
        lda #0
        sta HEAD_DDR
        ldy #20                 ; Until SYNC tells of the disk again.
:       dey
        bne :-
        rts

; Writes A, X times (0 for 256), and leaves X at 0.
write_run:
        wait_byte
        sta HEAD
        dex
        bne write_run
        rts

; Erases over a turn, and writes one sync. The drive stays in write mode.
erase_and_mark:
        jsr write_mode
        ldy #34
        ldx #0
        lda #$55
:       jsr write_run
        dey
        bne :-
        ldx #5
        lda #$FF
        bne write_run

; Returns as a sync begins. Fails if two turns bring none. Keeps X.
wait_sync:
        lda #150                ; Times 256 looks of 11 cycles.
        sta patience
        ldy #0
@old:   bit DRIVE
        bmi @new
        dey
        bne @old
        dec patience
        bne @old
        beq fail
@new:   bit DRIVE
        bpl @found
        dey
        bne @new
        dec patience
        bne @new
        beq fail
@found: clv
        rts

; Gives the next byte in A. Keeps X and Y.
read_byte:
        wait_byte
        lda HEAD
        rts

.ifdef limits
; Fails unless the count in Y (high) and X is from the word at `limits` + A to the word after it.
check_count:
        stx count
        tax
        lda count
        cmp limits,x
        tya
        sbc limits + 1,x
        bcc fail
        lda limits + 2,x
        cmp count
        sty count
        lda limits + 3,x
        sbc count
        bcc fail
        rts
count:  .byte 0
.endif

pass:   jmp pass
fail:   jmp fail

patience:
        .byte 0
