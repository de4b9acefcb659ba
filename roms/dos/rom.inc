; Laying out a ROM round the fixed addresses of a drive's entries.inc, whose each_entry lists them.

CALL = 1
READ = 0

; Unused space holds an opcode that stops the CPU.
UNUSED = $02

.macro place_row from, to, kind, at, first, second
        .if at >= from && at < to
        .res at - *, UNUSED
        first
        second
        .endif
.endmacro

; Lays out the rows from one address up to another. A routine that has grown into one of them is an error.
.macro entries from, to
        each_entry {place_row from, to,}
.endmacro

.macro list_row kind, at, first, second
        .if kind = CALL
        .word at
        .endif
.endmacro
