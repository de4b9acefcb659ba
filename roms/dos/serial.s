; The serial bus. Interrupts are off, but for waits that the protocol lets take any time.

LISTEN    = $20
UNLISTEN  = $3F
TALK      = $40
UNTALK    = $5F
SECONDARY = $60
CLOSE     = $E0
OPEN      = $F0

; A C64's video chip can stop its CPU for over 40 microseconds, so every level lasts well over that.
HOLD_MICROSECONDS = 70
EOI_MICROSECONDS  = 250
; With this, CLK stays low for 116 microseconds, as the stock drive's does. The C64 must see it low before a byte's
; first bit, and one stall and one repeated read of its port can hide it for over 80.
SETUP_MICROSECONDS = 55

; Gives the lines in A, with DATA_IN turned over so that it is the bit being sent. Leaves if ATN has changed.
.macro sample on_change
        lda BUS
        eor bus_view
        bmi on_change
.endmacro

; Loads X with one count at 1 MHz, and another at 2.
.macro count_by_clock slow, fast
        .if MODEL = 1581
        ldx #fast
        .else
        ldx #slow
        .endif
        .if MODEL = 1571
        bit is_fast
        bpl * + 4
        ldx #fast
        .endif
.endmacro

; Loads X for a `pause` of so many steps at 1 MHz. At 2 MHz it also makes up for the call, and for `other_cycles` that
; count towards the same time. A 1571 spends one step in choosing.
.macro count_pause steps, other_cycles
        count_by_clock (steps) - (MODEL = 1571), 2 * (steps) + (other_cycles + 17) / 5
.endmacro

; Takes commands for as long as ATN is low.
attention:
        sei
        ldx #STACK_TOP
        txs
        forget_atn
        lda #0
        sta atn_pending
        sta role
        bit BUS
        bpl leave_bus
        lda #ATN_IN | DATA_IN
        sta bus_view
        lda #ANSWERED | DATA_OUT
        sta BUS
        count_pause 30, 0       ; The host pulls CLK a little after ATN.
        jsr pause

@command:
        jsr receive_byte
        cmp listen_address
        beq @called
        cmp talk_address
        beq @called
        tax
        and #SECONDARY
        cmp #SECONDARY
        beq @secondary
        lda #TALK               ; Each of these ends one role, and leaves the other.
        cpx #UNLISTEN
        beq :+
        lda #LISTEN
        cpx #UNTALK
        bne @aside
:       and role
        sta role
        bpl @command
@aside: lda #ANSWERED           ; Another device is meant, or none.
        sta BUS
:       sample atn_changed
        bpl :-

@called:
        and #LISTEN | TALK
        sta role
        jsr bare_address        ; With no secondary address, the last one holds.
        bpl @command

@secondary:
        lda role
        beq @aside
        stx address
        txa
        and #$F0
        cmp #CLOSE
        bne @command
        jsr bare_address
        jsr close_address
        lda #0
        sta role
        beq @command

atn_changed:
        sei
        bit bus_view
        bpl attention
        ldx #STACK_TOP
        txs
        lda #DATA_IN
        sta bus_view
        lda role
        beq leave_bus
        cmp #TALK
        beq talk
        bne listen

leave_bus:
        lda #ARMED
        sta BUS
        lda BUS                 ; After an error, ATN may be low still.
        and #ATN_IN
        sta atn_pending
        jmp main

; Cuts `address` down to its number, and gives it in A.
bare_address:
        lda address
        and #$0F
        sta address
        rts

listen: lda #ARMED | DATA_OUT
        sta BUS
        ldx address
        jsr bare_address
        cpx #OPEN
        bcs @text
        cmp #COMMAND_ADDRESS
        beq @text
        jsr find_channel
        bmi leave_bus
:       jsr receive_byte
        jsr put_from_host
        jmp :-

@text:  sta text_address
:       jsr receive_byte
        ldx text_length
        cpx #TEXT_SIZE
        bcs :+
        sta text,x
        inc text_length
:       lda is_last
        sta text_pending
        jmp :--

talk:   lda #ARMED | CLK_OUT
        sta BUS
        jsr hold
        jsr bare_address
        cmp #COMMAND_ADDRESS
        bne @file
:       jsr peek_reply
        jsr send_byte
        jsr skip_reply
        jmp :-

@file:  jsr find_channel
        bmi @silent
:       jsr peek_for_host
        bcs @silent
        jsr send_byte
        jsr skip_for_host
        jmp :-
@silent:
        jsr hold
        jmp leave_bus

interrupted:
        jmp atn_changed

; Gives the byte in A, and sets is_last.
receive_byte:
        lda #0
        sta is_last
        bit bus_view
        bmi :+
        cli
:       sample interrupted
        and #CLK_IN
        bne :-
        sei
        bit bus_view
        bpl :+
        recall_atn              ; If ATN has come again, its release was too short to see, and a command may be due.
        beq :+
        jmp leave_bus
:       release DATA_OUT
:       sample interrupted      ; Other listeners may not be ready yet.
        and #CLK_IN | DATA_IN
        beq :-

        count_by_clock EOI_MICROSECONDS / 18, EOI_MICROSECONDS / 9
:       sample interrupted
        and #CLK_IN
        bne @bits
        dex
        bne :-
        dec is_last
        pull DATA_OUT
        jsr hold
        release DATA_OUT
:       sample interrupted
        and #CLK_IN
        beq :-

@bits:  ldx #8
@bit:   sample interrupted
        lsr a
        and #CLK_IN >> 1
        bne @bit
        ror bus_byte
:       sample end_interrupted
        and #CLK_IN
        beq :-
        dex
        bne @bit
        pull DATA_OUT
        lda bus_byte
        rts

cut_short:
        jmp atn_changed

; Sends A, with EOI if is_last is negative. It returns only if the listener took the byte.
send_byte:
        sta bus_byte
        jsr hold
        sample cut_short
        lsr a                   ; A listener that is not holding DATA is taken to want the EOI handshake.
        ror a
        ora is_last
        tay
        lda #ARMED
        sta BUS
        cli
        jsr wait_data_high
        sei
        tya
        bpl :+
        jsr wait_data_low
        lda #ARMED | CLK_OUT    ; At once, as a stock drive does: some listeners do not wait for it after their pulse.
        sta BUS
        jsr wait_data_high

:       ldy #8
@bit:   lda #ARMED | CLK_OUT
        sta BUS
        count_pause 3, 14       ; The last bit's level is gone before the next is set.
        jsr pause
        lda #ARMED | CLK_OUT
        lsr bus_byte
        bcs :+
        ora #DATA_OUT
:       sta BUS
        count_pause SETUP_MICROSECONDS / 5, 6
        jsr pause
        and #ARMED | DATA_OUT
        sta BUS
        count_pause (HOLD_MICROSECONDS - 30) / 5, 20    ; The loop takes the rest.
        jsr pause
        sample cut_short
        dey
        bne @bit
        lda #ARMED | CLK_OUT
        sta BUS

wait_data_low:
        sample end_cut_short
        lsr a
        bcs wait_data_low
        rts

wait_data_high:
        sample end_cut_short
        lsr a
        bcc wait_data_high
        rts

; A 1571's routines are longer, so their ends cannot reach back to these.
        .if MODEL = 1571
end_interrupted = cut_short
end_cut_short:
        jmp atn_changed
        .else
end_interrupted = interrupted
end_cut_short = cut_short
        .endif

hold:   count_pause (HOLD_MICROSECONDS - 10) / 5, 4

; Takes 5 * X + 11 cycles with its call. Keeps A and Y.
pause:  dex
        bne pause
        rts
