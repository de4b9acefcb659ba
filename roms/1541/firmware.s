; bitslip's firmware for the Commodore 1541: 16 KiB at $C000.
; It is written from how the drive behaves on its bus and its disk, and shares no code with Commodore's ROM.

.include "hardware.inc"
.include "jobs.inc"
.include "memory.inc"
.include "dos/dos.inc"

; Unused space holds an opcode that stops the CPU, so that a jump meant for Commodore's ROM is plain to see.
UNUSED = $02

        .org $C000
.include "gcr-tables.s"
.include "reset.s"
.include "controller.s"
.include "mechanism.s"
.include "headers.s"
.include "blocks.s"
.include "gcr.s"

.include "dos/main.s"
.include "dos/serial.s"
.include "dos/status.s"
.include "dos/channels.s"
.include "dos/disk.s"
.include "dos/bam.s"
.include "dos/names.s"
.include "dos/directory.s"
.include "dos/files.s"
.include "dos/open.s"
.include "dos/listing.s"
.include "dos/commands.s"
.include "dos/file-commands.s"
.include "dos/block-commands.s"
.include "dos/memory-commands.s"
.include "dos/format.s"

; Loaders that decode GCR for themselves often look each code up at these addresses: as a high nibble, then a low one.
        .res $F8A0 - *, UNUSED
        .repeat 32, code
        nibble_of code, 16
        .endrepeat
        .repeat 32, code
        nibble_of code, 1
        .endrepeat

; By custom, the code of a jump or execute job ends by jumping here with its result in A.
        .res $F969 - *, UNUSED
        jmp finish_job

        .res $FFFA - *, UNUSED
        .word reset, reset, interrupt
