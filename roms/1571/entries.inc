; The 1571's fixed addresses, beyond those of ../1541/entries.inc, and where it differs from them.

.macro each_own_entry row
        row CALL, $904E, {jmp enter_1571_mode}                  ; goes into 1571 mode
        row READ, $FF40, {.byte $AC, $02}                       ; $AC and $02, by which OpenCBM knows a 1571
.endmacro

BYTE_AT_C002 = 'C'
BYTE_AT_EAA3 = $66

.macro dos_name
        .byte 'C' | $80, "BM DOS V3.0 157", '1' | $80
.endmacro
