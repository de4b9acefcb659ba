; Each byte's nibble, for each place that a code can have in a group; see gcr.inc.

        .assert <* = 0, error, "a table that crosses a page would cost cycles"
decode_a:       decoding 3, 16
decode_b:       decoding 6, 1
decode_c:       decoding 1, 16
decode_d:       decoding 3, 1   ; Turned right through the carry first.
decode_e:       decoding 0, 16  ; Turned left through the carry first.
decode_f:       decoding 2, 1
decode_g:       decoding 5, 16
decode_h:       decoding 0, 1
