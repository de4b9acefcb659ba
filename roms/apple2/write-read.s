; Writes sync, a mark and 256 nibbles on a blank disk, and reads them back.
; The controller takes a nibble every 32 cycles; a store that comes after 40 leaves two zeros behind the last.

        .include "slot6.inc"

SYNCS = 16
SLOT = $60

        .org $0800

start:  jsr spin_up
        ldx #SLOT
        ldy #SYNCS
; Sensing write-protect also puts the controller in step with the CPU.
        lda Q6_ON
        lda Q7_OFF
        bmi wrong

; The numbers count cycles since the last store.
        lda #$FF
        sta Q7_ON-SLOT,x
        cmp Q6_OFF              ; 4
        bit $00                 ; 7
        nop                     ; 9
@sync:  jsr return              ; 21
        pha                     ; 24
        pla                     ; 28
        pha                     ; 31
        pla                     ; 35
        sta Q6_ON-SLOT,x        ; 40
        cmp Q6_OFF              ; 4
        dey                     ; 6
        bne @sync               ; 9, or 8

        bit $00                 ; 11
        jsr return              ; 23
        lda #$D5                ; 25
        nop                     ; 27
        sta Q6_ON-SLOT,x        ; 32
        cmp Q6_OFF              ; 4
        pha                     ; 7
        pla                     ; 11
        jsr return              ; 23
        lda #$AA                ; 25
        nop                     ; 27
        sta Q6_ON-SLOT,x        ; 32
        cmp Q6_OFF              ; 4
        bit $00                 ; 7
        nop                     ; 9
@data:  jsr return              ; 21
        tya                     ; 23
        ora #$AA                ; 25
        nop                     ; 27
        sta Q6_ON-SLOT,x        ; 32
        cmp Q6_OFF              ; 4
        iny                     ; 6
        bne @data               ; 9, or 8

; The last nibble needs its 32 cycles to go out.
        jsr return
        jsr return
        bit Q7_OFF

; Noise on the blank surface may pass for a mark, so the first nibble must fit too.
@find:  jsr find_mark
        cmp #$AA
        bne @find
        sta $10
@check: tya
        ora #$AA
        cmp $10
        bne wrong
@read:  lda Q6_OFF
        bpl @read
        sta $10
        iny
        bne @check
        jmp pass
wrong:  jmp fail
return: rts

        .include "test.inc"
