; Steps over tracks 1, 1.5, 2, 2.5 and 3, each of which has its own byte after its sync, and back against the stop.

.include "hardware.inc"

        .org $0300
start:  jsr take_drive
        ldx #0
@inward:
        jsr check_place
        cpx #LAST
        beq @outward
        jsr step_in
        inx
        bne @inward

@outward:
        jsr step_out
        dex
        jsr check_place
        txa
        bne @outward

        ldy #4                  ; A whole turn of the stepper's field, against the stop.
:       jsr step_out
        dey
        bne :-
        jsr check_place
        jmp pass

; Fails unless the head is X half tracks from track 1.
check_place:
        jsr wait_sync
        jsr read_byte
        cmp marks,x
        beq :+
        jmp fail
:       rts

marks:  .byte $52, $56, $5A, $6A, $72
LAST = * - marks - 1

.include "head.inc"
