; GCR as a stock drive lays it out, for uploaded code that reads or writes a block's bytes itself.
; A block that has been read fills the buffer and goes on at $01BA. One to be written starts at $01BB, and goes on in
; the buffer. Our own jobs use the faster layout of gcr.s.

READ_OVERFLOW  = $01BA
WRITE_OVERFLOW = $01BB
OVERFLOW_BYTES = $0200 - WRITE_OVERFLOW

; Gives the buffer's checksum in A, and leaves Y at 0.
sum_buffer:
        ldy #0
        tya
:       eor (buffer),y
        iny
        bne :-
        rts

; Decodes the group at index Y to `quad`. Keeps X.
decode_group:
        txa
        pha
        jsr get_gcr
        tax
        jsr get_gcr
        jsr take_ab
        sta quad
        jsr get_gcr
        jsr take_cd
        sta quad + 1
        jsr get_gcr
        jsr take_ef
        sta quad + 2
        jsr get_gcr
        jsr take_gh
        sta quad + 3
        sty gcr_index
        pla
        tax
        rts

get_gcr:
        lda (buffer),y
        iny
        bne :+
        ldy overflow_page
        sty buffer + 1
        ldy overflow_index
:       rts

; Encodes `quad` at gcr_index. Past the page's end, it goes on in the page of `plain`.
encode_group:
        ldy gcr_index
        lda quad
        jsr encode_ab
        jsr put_gcr
        lda quad + 1
        jsr encode_cd
        jsr put_gcr
        lda quad + 2
        jsr encode_ef
        jsr put_gcr
        lda quad + 3
        jsr encode_gh
        jsr put_gcr
        lda previous
put_gcr:
        sta (buffer),y
        iny
        sty gcr_index
        bne :+
        lda plain + 1
        sta buffer + 1
:       rts

; Points `plain` at the buffer, and leaves Y at 0.
start_plain:
        ldy buffer + 1
        sty plain + 1
        ldy #0
        sty plain
        sty plain_index
        sty buffer
        rts

encode_to_write:
        jsr start_plain
        lda #STOCK_LAYOUT
        sta gcr_layout
        sta holds_gcr
        lda #<WRITE_OVERFLOW
        sta gcr_index
        lda data_mark
        sta quad
        ldx #>WRITE_OVERFLOW
        stx buffer + 1
        .assert >WRITE_OVERFLOW = 1, error, "X is also the next index into the quad"
@byte:  ldy plain_index
        lda (plain),y
        sta quad,x
        inx
        cpx #4
        bne :+
        jsr encode_group
        ldx #0
:       inc plain_index
        bne @byte
        lda block_sum
        sta quad + 1
        dex
        stx quad + 2
        stx quad + 3
        jmp encode_group

; The GCR is first put in the order that a read would have left it in, or the bytes would overtake it.
decode_written:
        ldy #<WRITE_OVERFLOW
:       lda (buffer),y
        ldx WRITE_OVERFLOW & $FF00,y
        sta WRITE_OVERFLOW & $FF00,y
        txa
        sta (buffer),y
        iny
        bne :-
        sty holds_gcr

        lda (buffer),y          ; Turns the buffer round. The step is odd, so it comes to every byte once.
:       pha
        tya
        clc
        adc #OVERFLOW_BYTES
        tay
        lda (buffer),y
        tax
        pla
        sta (buffer),y
        txa
        cpy #0
        bne :-
        lda #<WRITE_OVERFLOW
        bne decode_stream

decode_read:
        lda #<READ_OVERFLOW
decode_stream:
        sta overflow_index
        lda #>READ_OVERFLOW
        sta overflow_page
        jsr start_plain
        jsr decode_group
        lda quad
        sta block_mark
        ldx #1
@byte:  lda quad,x
        ldy plain_index
        sta (plain),y
        inx
        cpx #4
        bne :+
        ldy gcr_index
        jsr decode_group
        ldx #0
:       inc plain_index
        bne @byte
        lda quad + 1
        sta block_sum
        lda plain + 1
        sta buffer + 1
        ldy #0
        rts
