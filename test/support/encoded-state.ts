import { crc32, deflateRawSync } from "node:zlib";

/** An encoded state made from its description, with Node's own deflate and CRC. */
export function encodedFile(outline: string | Uint8Array, arrays: ArrayLike<number>) {
  const parts = [Buffer.from(outline), Buffer.from(arrays)];
  const file = Buffer.concat([Buffer.from("BSLP\x01".padEnd(17, "\0")), deflateRawSync(Buffer.concat(parts))]);
  file.writeUInt32LE(parts[0].length, 9);
  file.writeUInt32LE(parts[1].length, 13);
  return withCrc(file);
}

export function withCrc(file: Buffer) {
  if (file.length >= 9) file.writeUInt32LE(crc32(file.subarray(9)), 5);
  return file;
}
