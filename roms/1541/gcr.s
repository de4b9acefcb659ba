; Between bytes and GCR, in place. gcr.inc names the codes.
;
; A block is a mark, 256 bytes, their checksum and two zeros: 325 bytes of GCR. The mark puts the data one byte out
; of step with the groups, so they are cut afresh, each starting with the rest of its code d:
;
;     first_gcr       aaaaabbb
;     spare_gcr       bbcccccd
;     64 times        ddddeeee efffffgg ggghhhhh aaaaabbb in the buffer, and bbcccccd in spare_gcr
;     last_gcr        ddddeeee

GROUPS = 64

; Each of these decodes one byte to A. The GCR byte in which it ends comes from `source`, and is left in X for the
; next; the one before is found in X.
.macro decode_ab source
        lda decode_a,x
        sta partial
        txa
        and #%00000111
        sta previous
        lda source
        sta current
        and #%11000000
        ora previous
        tax
        lda decode_b,x
        ora partial
        ldx current
.endmacro

.macro decode_cd source
        lda decode_c,x
        sta partial
        txa
        lsr a
        lda source
        sta current
        ror a
        tax
        lda decode_d,x
        ora partial
        ldx current
.endmacro

.macro decode_ef source
        lda source
        sta current
        asl a
        txa
        rol a
        tax
        lda decode_e,x
        ldx current
        ora decode_f,x
.endmacro

.macro decode_gh source
        txa
        and #%00000011
        sta previous
        lda source
        sta current
        and #%11100000
        ora previous
        tax
        lda decode_g,x
        ldx current
        ora decode_h,x
.endmacro

.macro store_decoded
        sta (buffer),y
        eor block_sum
        sta block_sum
        iny
.endmacro

; Sets block_mark and block_sum, and gives 0 in A if that sum is right.
decode_block:
        ldy #0
        sty gcr_layout
        sty block_sum
        sty group
        ldx first_gcr
        decode_ab spare_gcr
        sta block_mark
@group: decode_cd {(buffer),y}
        store_decoded
        decode_ef {(buffer),y}
        store_decoded
        decode_gh {(buffer),y}
        store_decoded
        inc group
        ldx group
        lda spare_gcr,x
        sta current
        lda (buffer),y
        tax
        decode_ab current
        store_decoded
        beq :+
        jmp @group
:       lda last_gcr
        jsr take_cd
        tax
        eor block_sum
        stx block_sum
        rts

; The same as routines, for which the GCR byte is in A. They keep Y.
take_ab:
        sta current
        decode_ab current
        rts

take_cd:
        sta current
        decode_cd current
        rts

take_ef:
        sta current
        decode_ef current
        rts

take_gh:
        sta current
        decode_gh current
        rts

.macro decode_header_byte routine, index, place
        lda raw_header + index
        jsr routine
        sta place
.endmacro

decode_header:
        ldx raw_header + 1
        decode_header_byte take_cd, 2, header_sum
        decode_header_byte take_ef, 3, header_sector
        decode_header_byte take_gh, 4, header_track
        ldx raw_header + 5
        decode_header_byte take_ab, 6, header_id + 1
        decode_header_byte take_cd, 7, header_id
        rts

; Looks up the codes of the byte in A: the first to `partial`, and the second to A and `current`. Keeps Y.
.macro look_up high, low
        pha
        lsr a
        lsr a
        lsr a
        lsr a
        tax
        lda high,x
        sta partial
        pla
        and #$0F
        tax
        lda low,x
        sta current
.endmacro

; Each of these encodes the byte in A, and gives in A the GCR byte that this completes. What is left over waits in
; `previous`.
encode_ab:
        look_up encode_a, encode_b
        and #%11000000
        sta previous
        eor current
        ora partial
        rts

encode_cd:
        look_up encode_c, encode_d
        and #%00000001
        ora partial
        ora previous
        tax
        lda current
        and #%11110000
        sta previous
        txa
        rts

encode_ef:
        look_up encode_e, encode_f
        lda partial
        and #%00001111
        ora previous
        tax
        lda partial
        and #%10000000
        ora current
        sta previous
        txa
        rts

; This completes two: the second is in `previous`.
encode_gh:
        look_up encode_g, encode_h
        lda partial
        and #%00000011
        ora previous
        tax
        lda partial
        and #%11100000
        ora current
        sta previous
        txa
        rts

.macro load_summed
        lda (buffer),y
        eor block_sum
        sta block_sum
        lda (buffer),y
.endmacro

encode_block:
        ldy #0
        sty block_sum
        sty group
        lda #OUR_LAYOUT
        sta gcr_layout
        lda data_mark
        jsr encode_ab
        sta first_gcr
@group: load_summed
        jsr encode_cd
        ldx group
        sta spare_gcr,x
        iny
        load_summed
        jsr encode_ef
        dey
        sta (buffer),y
        iny
        iny
        load_summed
        jsr encode_gh
        dey
        sta (buffer),y
        iny
        lda previous
        sta (buffer),y
        iny
        load_summed
        jsr encode_ab
        sta (buffer),y
        inc group
        iny
        bne @group
        lda block_sum
        jsr encode_cd
        sta spare_gcr + GROUPS
        lda #0
        jsr encode_ef
        sta last_gcr
        rts

HEADER_FILLER = $0F

; Fills raw_header from the five bytes that describe a header.
encode_header:
        lda header_mark
        jsr encode_ab
        sta raw_header
        lda header_sum
        jsr encode_cd
        sta raw_header + 1
        lda header_sector
        jsr encode_ef
        sta raw_header + 2
        lda header_track
        jsr encode_gh
        sta raw_header + 3
        lda previous
        sta raw_header + 4
        lda header_id + 1
        jsr encode_ab
        sta raw_header + 5
        lda header_id
        jsr encode_cd
        sta raw_header + 6
        lda #HEADER_FILLER
        jsr encode_ef
        sta raw_header + 7
        rts
