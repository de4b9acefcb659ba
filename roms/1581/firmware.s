; bitslip's firmware for the Commodore 1581: 32 KiB at $8000.
        .org $8000
        .res $10000 - *, $02
