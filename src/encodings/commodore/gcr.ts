/** Commodore's group code: five cells for each four bits, with no three zeros in a row. */
import { type CellWriter, cellsAt } from "../../disk/cells.js";
import type { CellTrack } from "../../disk/track.js";

export const CELLS_PER_BYTE = 10;

const CODES = [0x0a, 0x0b, 0x12, 0x13, 0x0e, 0x0f, 0x16, 0x17, 0x09, 0x19, 0x1a, 0x1b, 0x0d, 0x1d, 0x1e, 0x15];
const NIBBLES = Uint8Array.from({ length: 32 }, (_, code) => CODES.indexOf(code) & 0xf);

export function putGcr(writer: CellWriter, bytes: Iterable<number>): void {
  for (const byte of bytes) writer.put((CODES[byte >> 4] << 5) | CODES[byte & 0xf], CELLS_PER_BYTE);
}

/** `count` bytes from `firstCell` on. A code that stands for nothing gives a nibble of F. */
export function gcrAt(track: CellTrack, firstCell: number, count: number): Uint8Array {
  const bytes = new Uint8Array(count);
  for (let i = 0; i < count; i += 2) {
    const cells = cellsAt(track, firstCell + i * CELLS_PER_BYTE, 2 * CELLS_PER_BYTE);
    bytes[i] = (NIBBLES[cells >> 15] << 4) | NIBBLES[(cells >> 10) & 0x1f];
    if (i + 1 < count) bytes[i + 1] = (NIBBLES[(cells >> 5) & 0x1f] << 4) | NIBBLES[cells & 0x1f];
  }
  return bytes;
}

export function checksum(bytes: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < bytes.length; i++) sum ^= bytes[i];
  return sum;
}

/** Whether each code of `count` bytes from `firstCell` on stands for something. */
export function isGcr(track: CellTrack, firstCell: number, count: number): boolean {
  for (let i = 0; i < 2 * count; i++) if (!CODES.includes(cellsAt(track, firstCell + 5 * i, 5))) return false;
  return true;
}
