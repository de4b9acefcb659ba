const TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let remainder = byte << 8;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder << 1) ^ (remainder & 0x8000 ? 0x1021 : 0);
  return remainder;
});

export const CRC_PRESET = 0xffff;

/** One byte of the CRC-16 that guards IBM fields: polynomial 1021, top bit first. */
export function crcByte(crc: number, byte: number): number {
  return ((crc << 8) & 0xffff) ^ TABLE[(crc >> 8) ^ byte];
}

/** 0 after a good field and its own CRC. */
export function crc16(bytes: ArrayLike<number>, previous = CRC_PRESET): number {
  let crc = previous;
  for (let i = 0; i < bytes.length; i++) crc = crcByte(crc, bytes[i]);
  return crc;
}
