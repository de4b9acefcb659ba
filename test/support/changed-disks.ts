/** Disks in a changed format, written out here so that they share nothing with the code that reads them. */
import { CellWriter } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { nibblesOfData, SIX_AND_TWO } from "../../src/encodings/apple2/schemes.js";
import { loadWide, putSyncs, TURN_CELLS } from "../../src/encodings/apple2/track.js";
import { checksum, putGcr } from "../../src/encodings/commodore/gcr.js";
import { SECTORS_ON, sectorIndex } from "./commodore.js";
import { randomBytes } from "./random.js";

/** Like a file's: partly zeros. */
export function filelike(track: number, sector: number): Uint8Array {
  return randomBytes(1 + 32 * track + sector, 256).fill(
    0,
    40 + ((track * 37 + sector * 91) % 200),
    sector % 2 ? 256 : 250,
  );
}

export interface AppleFormat {
  addressPrologue?: number[];
  dataPrologue?: number[];
  epilogue?: number[];
  addressXor?: number;
  /** What the running XOR begins with, and what is XORed into the checksum alone. */
  seed?: number;
  checksumXor?: number;
  swaps?: [number, number][];
  volume?: number;
  track?: number;
  sector?: number;
  /** Changes the data field's nibbles last of all. */
  spoil?: (body: number[]) => void;
}

export function appleDisk(
  formatOf: (track: number, sector: number) => AppleFormat,
  contentOf = filelike,
  scheme = SIX_AND_TWO,
) {
  const disk = new Disk({ medium: "apple-5.25" });
  const { nibbleOfValue, valueOfNibble, addressMark, sectorOrder, syncCells } = scheme;
  for (let track = 0; track < 35; track++) {
    const writer = new CellWriter();
    for (const sector of sectorOrder) {
      const format = formatOf(track, sector);
      const { addressPrologue = [0xd5, 0xaa, addressMark], dataPrologue = [0xd5, 0xaa, 0xad] } = format;
      const { epilogue = [0xde, 0xaa, 0xeb], addressXor = 0, seed = 0, checksumXor = 0, swaps = [] } = format;
      const address = [format.volume ?? 254, format.track ?? track, format.sector ?? sector];
      const halves = [...address, checksum(address) ^ addressXor].flatMap((byte) => [(byte >> 1) | 0xaa, byte | 0xaa]);
      let body = [...nibblesOfData(scheme, contentOf(track, sector))];
      body[0] = nibbleOfValue[valueOfNibble[body[0]] ^ seed];
      body[body.length - 1] = nibbleOfValue[valueOfNibble[body[body.length - 1]] ^ checksumXor];
      for (const [a, b] of swaps) body = body.map((nibble) => (nibble === a ? b : nibble === b ? a : nibble));
      format.spoil?.(body);
      putSyncs(writer, 14, syncCells).bytes([...addressPrologue, ...halves, ...epilogue]);
      putSyncs(writer, 6, syncCells).bytes([...dataPrologue, ...body, ...epilogue]);
    }
    const cells = putSyncs(writer, Math.floor((TURN_CELLS - writer.cellCount) / syncCells), syncCells).finish();
    loadWide(disk, track, () => cells);
  }
  return disk;
}

export interface CommodoreFormat {
  headerMark?: number;
  dataMark?: number;
  headerXor?: number;
  dataXor?: number;
  track?: number;
  /** The eight bytes of each gap. */
  gap?: number[];
}

export function commodoreDisk(formatOf: (track: number, sector: number) => CommodoreFormat, contentOf = filelike) {
  const disk = new Disk({ medium: "commodore" });
  const d64 = new Uint8Array(sectorIndex(36) * 256);
  for (let track = 1; track <= 35; track++) {
    const writer = new CellWriter();
    for (let sector = 0; sector < SECTORS_ON(track); sector++) {
      const format = formatOf(track, sector);
      const { headerMark = 8, dataMark = 7, headerXor = 0, dataXor = 0, gap = Array(8).fill(0x55) } = format;
      const [address, data] = [[sector, format.track ?? track, 0x42, 0x41], contentOf(track, sector)];
      d64.set(data, 256 * sectorIndex(track, sector));
      putGcr(writer.repeat(0xff, 8, 5), [headerMark, checksum(address) ^ headerXor, ...address, 15, 15]);
      putGcr(writer.bytes(gap).repeat(0xff, 8, 5), [dataMark, ...data, checksum(data) ^ dataXor, 0, 0]);
      writer.bytes(gap);
    }
    const turnBytes = { 21: 7692, 19: 7142, 18: 6666, 17: 6250 }[SECTORS_ON(track)] as number;
    disk.setTrack(track, 0, writer.repeat(0x55, 8, turnBytes - writer.cellCount / 8).finish());
  }
  return { disk, d64 };
}
