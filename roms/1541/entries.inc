; The stock ROM's public face: each address that software is known to call or read, and what is there in ours.
; The layout, the list of gates, the table in docs/dos-entries.md and the tests against the stock ROM all follow this table.
; Each row's comment is its contract, which was found by calling the stock ROM and watching what went in and came out.

.macro each_entry row
        row READ, $C002, {.byte BYTE_AT_C002}                   ; $AA, where a 1541-II has a letter
        row CALL, $C100, {jmp light_led}                        ; lights the LED
        row CALL, $C118, {jmp light_led}                        ; lights the LED
        row CALL, $C123, {jmp stop_blinking}                    ; stops the LED's blinking
        row CALL, $C12C, {jmp start_blinking}                   ; makes the LED blink
        row CALL, $C194, {jmp end_command}                      ; sets the status to 00 unless there is an error, clears $0200-$0228, and returns
        row CALL, $C1BD, {jmp clear_text}                       ; clears $0200-$0228
        row CALL, $C1C8, {jsr forget_block}, {jmp fail_in_bcd}  ; ends the command with the error whose decimal digits are in A
        row CALL, $C63D, {jmp mount}                            ; reads the ID and the BAM if the disk has changed
        row CALL, $D005, {jmp initialize}                       ; does the command `I`: the ID goes to $12, and the BAM to $0700
        row CALL, $D008, {jmp initialize}                       ; the same as $D005
        row CALL, $D00E, {jmp learn_id}                         ; reads the ID into $12
        row CALL, $D042, {jmp initialize}                       ; the same as $D005
        row CALL, $D586, {lda #JOB_READ}, {bne * + 4}           ; reads the block of job n, for n in $F9, with retries. A failure ends the command
        row CALL, $D58A, {lda #JOB_WRITE}                       ; as $D586, but writes the block
        row CALL, $D58C, {jmp do_named_job}                     ; as $D586, but does the job whose code is in A
        row CALL, $DAC0, {jmp close_and_end}                    ; closes the secondary address in $83, and then does $C194
        row READ, $E5B7, {dos_name}                             ; "CBM DOS V2.6 1541", with bit 7 set at both ends: so "4" at $E5C6
        row CALL, $E60A, {jmp fail_for_job}                     ; ends the command with the error for result A of job X
        row CALL, $E645, {jmp fail_in_bcd}                      ; as $C1C8, naming the track and sector in $80 and $81
        row CALL, $E648, {jmp abandon}                          ; ends the command with the LED blinking, and the status as it is
        row CALL, $E6C1, {jsr forget_block}, {jmp * + 3}        ; sets the status from the decimal digits in A, and returns
        row CALL, $E6C7, {jsr from_bcd}, {jmp set_status}       ; as $E6C1, naming the track and sector in $80 and $81
        row CALL, $E99C, {release DATA_OUT}, {rts}              ; releases DATA
        row CALL, $E9A5, {pull DATA_OUT}, {rts}                 ; pulls DATA
        row CALL, $E9AE, {pull CLK_OUT}, {rts}                  ; pulls CLK
        row CALL, $E9B7, {release CLK_OUT}, {rts}               ; releases CLK
        row CALL, $E9C0, {read_settled BUS}, {rts}              ; gives $1800 in A, once two reads agree
        row CALL, $EAA0, {jmp reset}                            ; resets the drive
        row READ, $EAA3, {.byte BYTE_AT_EAA3}                   ; $FF, where a 1541C has $FE
        row CALL, $EB22, {jmp reset}                            ; the same as $EAA0
        row CALL, $EBE7, {jmp main}                             ; goes back to waiting for the host
        row CALL, $EBFF, {jmp main}                             ; the same as $EBE7
        row CALL, $F24B, {jmp zone_of_track}                    ; for track A, gives the number of sectors in A and the density in X
        row CALL, $F2B0, {lda TICK_LOW}, {jmp run_jobs}         ; serves the job queue, for code that keeps interrupts off
        row CALL, $F393, {ldy job}, {lda job_code,y}            ; does $F398 for the job in $3F
        row CALL, $F398, {jmp take_up_job}                      ; for job Y with the code in A, points $30 at its buffer and $32 at its track and sector, and sets $45
        row CALL, $F3B1, {jmp seek_or_serve}                    ; if $45 holds $30, ends the job as a seek: any header goes to $16-$1A, $12 and $22
        row CALL, $F418, {jmp job_succeeded}                    ; ends the job with result 1
        row CALL, $F497, {jmp decode_header}                    ; decodes the header at $24 into $16-$1A
        row CALL, $F4CA, {jmp transfer}                         ; ends the job as a read, write or verify, if $45 holds 0, $10 or $20
        row CALL, $F4D1, {jmp transfer_in}                      ; ends the job as a read, into the page named at $31
        row CALL, $F500, {beq * + 5}                            ; ends the job with result 1 if Z is set, and otherwise 5
        row CALL, $F502, {jmp fail_data_sum}                    ; ends the job with result 5
        row CALL, $F505, {jmp job_succeeded}                    ; ends the job with result 1
        row CALL, $F50A, {jsr find_job_header}, {jmp wait_sync} ; does $F510 and then $F556
        row CALL, $F510, {jmp find_job_header}                  ; returns after 8 bytes of the header whose track and sector $32 points to
        row CALL, $F556, {jmp wait_sync}                        ; returns during the next sync, with Y at 0 and V clear
        row CALL, $F567, {start_bytes}, {rts}                   ; clears Y and V, and frees the latch of $1C01
        row CALL, $F5E9, {jmp sum_buffer}                       ; gives the checksum of the buffer at ($30) in A
        row CALL, $F5F2, {jmp decode_written}                   ; undoes $F78F
        row CALL, $F6D0, {jmp encode_group}                     ; encodes $52-$55 to ($30), at the index in $34, which moves on
        row READ, $F77F, {encoding 0}                           ; each nibble's GCR code
        row CALL, $F78F, {jmp encode_to_write}                  ; encodes the mark in $47, the buffer and the sum in $3A to $01BB-$01FF and then the buffer
        row CALL, $F7E6, {ldy gcr_index}                        ; decodes 5 bytes at ($30) to $52-$55, from the index in $34, which moves on
        row CALL, $F7E8, {jmp decode_group}                     ; as $F7E6, from index Y
        row READ, $F8A0, {nibbles 16}                           ; each GCR code's nibble, in the high half; $FF if it is invalid
        row READ, $F8C0, {nibbles 1}                            ; as $F8A0, in the low half
        row CALL, $F8E0, {jmp decode_read}                      ; decodes the buffer and then $01BA-$01FF to the mark in $38, the buffer and the sum in $3A
        row CALL, $F934, {jmp encode_header}                    ; encodes $16-$1A to $24
        row CALL, $F969, {jmp finish_job}                       ; ends the job with result A
        row CALL, $F97E, {jmp switch_motor_on}                  ; starts the motor, and does not wait
        row CALL, $F98F, {jmp release_motor}                    ; lets the motor stop in about 4 s
        row CALL, $F99C, {restart_tick}, {jmp postpone_job}     ; restarts the tick, and returns from the job's code, which runs again if its job is still in the queue
        row CALL, $FD9E, {jmp job_succeeded}                    ; ends the job with result 1
        row CALL, $FDA3, {lda #$FF}, {jmp fill_track}           ; fills the track with sync, and leaves the head writing
        row CALL, $FE00, {jmp start_reading_head}               ; makes the head read
        row CALL, $FE0E, {lda #GAP_BYTE}, {jmp fill_track}      ; fills the track with $55, and leaves the head writing
        row CALL, $FE67, {jmp interrupt}                        ; is the interrupt's handler
        row READ, $FEA0, {.byte $0D}                            ; $0D, where CMD's drives have their name
        row READ, $FECA, {.byte LED, 0}                         ; the LED's bit, for drives 0 and 1
        row READ, $FED1, {zones}                                ; each zone's sectors, "A", 4, and the track after each zone
        row CALL, $FEF3, {short_pause}, {rts}                   ; takes 42 cycles with its call, and keeps X
.endmacro

        .if MODEL = 1541
BYTE_AT_C002 = $AA
BYTE_AT_EAA3 = $FF
.macro dos_name
        .byte 'C' | $80, "BM DOS V2.6 154", '1' | $80
.endmacro
        .endif

.macro nibbles weight
        .repeat 32, code
        nibble_of code, weight
        .endrepeat
.endmacro

.macro zones
        .byte 17, 18, 19, 21, FORMAT_LETTER, 4, 36, 31, 25, 18
.endmacro

zone_sectors = $FED1
zone_end     = $FED7

.macro read_settled port
        lda port
        cmp port
        bne * - 6
.endmacro

.macro restart_tick
        lda TICK_LATCH_HIGH
        sta TICK_HIGH
.endmacro

.macro short_pause
        .repeat 15
        nop
        .endrepeat
.endmacro
