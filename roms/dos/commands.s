; Channel 15's commands, told apart by their first letter.

; A table is rows of a letter and a routine, and ends with a row for letter 0, which takes all others.
.macro command letter, routine
        .byte letter
        .word routine - 1
.endmacro

; Goes to the routine for the letter in A.
.macro dispatch table
        ldx #table - command_tables
        jmp find_command
.endmacro

command_tables:
commands:
        command 'B', block_command
        command 'C', copy_files
        command 'I', initialize_command
        command 'M', memory_command
        command 'N', new_disk
        command 'P', position_record
        command 'R', rename_file
        command 'S', scratch_files
        command 'U', user_command
        command 'V', validate
        command '&', run_utility
        command 0, unknown_command

block_commands:
        command 'A', allocate_block
        command 'F', release_block
        command 'P', point_buffer
        command 'R', read_counted_block
        command 'W', write_counted_block
        command 'E', execute_block
        command 0, unknown_command

memory_commands:
        command 'R', read_memory
        command 'W', write_memory
        command 'E', execute_memory
        command 0, unknown_command

; By the low four bits of the second character, so that U1 is also UA.
user_commands:
        command 1, read_whole_block
        command 2, write_whole_block
        command 9, warm_start
        command 10, reset
        command 0, jump_to_user

find_command:
        ldy command_tables,x
        beq :+
        cmp command_tables,x
        beq :+
        inx
        inx
        inx
        bne find_command
:       tay
        lda command_tables + 2,x
        pha
        lda command_tables + 1,x
        pha
        rts                     ; With the letter in Y.

run_command:
        lda text
        cmp #'M'                ; Its bytes are not text.
        beq :+
        jsr start_names
        lda text
:       dispatch commands

unknown_command:
        refuse 31

; Gives the letter after the dash, as in "B-P" or "BUFFER-POINTER".
second_word:
        ldx #0
:       inx
        cpx names_end
        bcs unknown_command
        lda text - 1,x
        cmp #'-'
        bne :-
        lda text,x
        rts

block_command:
        jsr second_word
        pha
        jsr parse_arguments
        pla
        dispatch block_commands

memory_command:
        jsr second_word
        ldx text + 3
        stx pointer
        ldx text + 4
        stx pointer + 1
        dispatch memory_commands

user_command:
        ldx #2
        cpx names_end
        beq :+
        bcs unknown_command
:       jsr parse_arguments
        lda text + 1
        and #$0F
        dispatch user_commands

initialize_command:
        ldx names_end
        lda text - 1,x
        cmp #'1'
        beq :+
        jmp initialize
:       refuse 74

; UI+ and UI- choose between a C64's bus timing and a VIC-20's. Ours suits both.
warm_start:
        lda text + 2
        cmp #'+'
        beq :+
        cmp #'-'
        beq :+
        jsr drop_files
        lda #DIRECT
        jsr drop_channels
        .if MODEL = 1571
        jsr start_as_1541
        .endif
        jmp announce
:       rts

; Reads up to four decimal numbers from X on, whatever stands between them. Missing ones are 0.
parse_arguments:
        ldy #0
@number:
        lda #0
        sta arguments,y
:       cpx names_end
        bcs @next
        jsr @digit
        bcs :-
:       pha
        lda arguments,y
        asl a
        asl a
        clc
        adc arguments,y
        asl a
        sta temporary
        pla
        clc
        adc temporary
        sta arguments,y
        jsr @digit
        bcc :-
@next:  iny
        cpy #4
        bne @number
        rts

; Takes a character, and gives its value in A. Sets carry if it is no digit.
@digit: lda text,x
        inx
        eor #'0'
        cmp #10
        rts
