/** The address and data fields of an Apple 3.5-inch sector, as the disk bytes that an IWM reads and writes. */
import { NIBBLE_OF_6_BITS, NO_VALUE, SIX_BITS_OF_NIBBLE } from "../apple2/nibbles.js";

export const TAG_BYTES = 12;
export const DATA_BYTES = 512;
const PLAIN_BYTES = TAG_BYTES + DATA_BYTES;

/** Three disk bytes each, the first on top. */
export const ADDRESS_MARK = 0xd5aa96;
export const DATA_MARK = 0xd5aaad;
const BIT_SLIP = [0xde, 0xaa];

/** The disk bytes after each mark, up to the end of the bit-slip bytes. */
export const ADDRESS_NIBBLES = 5 + 2;
export const DATA_NIBBLES = 1 + 699 + 4 + 2;
/** A data mark that comes later than this many disk bytes after an address field is not that sector's. */
export const DATA_MARK_WITHIN = 48;

/** In the format nibble, whose low four bits are the interleave. */
export const TWO_SIDED = 0x20;
/** The whole nibble of a Lisa's disk. */
export const LISA_FORMAT = 0x12;

export interface Address {
  readonly cylinder: number;
  readonly head: number;
  readonly sector: number;
  readonly format: number;
}

export interface Content {
  readonly tags: Uint8Array;
  readonly data: Uint8Array;
}

/** `good` is false if the checksum or the bit-slip bytes are wrong, or a disk byte stands for nothing. */
export type Checked<T> = T & { readonly good: boolean };

/** From the mark to the bit-slip bytes. */
export function encodeAddress({ cylinder, head, sector, format }: Address): Uint8Array {
  const values = [cylinder & 0x3f, sector, (head << 5) | (cylinder >> 6), format];
  return field(ADDRESS_MARK, Uint8Array.of(...values, values[0] ^ values[1] ^ values[2] ^ values[3]));
}

/** `nibbles` are those after the mark. */
export function decodeAddress(nibbles: Uint8Array): Checked<Address> {
  const values = valuesOf(nibbles, ADDRESS_NIBBLES);
  const [low, sector, high, format, checksum] = values;
  const good = (low ^ sector ^ high ^ format) === checksum && isWhole(values, nibbles);
  return { cylinder: low | ((high & 0x1f) << 6), head: high >> 5, sector, format, good };
}

/** From the mark to the bit-slip bytes. */
export function encodeData(sector: number, { tags, data }: Content): Uint8Array {
  const bytes = new Uint8Array(PLAIN_BYTES);
  bytes.set(tags);
  bytes.set(data, TAG_BYTES);
  const checksum = scramble(bytes, false);
  const values = new Uint8Array(DATA_NIBBLES - 2);
  values[0] = sector;
  split(bytes, values.subarray(1));
  split(checksum, values.subarray(700));
  return field(DATA_MARK, values);
}

/** `nibbles` are those after the mark. The field's own sector number is ignored, as the checksum leaves it out. */
export function decodeData(nibbles: Uint8Array): Checked<Content> {
  const values = valuesOf(nibbles, DATA_NIBBLES);
  const bytes = join(values.subarray(1), PLAIN_BYTES);
  const stored = join(values.subarray(700), 3);
  const good = scramble(bytes, true).every((sum, i) => sum === stored[i]) && isWhole(values, nibbles);
  return { tags: bytes.subarray(0, TAG_BYTES), data: bytes.subarray(TAG_BYTES), good };
}

function field(mark: number, values: Uint8Array): Uint8Array {
  const nibbles = new Uint8Array(values.length + 5);
  nibbles.set([mark >> 16, mark >> 8, mark]);
  for (let i = 0; i < values.length; i++) nibbles[3 + i] = NIBBLE_OF_6_BITS[values[i]];
  nibbles.set(BIT_SLIP, 3 + values.length);
  return nibbles;
}

function valuesOf(nibbles: Uint8Array, fieldNibbles: number): Uint8Array {
  const values = new Uint8Array(fieldNibbles - 2);
  for (let i = 0; i < values.length; i++) values[i] = SIX_BITS_OF_NIBBLE[nibbles[i]];
  return values;
}

function isWhole(values: Uint8Array, nibbles: Uint8Array): boolean {
  return !values.includes(NO_VALUE) && BIT_SLIP.every((byte, i) => nibbles[values.length + i] === byte);
}

/**
 * Scrambles `bytes` in place, or undoes that, and returns the checksum. Three sums take the plain bytes in
 * turn, passing a carry along, and each byte is xored with the sum that took the byte before it.
 */
function scramble(bytes: Uint8Array, undo: boolean): Uint8Array {
  const sums = new Uint8Array(3);
  for (let i = 0, turn = 0, carry = 0, key = 0; i < bytes.length; i++) {
    if (turn === 0) {
      carry = key >> 7;
      key = ((key << 1) & 0xff) | carry;
      sums[2] = key;
    }
    const sum = sums[turn] + (undo ? bytes[i] ^ key : bytes[i]) + carry;
    bytes[i] ^= key;
    carry = sum >> 8;
    key = sum & 0xff;
    sums[turn] = key;
    turn = turn === 2 ? 0 : turn + 1;
  }
  return sums;
}

/** Each three bytes become their top two bits together, and then their low six bits one by one. */
function split(bytes: Uint8Array, values: Uint8Array): void {
  for (let i = 0, at = 0; i < bytes.length; at += 4) {
    for (let n = 1; n <= 3 && i < bytes.length; n++, i++) {
      values[at] |= (bytes[i] >> (2 * n)) & (0xc0 >> (2 * n));
      values[at + n] = bytes[i] & 0x3f;
    }
  }
}

function join(values: Uint8Array, byteCount: number): Uint8Array {
  const bytes = new Uint8Array(byteCount);
  for (let i = 0, at = 0; i < byteCount; at += 4) {
    for (let n = 1; n <= 3 && i < byteCount; n++, i++) {
      bytes[i] = ((values[at] << (2 * n)) & 0xc0) | (values[at + n] & 0x3f);
    }
  }
  return bytes;
}
