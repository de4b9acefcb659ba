/** The disk bytes that stand for data. Each has its top bit set, which is what frames it. D5 and AA are kept for marks. */

/** In an inverse table: this byte stands for nothing. */
export const NO_VALUE = 0xff;

function nibblesWhere(fits: (cells: string) => boolean): Uint8Array {
  const bytes = Uint8Array.from({ length: 0x80 }, (_, low) => 0x80 | low);
  return bytes.filter((byte) => byte !== 0xd5 && byte !== 0xaa && fits(byte.toString(2)));
}

function inverse(nibbles: Uint8Array): Uint8Array {
  const values = new Uint8Array(256).fill(NO_VALUE);
  for (const [value, nibble] of nibbles.entries()) values[nibble] = value;
  return values;
}

/** For 6-and-2 and the Mac: one pair of zeros at most, and two ones in a row below the top bit. */
export const NIBBLE_OF_6_BITS: Uint8Array = nibblesWhere((cells) => !/000|00.*00/.test(cells) && /.11/.test(cells));
export const SIX_BITS_OF_NIBBLE: Uint8Array = inverse(NIBBLE_OF_6_BITS);

/** For 5-and-3: no two zeros in a row. */
export const NIBBLE_OF_5_BITS: Uint8Array = nibblesWhere((cells) => !cells.includes("00"));
export const FIVE_BITS_OF_NIBBLE: Uint8Array = inverse(NIBBLE_OF_5_BITS);
