/** For a 1541: writes track 3, sector 4, whose first byte becomes $2A. */
export const WRITE_SECTOR = `
        .include "jobs.inc"
        .org $0500
        lda #$2A
        sta BUFFERS
        lda #3
        sta job_track
        lda #4
        sta job_sector
        lda #JOB_SEEK
        jsr job
        lda #JOB_WRITE
        jsr job
pass:   jmp pass
job:    sta job_code
@wait:  lda job_code
        bmi @wait
        rts`;
