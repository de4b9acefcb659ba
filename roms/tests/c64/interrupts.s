; Counts ten frames by raster interrupts. Meanwhile CIA 2's timer A underflows once a line, and its timer B counts 312
; of those for each NMI. So there are as many NMIs as frames.

FRAMES = 10

        .org $C000
start:  jsr take_over
        lda #<irq
        sta IRQ_VECTOR
        lda #>irq
        sta IRQ_VECTOR + 1
        lda #<nmi
        sta NMI_VECTOR
        lda #>nmi
        sta NMI_VECTOR + 1
        lda #63 - 1
        sta CIA2 + TIMER_A
        lda #0
        sta CIA2 + TIMER_A + 1
        lda #<(312 - 1)
        sta CIA2 + TIMER_B
        lda #>(312 - 1)
        sta CIA2 + TIMER_B + 1
        lda #$1B
        sta VIC + CONTROL_1
        lda #20
        sta VIC + RASTER

        jsr wait_for_frame
        lda #$51
        sta CIA2 + CRB
        lda #$11
        sta CIA2 + CRA
        lda #$82
        sta CIA2 + ICR
        lda #1
        sta VIC + IRQ_FLAGS
        sta VIC + IRQ_MASK
        cli
:       lda nmis
        cmp #FRAMES
        bne :-
        sei
        ; The last NMI came at the top of a frame, before its raster interrupt.
        lda VIC + RASTER
        cmp #3
        bcs fail
        lda irqs
        cmp #FRAMES
        bne fail
        jmp pass

irq:    pha
        lda VIC + RASTER
        cmp #20
        bne fail
        inc irqs
        lda #1
        sta VIC + IRQ_FLAGS
        pla
        rti

nmi:    bit CIA2 + ICR
        bpl fail
        inc nmis
        rti

irqs:   .byte 0
nmis:   .byte 0

        .include "test.inc"
