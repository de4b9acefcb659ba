; Writes 256 bytes after a sync and reads them back, and then does so again with other bytes.

.include "hardware.inc"

        .org $0300
start:  jsr take_drive
@round: ldx #0
:       txa
        eor variant
        ora #%01001001          ; Never three zeros in a row,
        and #%01101111          ; nor ones enough for a sync.
        sta bytes,x
        inx
        bne :-

        jsr erase_and_mark
:       lda bytes,x
        wait_byte
        sta HEAD
        inx
        bne :-
        ldx #3
        lda #$55
        jsr write_run
        jsr read_mode

        jsr wait_sync
:       wait_byte
        lda HEAD
        cmp bytes,x
        bne @wrong
        inx
        bne :-
        lda variant
        eor #$FF
        sta variant
        bne @round
        jmp pass
@wrong: jmp fail

variant:
        .byte 0
bytes = $0600

.include "head.inc"
