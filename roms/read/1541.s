; A job that reads the block after a given header as raw GCR, so that it depends on no mark and no checksum.

        .include "../1541/hardware.inc"

FINISH_JOB      = $F969
FOUND           = 1
NO_HEADER       = 2
; Two turns of a track of 21 sectors.
MAX_SYNCS       = 90

; The host puts the header's first GCR bytes here, and takes the block from BLOCK.
WANTED          = $03F8
WANTED_BYTES    = 7
BLOCK           = $0400
; The mark, 256 bytes and the checksum take 323 GCR bytes.
SECOND_PAGE     = 67

        .org $0300

        lda #PCR_READ
        sta DRIVE_PCR
        ldx #MAX_SYNCS
@search:
        lda #NO_HEADER
        dex
        beq @finish
        jsr pass_sync
@compare:
        wait_byte
        lda HEAD
        cmp WANTED,y
        bne @search
        iny
        cpy #WANTED_BYTES
        bne @compare

        jsr pass_sync
@first: wait_byte
        lda HEAD
        sta BLOCK,y
        iny
        bne @first
@second:
        wait_byte
        lda HEAD
        sta BLOCK+$100,y
        iny
        cpy #SECOND_PAGE
        bne @second
        lda #FOUND
@finish:
        jmp FINISH_JOB

; Returns in a sync, ready for the first byte after it, with Y at 0.
pass_sync:
        bit DRIVE
        bmi pass_sync
        lda HEAD
        clv
        ldy #0
        rts
