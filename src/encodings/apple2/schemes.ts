/**
 * The two ways that a 256-byte sector is spread over nibbles. Each byte's top bits make one value, and its low
 * bits share values with other bytes'. Each value is stored XORed with the one before, and the last ends the field.
 */
import { FIVE_BITS_OF_NIBBLE, NIBBLE_OF_5_BITS, NIBBLE_OF_6_BITS, NO_VALUE, SIX_BITS_OF_NIBBLE } from "./nibbles.js";

export const SECTOR_BYTES = 256;

export interface Scheme {
  readonly name: string;
  /** The sectors' numbers, in the order in which they are laid on a track. */
  readonly sectorOrder: readonly number[];
  /** The third nibble of an address field's prologue. */
  readonly addressMark: number;
  /** A sync nibble's length, and how many go before an address field and before a data field. */
  readonly syncCells: number;
  readonly syncsBeforeAddress: number;
  readonly syncsBeforeData: number;
  /** In a data field, with the checksum. */
  readonly nibbleCount: number;
  readonly nibbleOfValue: Uint8Array;
  readonly valueOfNibble: Uint8Array;
  /** A byte's top bits make a value of their own. The rest, this many, go where `lowPlaces` says. */
  readonly lowBits: number;
  /** For each byte, the index of that value. */
  readonly topPlaces: Uint16Array;
  /** For each byte's low bits in turn, 8 x the value's index + the bit. */
  readonly lowPlaces: Uint16Array;
}

function placesOf(
  lowBits: number,
  topPlace: (byte: number) => number,
  lowPlace: (byte: number, bit: number) => readonly [value: number, bit: number],
): Pick<Scheme, "lowBits" | "topPlaces" | "lowPlaces"> {
  const lowPlaces = new Uint16Array(SECTOR_BYTES * lowBits).map((_, i) => {
    const place = lowPlace(Math.floor(i / lowBits), i % lowBits);
    return place[0] * 8 + place[1];
  });
  return { lowBits, topPlaces: new Uint16Array(SECTOR_BYTES).map((_, byte) => topPlace(byte)), lowPlaces };
}

const PAIR_VALUES = 86;

/** Sixteen sectors: DOS 3.3, ProDOS, Pascal. First come the low pairs, three to a value and each pair swapped. */
export const SIX_AND_TWO: Scheme = {
  name: "Apple 6-and-2",
  sectorOrder: Array.from({ length: 16 }, (_, i) => i),
  addressMark: 0x96,
  syncCells: 10,
  syncsBeforeAddress: 19,
  syncsBeforeData: 6,
  nibbleCount: 343,
  nibbleOfValue: NIBBLE_OF_6_BITS,
  valueOfNibble: SIX_BITS_OF_NIBBLE,
  ...placesOf(
    2,
    (byte) => PAIR_VALUES + byte,
    (byte, bit) => [byte % PAIR_VALUES, 2 * Math.floor(byte / PAIR_VALUES) + 1 - bit],
  ),
};

const GROUPS = 51;
const TRIPLE_VALUES = 3 * GROUPS + 1;

/**
 * Thirteen sectors: DOS 3.2. Bytes go in groups of five. The low triples of the first three each lead a value,
 * and those of the last two fill these values' two spare bits. Byte 255 is left over, and stands alone.
 */
export const FIVE_AND_THREE: Scheme = {
  name: "Apple 5-and-3",
  sectorOrder: Array.from({ length: 13 }, (_, i) => (i * 10) % 13),
  addressMark: 0xb5,
  syncCells: 9,
  syncsBeforeAddress: 34,
  syncsBeforeData: 14,
  nibbleCount: 411,
  nibbleOfValue: NIBBLE_OF_5_BITS,
  valueOfNibble: FIVE_BITS_OF_NIBBLE,
  ...placesOf(
    3,
    (byte) => TRIPLE_VALUES + (byte === 255 ? byte : (byte % 5) * GROUPS + (GROUPS - 1 - Math.floor(byte / 5))),
    (byte, bit) => {
      const group = Math.floor(byte / 5);
      const member = byte % 5;
      if (byte === 255) return [0, bit];
      return member < 3 ? [1 + (2 - member) * GROUPS + group, bit + 2] : [1 + bit * GROUPS + group, 4 - member];
    },
  ),
};

export const SCHEMES: readonly Scheme[] = [SIX_AND_TWO, FIVE_AND_THREE];

export function nibblesOfData(scheme: Scheme, data: Uint8Array): Uint8Array {
  const { nibbleCount, lowBits, topPlaces, lowPlaces, nibbleOfValue } = scheme;
  const values = new Uint8Array(nibbleCount);
  for (let byte = 0, i = 0; byte < SECTOR_BYTES; byte++) {
    values[topPlaces[byte]] = data[byte] >> lowBits;
    for (let bit = 0; bit < lowBits; bit++, i++)
      values[lowPlaces[i] >> 3] |= ((data[byte] >> bit) & 1) << (lowPlaces[i] & 7);
  }
  for (let i = nibbleCount - 1; i >= 0; i--) values[i] = nibbleOfValue[values[i] ^ (i > 0 ? values[i - 1] : 0)];
  return values;
}

/**
 * A nibble that stands for nothing is taken as 0, and makes the field bad. The running XOR begins with `seed`, and
 * must come to `end`; the standard has 0 for both.
 */
export function dataOfNibbles(
  scheme: Scheme,
  nibbles: Uint8Array,
  seed = 0,
  end = 0,
): { data: Uint8Array; good: boolean } {
  const { nibbleCount, lowBits, topPlaces, lowPlaces, valueOfNibble } = scheme;
  const values = new Uint8Array(nibbleCount);
  let sum = seed;
  let valid = true;
  for (let i = 0; i < nibbleCount; i++) {
    const stored = valueOfNibble[nibbles[i]];
    if (stored === NO_VALUE) valid = false;
    else sum ^= stored;
    values[i] = sum;
  }
  const data = new Uint8Array(SECTOR_BYTES);
  for (let byte = 0, i = 0; byte < SECTOR_BYTES; byte++) {
    let value = values[topPlaces[byte]] << lowBits;
    for (let bit = 0; bit < lowBits; bit++, i++)
      value |= ((values[lowPlaces[i] >> 3] >> (lowPlaces[i] & 7)) & 1) << bit;
    data[byte] = value;
  }
  return { data, good: valid && sum === end };
}
