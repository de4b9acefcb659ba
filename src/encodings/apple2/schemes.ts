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
  /** For each bit of the sector (8 x byte + bit), where it is stored (8 x value + bit). */
  readonly places: Uint16Array;
}

function placesOf(place: (byte: number, bit: number) => readonly [value: number, bit: number]): Uint16Array {
  return Uint16Array.from({ length: SECTOR_BYTES * 8 }, (_, i) => {
    const [value, bit] = place(i >> 3, i & 7);
    return value * 8 + bit;
  });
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
  places: /* @__PURE__ */ placesOf((byte, bit) =>
    bit >= 2 ? [PAIR_VALUES + byte, bit - 2] : [byte % PAIR_VALUES, 2 * Math.floor(byte / PAIR_VALUES) + 1 - bit],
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
  places: /* @__PURE__ */ placesOf((byte, bit) => {
    if (byte === 255) return bit >= 3 ? [TRIPLE_VALUES + 255, bit - 3] : [0, bit];
    const [group, member] = [Math.floor(byte / 5), byte % 5];
    if (bit >= 3) return [TRIPLE_VALUES + member * GROUPS + (GROUPS - 1 - group), bit - 3];
    return member < 3 ? [1 + (2 - member) * GROUPS + group, bit + 2] : [1 + bit * GROUPS + group, 4 - member];
  }),
};

export const SCHEMES: readonly Scheme[] = [SIX_AND_TWO, FIVE_AND_THREE];

export function nibblesOfData({ nibbleCount, places, nibbleOfValue }: Scheme, data: Uint8Array): Uint8Array {
  const values = new Uint8Array(nibbleCount);
  for (let i = 0; i < places.length; i++) values[places[i] >> 3] |= ((data[i >> 3] >> (i & 7)) & 1) << (places[i] & 7);
  return values.map((value, i) => nibbleOfValue[value ^ (i > 0 ? values[i - 1] : 0)]);
}

/** A nibble that stands for nothing is taken as 0, and makes the field bad. */
export function dataOfNibbles(scheme: Scheme, nibbles: Uint8Array): { data: Uint8Array; good: boolean } {
  const { nibbleCount, places, valueOfNibble } = scheme;
  const values = new Uint8Array(nibbleCount);
  let sum = 0;
  let valid = true;
  for (let i = 0; i < nibbleCount; i++) {
    const stored = valueOfNibble[nibbles[i]];
    if (stored === NO_VALUE) valid = false;
    else sum ^= stored;
    values[i] = sum;
  }
  const data = new Uint8Array(SECTOR_BYTES);
  for (let i = 0; i < places.length; i++) data[i >> 3] |= ((values[places[i] >> 3] >> (places[i] & 7)) & 1) << (i & 7);
  return { data, good: valid && sum === 0 };
}
