/** Writes a picture that has a palette as a PNG. The canvas libraries are optional, and neither writes that kind. */
import { zlibSync } from "fflate";
import { type Bytes, concatBytes, latin1Bytes } from "../base/bytes.js";
import { crc32 } from "../base/crc32.js";
import type { Picture } from "../chips/peripherals.js";

const SIGNATURE = "\x89PNG\r\n\x1a\n";
/** Eight bits a pixel, a palette, and no interlace. */
const KIND = [8, 3, 0, 0, 0];

export function indexedPng({ width, height, pixels, palette }: Picture): Bytes {
  // Each row begins with its filter, 0.
  const rows = new Uint8Array(height * (width + 1));
  for (let y = 0; y < height; y++) rows.set(pixels.subarray(y * width, (y + 1) * width), y * (width + 1) + 1);
  return concatBytes([
    latin1Bytes(SIGNATURE),
    chunk("IHDR", Uint8Array.of(...word(width), ...word(height), ...KIND)),
    chunk("PLTE", concatBytes(palette.map((colour) => word(colour).subarray(1)))),
    chunk("IDAT", zlibSync(rows, { level: 9 })),
    chunk("IEND", new Uint8Array(0)),
  ]);
}

function chunk(type: string, data: Uint8Array): Uint8Array {
  const body = concatBytes([latin1Bytes(type), data]);
  return concatBytes([word(data.length), body, word(crc32(body))]);
}

function word(value: number): Uint8Array {
  return Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
}
