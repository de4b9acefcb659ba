; The demo disk's protection, CHECK.
; It reads the same bytes on two turns:
; weak bits differ, and a copy's do not.

.include "../1541/hardware.inc"
.include "../1541/jobs.inc"

TRACK   = 24
SECTOR  = 3
; GCR bytes. The 22nd begins the zone.
SKIPPED = 20
SAMPLED = 16
sample  = $0600

        .org $0500
start:  jmp check
pass:   jmp pass
fail:   jmp fail

check:  cli             ; The firmware brings the head to the track.
        lda #TRACK
        sta job_track
        lda #SECTOR - 1
        sta job_sector
        lda #JOB_SEEK
        jsr do_job
        lda #JOB_READ
        jsr do_job
        sei
        cmp #RESULT_OK
        bne fail
        lda #PCR_READ
        sta DRIVE_PCR

        jsr find_zone
first:  wait_byte
        lda HEAD
        sta sample,y
        iny
        cpy #SAMPLED
        bne first

        jsr find_zone
second: wait_byte
        lda HEAD
        cmp sample,y
        bne pass
        iny
        cpy #SAMPLED
        bne second
        beq fail

do_job: sta job_code
busy:   lda job_code
        bmi busy
        rts

; Returns just before the weak zone, with Y = 0.
find_zone:
        jsr wait_sync
match:  wait_byte
        lda HEAD
        cmp header,y
        bne find_zone
        iny
        cpy #5
        bne match
        jsr wait_sync
        ldx #SKIPPED
skip:   wait_byte
        dex
        bne skip
        rts

wait_sync:
        bit DRIVE
        bmi wait_sync
        lda HEAD
        clv
        ldy #0
        rts

; The GCR of the sector's header mark, checksum, sector and track.
header: .byte $52, $55, $A5, $4D, $69
