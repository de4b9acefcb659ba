/** The built-in disk: a DOS disk with a bad sector, a weak zone and a half track, and drive code that checks one. */
import { bytes as CHECK, origin as CHECK_ORIGIN } from "../../../roms/demo/check.s?image";
import { latin1Bytes } from "../../base/bytes.js";
import { Disk } from "../../disk/disk.js";
import { weakMask } from "../../disk/flux.js";
import type { CellTrack } from "../../disk/track.js";
import { fieldsOf } from "../../encodings/commodore/decode.js";
import { encodeTrack } from "../../encodings/commodore/encode.js";
import { CELLS_PER_BYTE } from "../../encodings/commodore/gcr.js";
import { DIRECTORY_TRACK, SECTOR_BYTES, STANDARD_TRACKS, sectorCount } from "../../encodings/commodore/layout.js";

export const DEMO_ID = "BS";
export const BAD_SECTOR = { track: 5, sector: 7 } as const;
export const WEAK_SECTOR = { track: 24, sector: 3, firstByte: 16, byteCount: 16 } as const;
/** Its headers carry the number of the track before, so firmware reads it once the head has been nudged there. */
export const HALF_TRACK = 35.5;

const PADDING = 0xa0;
const CLOSED_PRG = 0x82;
const FILE_TRACK = 17;
/** 10 PRINT "HELLO FROM BITSLIP", with its load address. */
const HELLO = Uint8Array.of(1, 8, 0x1b, 8, 10, 0, 0x99, ...latin1Bytes('"HELLO FROM BITSLIP"'), 0, 0, 0);

export function demoDisk(): Disk {
  const sectors = Array.from({ length: STANDARD_TRACKS + 1 }, (_, track) => blankSectors(track));
  sectors[WEAK_SECTOR.track][WEAK_SECTOR.sector].set(latin1Bytes("WEAK BITS FOLLOW"));
  // Noise mostly decodes as $FF, and an even number of those has the checksum of zeros.
  sectors[WEAK_SECTOR.track][WEAK_SECTOR.sector][WEAK_SECTOR.firstByte] = 0x96;
  writeFileSystem(sectors, [
    ["HELLO", HELLO],
    ["CHECK", Uint8Array.of(CHECK_ORIGIN & 0xff, CHECK_ORIGIN >> 8, ...CHECK)],
  ]);

  const id = DEMO_ID.charCodeAt(0) | (DEMO_ID.charCodeAt(1) << 8);
  const disk = new Disk({ medium: "commodore" });
  for (let track = 1; track <= STANDARD_TRACKS; track++) {
    const isBad = (sector: number): boolean => track === BAD_SECTOR.track && sector === BAD_SECTOR.sector;
    const cells = encodeTrack(
      track,
      id,
      sectors[track].map((data, sector) => ({ data, status: isBad(sector) ? "no-data" : "good" })),
    );
    disk.load(track, 0, track === WEAK_SECTOR.track ? withWeakZone(cells) : cells);
  }
  const hidden = blankSectors(STANDARD_TRACKS);
  hidden[0].set(latin1Bytes("HIDDEN BETWEEN THE TRACKS"));
  disk.load(
    HALF_TRACK,
    0,
    encodeTrack(
      STANDARD_TRACKS,
      id,
      hidden.map((data) => ({ data })),
    ),
  );
  return disk;
}

function blankSectors(track: number): Uint8Array[] {
  return Array.from({ length: sectorCount(track) }, () => new Uint8Array(SECTOR_BYTES));
}

function withWeakZone(cells: CellTrack): CellTrack {
  const { sector, firstByte, byteCount } = WEAK_SECTOR;
  const [block] = fieldsOf(cells).filter((field) => field.kind === "data" && field.sector === sector);
  const weakened: CellTrack = {
    ...cells,
    weak: [[block.firstCell + (1 + firstByte) * CELLS_PER_BYTE, byteCount * CELLS_PER_BYTE]],
  };
  const mask = weakMask(weakened);
  return { ...weakened, bits: cells.bits.map((byte, i) => byte & ~mask[i]) };
}

/** A BAM and a directory of up to eight programs, which together fit on one track. */
function writeFileSystem(sectors: Uint8Array[][], files: readonly (readonly [string, Uint8Array])[]): void {
  const [bam, directory] = sectors[DIRECTORY_TRACK];
  bam.set([DIRECTORY_TRACK, 1, 0x41]);
  bam.fill(PADDING, 0x90, 0xab).set(latin1Bytes("BITSLIP DEMO"), 0x90);
  bam.set(latin1Bytes(`${DEMO_ID}\xa02A`), 0xa2);
  for (let track = 1; track <= STANDARD_TRACKS; track++)
    bam.set([sectorCount(track), 0xff, 0xff, (1 << (sectorCount(track) - 16)) - 1], 4 * track);
  const allocate = (track: number, sector: number): void => {
    bam[4 * track]--;
    bam[4 * track + 1 + (sector >> 3)] &= ~(1 << (sector & 7));
  };
  for (const { track, sector } of [BAD_SECTOR, WEAK_SECTOR]) allocate(track, sector);
  for (const sector of [0, 1]) allocate(DIRECTORY_TRACK, sector);

  directory[1] = 0xff;
  let sector = 0;
  for (const [i, [name, bytes]] of files.entries()) {
    const entry = directory.subarray(32 * i, 32 * (i + 1));
    entry.fill(PADDING, 5, 21).set([CLOSED_PRG, FILE_TRACK, sector, ...latin1Bytes(name)], 2);
    for (let offset = 0; offset < bytes.length; offset += SECTOR_BYTES - 2, sector++, entry[30]++) {
      const piece = bytes.subarray(offset, offset + SECTOR_BYTES - 2);
      const link = offset + piece.length < bytes.length ? [FILE_TRACK, sector + 1] : [0, piece.length + 1];
      sectors[FILE_TRACK][sector].set([...link, ...piece]);
      allocate(FILE_TRACK, sector);
    }
  }
}
