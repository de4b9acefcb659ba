/** Apple II disks that boot under our own ROMs, each with a protection whose deciding instruction has a label. */
import { APPLE2_INCLUDES } from "../../src/apple/apple2/test-roms.js";
import { CellWriter } from "../../src/disk/cells.js";
import { addressField, dataField } from "../../src/encodings/apple2/fields.js";
import { SIX_AND_TWO } from "../../src/encodings/apple2/schemes.js";
import { CELL_NS, loadWide, putSyncs, TURN_CELLS } from "../../src/encodings/apple2/track.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { blank525 } from "./apple2.js";
import { randomBytes } from "./random.js";

const ROUTINES = `
; Moves the head in to half track A.
seek:   cmp half
        beq @done
        pha
        lda half
        jsr @phase
        lda PHASE_OFF,y
        inc half
        lda half
        jsr @phase
        lda PHASE_ON,y
        lda #60
        jsr $FCA8
        pla
        jmp seek
@phase: and #3
        asl
        tay
@done:  rts

nibble: lda Q6_OFF
        bpl nibble
        rts

; Waits for a prologue that ends in A. The carry is set if none comes within a third of a turn.
mark:   sta wanted
        ldy #0
        ldx #8
@next:  dey
        bne @look
        dex
        beq @none
@look:  lda Q6_OFF
        bpl @look
        cmp #$D5
        bne @next
        jsr nibble
        cmp #$AA
        bne @next
        jsr nibble
        cmp wanted
        bne @next
        clc
        rts
@none:  sec
        rts

; Reads the next address field, and leaves its sector in A.
header: lda address_mark
        jsr mark
        bcs @done
        ldx #3
@pair:  lda Q6_OFF
        bpl @pair
        sec
        rol
        sta wanted
@even:  lda Q6_OFF
        bpl @even
        and wanted
        sta found - 1,x
        dex
        bne @pair
        clc
@done:  rts

; Looks for sector A for three turns, and sets the carry if it is not there.
find:   sta sector
        lda #48
        sta tries
@again: jsr header
        bcs @retry
        cmp sector
        bne @retry
        clc
        rts
@retry: dec tries
        bne @again
        sec
        rts

; The rest of the program, which reads on, and the end of a copy.
game:   lda #20
        jsr seek
        lda #5
        jsr find
        bit MOTOR_OFF
play:   inc $2000
        jmp play
refuse: bit MOTOR_OFF
        ldx #5
@say:   lda message,x
        ora #$80
        sta $0400,x
        dex
        bpl @say
dead:   jmp dead

message: .byte "PIRATE"
address_mark: .byte $96
half:   .byte 0
wanted: .byte 0
sector: .byte 0
tries:  .byte 0
found:  .byte 0
found_track: .byte 0, 0
`;

interface Layout {
  /** Writes more into the gap after a sector. */
  after?: (writer: CellWriter, sector: number) => void;
  missing?: number;
  addressMark?: number;
  contents?: Uint8Array;
}

export function sectorTrack(track: number, { after, missing, addressMark = 0x96, contents }: Layout = {}) {
  const writer = new CellWriter();
  const bytes = contents ?? randomBytes(track + 1, 4096);
  for (let sector = 0; sector < 16; sector++) {
    const address = addressField({ ...SIX_AND_TWO, addressMark }, { volume: 254, track, sector });
    putSyncs(writer, 12).bytes(sector === missing ? address.map(() => 0xff) : address);
    putSyncs(writer, 6).bytes(dataField(SIX_AND_TWO, bytes.subarray(256 * sector, 256 * sector + 256)));
    after?.(writer, sector);
  }
  return { ...putSyncs(writer, Math.floor((TURN_CELLS - writer.cellCount) / 10)).finish(), cellNs: CELL_NS };
}

/** An ordinary disk that boots into `code`, but for `tracks`, which are by position. */
export function bootDisk(code: string, tracks = {}) {
  const source = `.include "slot6.inc"\n.org $0800\n.byte 4\n${code}\n${ROUTINES}`;
  const program = assemble(source, { name: "boot.s", include: (name) => APPLE2_INCLUDES[name] });
  const contents = new Uint8Array(4096);
  contents.set(program.bytes);
  const disk = blank525();
  for (let track = 0; track < 35; track++) loadWide(disk, track, () => sectorTrack(track, track ? {} : { contents }));
  for (const [track, cells] of Object.entries(tracks)) loadWide(disk, Number(track), () => cells);
  return { disk, at: (label: string) => program.symbols.get(label) };
}

/** Reads the noise after sector 2 of track 3 on several turns, and wants it to differ. */
export const WEAK_CHECK = `
        lda #6
        jsr seek
        jsr noise
        sta $10
        lda #8
        sta $11
again:  jsr noise
        cmp $10
decide: bne passed
        dec $11
        bne again
        jmp refuse
passed: jmp game
noise:  lda #$B7
        jsr mark
        bcs noise
reader: lda Q6_OFF
        bpl reader
        cmp #$97
        beq reader
        rts
`;

export const weakTrack = () =>
  sectorTrack(3, {
    after: (writer, sector) => sector === 2 && putSyncs(writer, 6).bytes([0xd5, 0xaa, 0xb7, 0x97, 0x97]).zeros(100),
  });
