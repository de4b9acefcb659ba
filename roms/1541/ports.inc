; What the firmware often does to its ports.

.macro pull lines
        lda BUS
        ora #lines
        sta BUS
.endmacro

.macro release lines
        lda BUS
        and #<~(lines)
        sta BUS
.endmacro

; During a sync: gets ready for the byte after it, with Y at 0.
.macro start_bytes
        ldy #0
        lda HEAD                ; Frees the latch.
        clv
.endmacro
