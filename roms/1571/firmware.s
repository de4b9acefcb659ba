; bitslip's firmware for the Commodore 1571: 32 KiB at $8000. It shares no code with Commodore's ROM.
; The upper half has the 1541's controller and entry points, and the lower half has the DOS.

MODEL = 1571

.include "../1541/hardware.inc"
.include "../1541/jobs.inc"
.include "../1541/layout.inc"
.include "../1541/memory.inc"
.include "board.inc"
.include "../1541/ports.inc"
.include "../1541/gcr.inc"
.include "../dos/memory.inc"
.include "../dos/dos.inc"
.include "../dos/wide-map.inc"
.include "../dos/rom.inc"
.include "../1541/entries.inc"
.include "entries.inc"

; The drive stops if code in RAM goes to any address in this ROM but these; see ../1541/firmware.s.
        .org $8000
        .byte "GATES:"
        each_entry list_row
        each_own_entry list_row
        .word command_returned, interrupt_served, job_tried, format_gate, 0

format_gate:
        jmp format_track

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

        each_own_entry {place_row $8000, $C000,}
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
        .assert * <= $A6E8, error, "code here might look like the digits by which programs know a 1581"

        entries $C000, $C700
        .res $C800 - *, UNUSED
.include "../1541/gcr-decoding.s"

        entries $C700, $D100
.include "../1541/gcr.s"
.include "../1541/stock-gcr.s"
.include "../1541/blocks.s"

        entries $D100, $DB00
.include "../1541/gcr-encoding.s"
.include "../1541/reset.s"
.include "../1541/controller.s"
.include "../1541/mechanism.s"
.include "../1541/headers.s"
.include "../1541/format.s"
.include "../1541/tries.s"
.include "../1541/mount.s"
.include "../1541/services.s"
.include "sides.s"
.include "map.s"

        entries $DB00, $FF00
        each_own_entry {place_row $C000, $FFFA,}

        .res $FFFA - *, UNUSED
        .word $EAA0, $EAA0, $FE67
