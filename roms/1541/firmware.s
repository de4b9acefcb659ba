; bitslip's firmware for the Commodore 1541: 16 KiB at $C000.
; It is written from how the drive behaves on its bus and its disk, and shares no code with Commodore's ROM.
; Its routines fill the spaces between the fixed addresses of entries.inc.

MODEL = 1541

.include "hardware.inc"
.include "jobs.inc"
.include "layout.inc"
.include "memory.inc"
.include "ports.inc"
.include "gcr.inc"
.include "map.inc"
.include "../dos/memory.inc"
.include "../dos/dos.inc"
.include "../dos/rom.inc"
.include "entries.inc"

        .org $C000
        entries $C000, $C100
.include "../dos/memory-commands.s"

        entries $C100, $C200
.include "reset.s"
.include "controller.s"
.include "mechanism.s"
.include "gcr-encoding.s"

        entries $C200, $C700
.include "../dos/listing.s"
        .res $C800 - *, UNUSED
.include "gcr-decoding.s"

        entries $C700, $D100
.include "gcr.s"
.include "stock-gcr.s"
.include "blocks.s"

        entries $D100, $D600
.include "headers.s"
.include "../dos/main.s"
.include "../dos/open.s"
.include "../dos/new-disk.s"
.include "format.s"

        entries $D600, $DB00
.include "../dos/serial.s"
.include "../dos/status.s"
.include "../dos/channels.s"
.include "tries.s"
.include "../dos/disk.s"
.include "mount.s"
.include "../dos/chains.s"
.include "../dos/bam.s"
.include "../dos/allocation.s"
.include "../dos/names.s"
.include "../dos/directory.s"

        entries $DB00, $E700
.include "../dos/files.s"
.include "../dos/block-commands.s"

        entries $E700, $EC00
.include "../dos/records.s"
.include "../dos/side-sectors.s"
.include "../dos/growth.s"

        entries $EC00, $FA00
.include "../dos/commands.s"
.include "../dos/file-commands.s"
.include "services.s"

        entries $FA00, $FF00

; The drive stops if code in RAM goes to any address in this ROM but these. src/commodore/drive/gates.ts reads the list.
; After the table's come the three addresses that our own calls of such code return to.
        .res $FF10 - *, UNUSED
        .byte "GATES:"
        each_entry list_row
        .word command_returned, interrupt_served, job_tried, format_gate, 0

; The format's job comes back from its buffer here, where a stock ROM is empty, so that no stray jump formats a track.
format_gate:
        jmp format_track

        .res $FFFA - *, UNUSED
        .word $EAA0, $EAA0, $FE67
