; Keeps a 1571 reading MFM where its head is, for the debugger.

MODE            = TWO_MHZ
WD              = $2000

        .org $0300

        .include "1571.inc"

        lda #PCR_QUIET
        sta DRIVE_PCR

        .include "wd177x.inc"
