; What the Apple II test ROMs share. It goes last in a program.

; Starts drive 1, and puts its head on track 0.
spin_up:
        bit Q7_OFF
        bit Q6_OFF
        bit DRIVE_1
        bit MOTOR_ON
        ldx #87
@step:  txa
        and #3
        asl
        tay
        lda PHASE_ON,y
        jsr settle
        lda PHASE_OFF,y
        dex
        bpl @step
        rts

; Waits 8 ms.
settle: lda #0
@wait:  jsr @spend
        jsr @spend
        sec
        sbc #1
        bne @wait
@spend: rts

; Returns the nibble after the next D5 AA, or fails if some turns pass with none. X and Y are kept.
find_mark:
        lda #0
        sta patience
        lda #100
        sta patience+1
@next:  lda Q6_OFF
        bpl @next
        cmp #$D5
        beq @second
        dec patience
        bne @next
        dec patience+1
        bne @next
        beq fail
@second:
        jsr nibble
        cmp #$AA
        bne @next

; Returns the next nibble. The call and the return take longer than the latch holds one.
nibble: lda Q6_OFF
        bpl nibble
        rts

pass:   jmp pass
fail:   jmp fail

patience:
        .word 0
