; The commands that reach the drive's memory, or run code there. For M-R, M-W and M-E, `pointer` is the address.

MEMORY_COUNT = text + 5
MEMORY_DATA  = text + 6
MIRROR_OFFSET = $4000
RTS_OPCODE   = $60
USER_JUMPS   = $0500

; "M-R low high [count]"
read_memory:
        ldy #1
        lda names_end
        cmp #MEMORY_DATA - text
        bcc :+
        ldy MEMORY_COUNT
:       lda pointer
        ldx pointer + 1
        jmp set_reply

; "M-W low high count bytes"
write_memory:
        ldy #0
:       lda MEMORY_DATA,y
        sta (pointer),y
        iny
        cpy MEMORY_COUNT
        bcc :-
        rts

; U3 to U8, whose number is in Y. A 1541's U0 has nothing to do.
jump_to_user:
        tya
        beq @done
        cmp #9
        bcs @unknown
        sta temporary
        asl a
        adc temporary
        sbc #3 * 3 - 1          ; Carry is clear.
        tax
        lda #>USER_JUMPS
        bne execute_at
@unknown:
        jmp unknown_command
        .if MODEL = 1541
@done:  rts
        .else
@done:  jmp change_setting
        .endif

; Calls the code at A and X.
execute_at:
        stx pointer
        sta pointer + 1

; "M-E low high". The code may well use the BAM's buffer.
execute_memory:
        jsr distrust_bam
        jsr show_activity
        .if MODEL <> 1541
        jsr hand_over
        .endif
        ldy #0                  ; As in a stock drive, and some code counts on it.
        .if MODEL = 1541
        jmp call_pointer - MIRROR_OFFSET

; This runs in the ROM's mirror, where it counts as uploaded code: so the address must be a gate, if it is in the ROM.
call_pointer:
        jmp (pointer)
        .else
        ; A ROM of 32 KiB has no mirror, so there the last step is an RTS in RAM.
        lda pointer
        sec
        sbc #1
        tax
        lda pointer + 1
        sbc #0
        pha
        txa
        pha
        lda #RTS_OPCODE
        sta temporary
        jmp temporary
        .endif

; Has the BAM read again when it is next needed, unless it has changes to be written.
distrust_bam:
        bit bam_state
        bmi :+
        lda #0
        sta bam_state
:       rts

; "&NAME" loads and runs the USR file of that name, "&" included. It is records of an address, a count, that many
; bytes, and a sum of all those with each carry added back in. It starts at the first record's address.
run_utility:
        ldx #0
        jsr skip_drive
        stx name
        jsr mount
        jsr borrow_channel
        jsr find_file
        bcs @missing
        lda #TYPE_USR
        sta file_type
        jsr match_type
        beq :+
@missing:
        refuse 39
:       jsr first_block
        jsr start_reading
        jsr load_record
        lda number
        pha
        lda number + 1
        pha
:       ldx channel
        lda channel_mode,x
        beq :+
        jsr load_record
        jmp :-
:       pla
        sta pointer + 1
        pla
        sta pointer
        jmp execute_memory

record_sum = interleave

; Leaves the record's address in `number`.
load_record:
        lda #0
        sta record_sum
        sta cursor
        jsr record_byte
        sta number
        jsr record_byte
        sta number + 1
        jsr record_byte
        sta count
:       jsr record_byte
        ldy cursor
        sta (number),y
        inc cursor
        dec count
        bne :-
        lda record_sum
        sta count
        jsr record_byte
        cmp count
        beq :+
        refuse 50
:       rts

record_byte:
        jsr peek_for_host
        bcc :+
        refuse 51
:       pha
        adc record_sum
        adc #0
        sta record_sum
        jsr skip_file
        pla
        rts
