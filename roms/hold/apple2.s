; Keeps an Apple II reading where its head is, for the debugger.

        .include "../apple2/slot6.inc"

; The keyboard's buffer.
        .org $0200

        bit DRIVE_1
        bit MOTOR_ON
@next:  lda Q6_OFF
        bpl @next
        jmp @next
