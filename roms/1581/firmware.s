; bitslip's firmware for the Commodore 1581: 32 KiB at $8000. It shares no code with Commodore's ROM.

MODEL = 1581

.include "hardware.inc"
.include "jobs.inc"
.include "layout.inc"
.include "memory.inc"
.include "ports.inc"
.include "../dos/memory.inc"
.include "../dos/dos.inc"
.include "../dos/wide-map.inc"
.include "../dos/rom.inc"
.include "entries.inc"

; The drive stops if code in RAM goes to any address in this ROM but these; see ../1541/firmware.s.
; A program that has changed the interrupt's vector may go on to the handler that it found there.
        .org $8000
        .byte "GATES:"
        each_entry list_row
        .word command_returned, job_returned, interrupt, 0

.include "../dos/main.s"
.include "../dos/serial.s"
.include "../dos/status.s"
.include "../dos/channels.s"
.include "../dos/commands.s"
.include "../dos/settings.s"
.include "../dos/memory-commands.s"
.include "../dos/block-commands.s"
.include "../dos/names.s"
.include "../dos/directory.s"
.include "../dos/disk.s"
.include "../dos/chains.s"
.include "../dos/bam.s"
.include "../dos/allocation.s"
.include "../dos/open.s"
.include "../dos/files.s"
.include "../dos/listing.s"
.include "../dos/file-commands.s"
.include "../dos/new-disk.s"
.include "../dos/records.s"
.include "../dos/side-sectors.s"
.include "../dos/growth.s"

        entries $8000, $C100
.include "reset.s"
.include "controller.s"
.include "cache.s"
.include "mechanism.s"
.include "sectors.s"
.include "format.s"
.include "mount.s"
.include "map.s"
.include "super-side.s"
.include "patterns.s"

        entries $C100, $FFFA
        .res $FFFA - *, UNUSED
        .word $AF24, $AF24, $FF03
