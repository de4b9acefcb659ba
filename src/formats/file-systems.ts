/** The marks by which a file system shows in a plain list of sectors, where more than one format asks. */
import { hasText } from "../base/bytes.js";

/** More than the largest image of a 1541's disk, and less than a 1571's. */
export const MAX_1541_BYTES = 210_000;
/** Track 18, sector 0. */
const BAM = 357 * 256;
/** Block 2. */
const VOLUME_HEADER = 1024;
const BLOCK_BYTES = 512;

/** A 1541's BAM. Protections and directory art change any one of its marks, so two of three will do. */
export function hasCbmDirectory(bytes: Uint8Array): boolean {
  const marks = [
    bytes[BAM] === 18 && bytes[BAM + 1] < 19,
    hasText(bytes, BAM + 2, "A\0") || hasText(bytes, BAM + 2, "A\x80"),
    hasText(bytes, BAM + 0xa4, "\xa02A"),
  ];
  return marks.filter(Boolean).length >= 2;
}

/** No block before it, a volume's name, and 13 entries of 39 bytes. */
export function hasProdosVolume(bytes: Uint8Array): boolean {
  const header = bytes.subarray(VOLUME_HEADER);
  return hasText(header, 0, "\0\0") && header[4] > 0xf0 && hasText(header, 0x23, "\x27\x0d");
}

/** The least that the disk holds, if block 2 is the header of an MFS, HFS or ProDOS volume. */
export function appleVolumeBytes(bytes: Uint8Array): number | undefined {
  const header = bytes.subarray(VOLUME_HEADER);
  if (hasProdosVolume(bytes)) return (header[0x29] | (header[0x2a] << 8)) * BLOCK_BYTES;
  if (!hasText(header, 0, "\xd2\xd7") && !hasText(header, 0, "BD")) return undefined;
  const [unitCount, high, low] = [18, 20, 22].map((at) => (header[at] << 8) | header[at + 1]);
  return low % BLOCK_BYTES === 0 ? unitCount * (high * 0x10000 + low) : undefined;
}
