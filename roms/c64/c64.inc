; The C64's hardware.

PORT_DIRECTION = $00
PORT           = $01
; Values for the port.
ALL_ROMS       = $37
ONLY_IO        = $35

VIC            = $D000
SPRITE_Y       = $01
CONTROL_1      = $11
RASTER         = $12
SPRITE_ENABLE  = $15
Y_EXPAND       = $17
IRQ_FLAGS      = $19
IRQ_MASK       = $1A
BORDER         = $20

; A test program writes 0 here if it passes.
VERDICT        = $D7FF

CIA1           = $DC00
CIA2           = $DD00
PRA            = $00
PRB            = $01
DDRA           = $02
TIMER_A        = $04
TIMER_B        = $06
ICR            = $0D
CRA            = $0E
CRB            = $0F

; Port A of CIA 2. An output that is set pulls its line low; an input is set while its line is high.
BANK_0         = $03
ATN_OUT        = $08
CLK_OUT        = $10
DATA_OUT       = $20
CLK_IN         = $40
DATA_IN        = $80

NMI_VECTOR     = $FFFA
IRQ_VECTOR     = $FFFE
