; Fields of the disk, through the WD1772. A byte comes every 64 cycles.

ID_BYTES = 6
ID_TRIES = 12

; Waits until the chip wants a byte moved, or goes to `ended`. With no disk, a command would never end.
.macro await_byte ended
        .local poll, ready
poll:   lda WD_STATUS
        lsr a
        bcc ended
        lsr a
        bcs ready
        bit DRIVE
        bmi poll
        jmp disk_gone
ready:
.endmacro

; Does `action` for each byte of the sector at cache_pointer, or goes to `ended`. Y must be 0.
.macro each_sector_byte action, ended
        .local byte
        ldx #2
byte:   await_byte ended
        action
        iny
        bne byte
        inc cache_pointer + 1
        dex
        bne byte
.endmacro

.macro take_byte
        lda WD_DATA
        sta (cache_pointer),y
.endmacro

.macro give_byte
        lda (cache_pointer),y
        sta WD_DATA
.endmacro

.macro compare_byte
        lda WD_DATA
        cmp (cache_pointer),y
        bne sector_differs
.endmacro

stop_command:
        lda #WD_INTERRUPT

; Gives command A, and waits until the status is valid. Keeps Y.
start_command:
        sta WD_COMMAND
        ldx #10
        jmp pause

; Does command A, which moves the head.
do_command:
        jsr start_command
:       lda WD_STATUS
        lsr a
        bcs :-
        rts

; Reads the next good ID field into `header`.
read_id:
        lda #ID_TRIES
        sta id_tries
@try:   lda #WD_READ_ADDRESS
        jsr start_command
        ldy #0
@byte:  await_byte @none
        lda WD_DATA
        sta header,y
        iny
        cpy #ID_BYTES
        bne @byte
        jsr await_end
        beq @done
        dec id_tries
        bne @try
@none:  lda #RESULT_HEADER_SUM
        jmp finish_job
@done:  rts

; Gives command A for sector X of the cache, and leaves Y at 0.
start_sector:
        pha
        stx sector_in_hand
        jsr point_at_sector
        inx
        stx WD_SECTOR
        pla
        jmp start_command

; Each of these three works on sector X, and gives the result in A.
read_sector:
        lda #WD_READ_SECTOR
        jsr start_sector
        each_sector_byte take_byte, cut_sector
        beq await_end

write_sector:
        lda #WD_WRITE_SECTOR
        jsr start_sector
        each_sector_byte give_byte, cut_sector
        beq await_end

; A sector that ends too soon, with no other fault, is of another size.
cut_sector:
        jsr await_end
        bne :+
        lda #RESULT_NO_DATA
:       rts

compare_sector:
        lda #WD_READ_SECTOR
        jsr start_sector
        each_sector_byte compare_byte, cut_sector
        beq await_end

sector_differs:
        jsr await_end
        lda #RESULT_VERIFY
        rts

; Waits for the command's end. Gives its result in A, and sets Z if that is good.
await_end:
        lda WD_STATUS
        lsr a
        bcc :+
        bit DRIVE
        bmi await_end
        jmp disk_gone
:       asl a
        and #WD_PROTECTED | WD_NOT_FOUND | WD_BAD_CRC | WD_LOST_DATA
        beq @done
        ldx #RESULT_PROTECTED
        cmp #WD_PROTECTED
        bcs @failed
        ldx #RESULT_HEADER_SUM
        cmp #WD_NOT_FOUND | WD_BAD_CRC
        bcs @failed
        ldx #RESULT_NO_HEADER
        cmp #WD_NOT_FOUND
        bcs @failed
        ldx #RESULT_DATA_SUM
        cmp #WD_BAD_CRC
        bcs @failed
        ldx #RESULT_NO_DATA
@failed:
        txa
@done:  rts
