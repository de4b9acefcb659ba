; Commodore's GCR spells each nibble as five bits. Four bytes make a group of eight such codes, a to h:
;
;     aaaaabbb bbcccccd ddddeeee efffffgg ggghhhhh
;
; There are tables for each of those places, which saves shifting. A code that straddles two bytes has both its
; parts in one, each at the bits where it stands: code b is bb...bbb. So a place is known by the code's lowest bit.

.macro encoding lowest_bit
        placed %01010, lowest_bit
        placed %01011, lowest_bit
        placed %10010, lowest_bit
        placed %10011, lowest_bit
        placed %01110, lowest_bit
        placed %01111, lowest_bit
        placed %10110, lowest_bit
        placed %10111, lowest_bit
        placed %01001, lowest_bit
        placed %11001, lowest_bit
        placed %11010, lowest_bit
        placed %11011, lowest_bit
        placed %01101, lowest_bit
        placed %11101, lowest_bit
        placed %11110, lowest_bit
        placed %10101, lowest_bit
.endmacro

.macro placed code, lowest_bit
        .byte <(code * $101 << lowest_bit >> 8)
.endmacro

; A page of nibbles, times `weight`. An invalid code makes its whole byte $FF, as on a stock drive.
.macro decoding lowest_bit, weight
        .repeat 256, index
        nibble_of index * $101 >> lowest_bit & 31, weight
        .endrepeat
.endmacro

; The valid codes are 01xxx, 10xxx and 11xxx, where xxx picks one of these hex digits, counting from the right.
NIBBLES_01 = $54C01080
NIBBLES_10 = $76F03200
NIBBLES_11 = $0ED0BA90
VALID_CODES = $6EECEE00         ; Bit n is set if n is a code.

.macro nibble_of code, weight
        .if (VALID_CODES >> (code) & 1) = 0
        .byte $FF
        .elseif (code) < %10000
        .byte (NIBBLES_01 >> ((code & 7) * 4) & 15) * weight
        .elseif (code) < %11000
        .byte (NIBBLES_10 >> ((code & 7) * 4) & 15) * weight
        .else
        .byte (NIBBLES_11 >> ((code & 7) * 4) & 15) * weight
        .endif
.endmacro
