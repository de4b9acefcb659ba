; Keeps a 1571 reading GCR where its head is, for the debugger. It runs at 1 MHz, as a 1541 does.

MODE            = 0

; Above the stack, and clear of the buffers.
        .org $0150

        .include "1571.inc"

        lda #PCR_READ
        sta DRIVE_PCR
        lda #1                  ; Latches each byte.
        sta DRIVE_ACR
@next:  wait_byte
        lda HEAD
        jmp @next
