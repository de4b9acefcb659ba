; A boot ROM for 16-sector disks, for slot 6 only. It keeps the promises that boot sectors rely on:
;   - Track 0's sectors are read to $0800 on, as many as the byte at $0800 says; then comes a jump to $0801,
;     with the slot times 16 in X and in $2B, and the motor on.
;   - A jump to $C65C reads sector ($3D) of track ($41) to the page at ($26), moves both on, and ends the same way.
;   - $0356 plus a nibble's low seven bits holds its value.

        .include "slot6.inc"

pointer = $26
slot    = $2B
scratch = $3C
sector  = $3D
track   = $41

PAIRS      = $0300      ; the sector's low bits, three pairs to a byte
PAIR_COUNT = 86
VALUES     = $0356
BOOT       = $0800

        .org $C600

; A system ROM knows a disk card by these four operands.
start:  cmp #$20
        ldy #$00
        cmp #$03
        cmp #$3C

        sty pointer
        sty sector
        sty track
        lda #>BOOT
        sta pointer+1
        bit Q7_OFF
        bit DRIVE_1
        bit MOTOR_ON

; Outward by more half tracks than there are, 8 ms each, ending on phase 0.
        ldx #87
step:   txa
        and #3
        asl
        tay
        lda PHASE_ON,y
@wait:  jsr return
        jsr return
        dec scratch
        bne @wait
        lda PHASE_OFF,y
        dex
        bpl step

; Nibbles take the values from 63 down, in their order.
        ldy #63
        ldx #$7F
rank:   jsr is_nibble
        bne @skip
        tya
        sta VALUES,x
        dey
@skip:  dex
        bpl rank
        bmi read_sector

; Waits for D5 AA, and returns the nibble after them.
mark:   jsr nibble
@first: cmp #$D5
        bne mark
        jsr nibble
        cmp #$AA
        bne @first
        jmp nibble

        .res $C65C - *, 0

read_sector:
        jsr mark
        cmp #$96
        bne read_sector
        jsr number              ; any volume will do
        jsr number
        cmp track
        bne read_sector
        jsr number
        cmp sector
        bne read_sector
        jsr mark
        eor #$AD
        bne read_sector

; A is 0, and from here on the running XOR.
        tay
@pairs: ldx Q6_OFF
        bpl @pairs
        eor VALUES-$80,x
        sta PAIRS,y
        iny
        cpy #PAIR_COUNT
        bne @pairs
        ldy #0
@tops:  ldx Q6_OFF
        bpl @tops
        eor VALUES-$80,x
        sta (pointer),y
        iny
        bne @tops
@sum:   ldx Q6_OFF
        bpl @sum
        eor VALUES-$80,x
        bne read_sector

@again: ldx #256-PAIR_COUNT
@join:  lda (pointer),y
        lsr PAIRS+PAIR_COUNT-256,x
        rol
        lsr PAIRS+PAIR_COUNT-256,x
        rol
        sta (pointer),y
        iny
        beq @done
        inx
        bne @join
        beq @again

@done:  inc pointer+1
        inc sector
        lda sector
        cmp BOOT
        bcc read_sector
        ldx #$60
        stx slot
        jmp BOOT+1

; A byte of an address field: its odd bits, then its even ones.
number: lda Q6_OFF
        bpl number
        sec
        rol
        sta scratch
@even:  lda Q6_OFF
        bpl @even
        and scratch
return: rts

nibble: lda Q6_OFF
        bpl nibble
        rts

; Z is set if the seven bits in X have two ones in a row, and two zeros in a row in one place at most.
is_nibble:
        stx scratch
        txa
        lsr
        and scratch
        beq @no
        txa
        lsr
        ora scratch
        ora #$C0
        eor #$FF
@find:  lsr
        bcs @out
        bne @find
@out:   rts
@no:    lda #1
        rts

; ProDOS takes a last byte of 0 to mean 16 sectors.
        .res $C700 - *, 0
