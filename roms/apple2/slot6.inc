; A disk controller in slot 6. Any access moves the switch, and an even address reads the data register.

PHASE_OFF = $C0E0       ; plus twice the phase
PHASE_ON  = $C0E1
MOTOR_OFF = $C0E8
MOTOR_ON  = $C0E9
DRIVE_1   = $C0EA
DRIVE_2   = $C0EB
Q6_OFF    = $C0EC       ; reading: the nibble, once bit 7 is set. Writing: shift
Q6_ON     = $C0ED       ; reading: sense write-protect. Writing: load
Q7_OFF    = $C0EE       ; read
Q7_ON     = $C0EF       ; write
