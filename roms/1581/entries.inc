; The addresses of the stock 1581's ROM that ours has too; see ../1541/entries.inc. From $FF00 on, they are a part of
; the jump table that its user's guide lists.

.macro each_entry row
        row READ, $A6E7, {.byte "158", '1' | $80}               ; "1581", with bit 7 set at the end: so "8" at $A6E9
        row CALL, $AF24, {jmp reset}                            ; resets the drive
        row READ, $C002, {.byte $15}                            ; $15, where a 1541-II has a letter
        row READ, $E5C6, {.byte $FF}                            ; $FF, where a 1541 has "4" and a 1571 "7"
        row READ, $FEA0, {.res 5, $FF}                          ; $FF five times, where CMD's drives have their name
        row CALL, $FF00, {jmp main}                             ; goes back to waiting for the host
        row CALL, $FF03, {jmp (interrupt_vector)}               ; is the interrupt's handler, which goes by way of $0192
        row CALL, $FF09, {jmp validate}                         ; does the command `V`
        row CALL, $FF0C, {jmp initialize}                       ; does the command `I`: the ID goes to $1D, and the BAM to $0A00
        row READ, $FF40, {.byte $BA, $01}                       ; $BA and $01, by which OpenCBM knows a 1581
        row CALL, $FF54, {jmp do_job_now}                       ; does job A for buffer X, and gives its result in A
        row CALL, $FF6C, {jmp flush_now}                        ; writes the cache, if it has changed
.endmacro
