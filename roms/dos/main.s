; The DOS's main loop.

start_dos:
        read_jumpers
        ora #LISTEN + 8
        sta listen_address
        eor #LISTEN ^ TALK
        sta talk_address
        sta atn_pending         ; The host may have called already.
announce:
        lda #73
        jsr set_plain_status

; Every command and transfer ends here, from any depth.
main:   ldx #STACK_TOP
        txs
        cld
        jsr return_borrowed
        jsr settle_bam
        .if MODEL = 1581
        jsr settle_cache
        .endif
        cli
        lda text_pending
        beq wait_for_host
        jsr run_text
command_returned:
        jmp main

wait_for_host:
        .if MODEL = 1571
        jsr note_clock
        .endif
        jsr show_activity
idle:   lda atn_pending
        beq idle
        jmp attention

; Acts on what the host sent to channel 15, or as a file's name.
run_text:
        lda #0
        sta text_pending
        jsr set_plain_status
        jsr light_led
        lda text_length
        sta sent_length
        lda #0
        sta text_length
        jsr flush_held_block
        ldx sent_length
        cpx #TEXT_SIZE
        bcc :+
        refuse 32
:       cpx #2                  ; BASIC ends a line with RETURN, and perhaps a line feed.
        bcc @cut
        dex
        lda text,x
        cmp #RETURN
        beq @cut
        inx
        cpx #3
        bcc @cut
        lda text - 2,x
        cmp #RETURN
        bne @cut
        dex
        dex
@cut:   stx names_end
        lda text_address
        sta address
        cmp #COMMAND_ADDRESS
        bne :+
        jmp run_command
:       jmp open_file

; The LED is lit while a channel is open.
show_activity:
        lda blink_ticks
        bne @done
        ldx #CHANNELS - 1
:       lda channel_mode,x
        bne light_led
        dex
        bpl :-
        php
        sei
        lda DRIVE
        and #<~LED
        sta DRIVE
        plp
@done:  rts

light_led:
        php
        sei
        lda DRIVE
        ora #LED
        sta DRIVE
        plp
        rts

BLINK_TICKS = 10

; For each tick while an error waits to be read. Changes only A.
blink:  dec blink_ticks
        bne :+
        lda #BLINK_TICKS
        sta blink_ticks
        lda DRIVE
        eor #LED
        sta DRIVE
:       rts
