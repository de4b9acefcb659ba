; bitslip's firmware for the Commodore 1571: 32 KiB at $8000.
        .org $8000
        .res $10000 - *, $02
