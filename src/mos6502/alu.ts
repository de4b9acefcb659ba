/** The 6502's arithmetic. A function that makes a value and flags returns `flags << 8 | value`, to allocate nothing. */
import { C, D, N, V, Z } from "./flags.js";
import { Operation } from "./steps.js";

/** The flag that a branch tests, by the top two bits of its opcode. */
export const BRANCH_FLAG = Uint8Array.of(N, V, C, Z);

/** The N and Z flags of each value. A ninth bit sets N too, since BIT and PLP can set both. */
export const NZ = Uint8Array.from({ length: 512 }, (_, value) => (value & 0xff ? 0 : Z) | (value < N ? 0 : N));

export function withNZ(p: number, value: number): number {
  return (p & 0x7d) | (value & 0x80) | (((value - 1) >> 8) & 0x02);
}

export function compare(p: number, register: number, value: number): number {
  const difference = register + 0x100 - value;
  return (p & 0x7c) | NZ[difference & 0xff] | (difference >> 8);
}

/** A shift, rotation, increment or decrement. */
export function modify(operation: number, value: number, p: number): number {
  let result: number;
  let carry = p & C;
  if (operation >= Operation.Inc) result = (value + (operation === Operation.Inc ? 1 : -1)) & 0xff;
  else if (operation <= Operation.Rol) {
    result = ((value << 1) | (operation === Operation.Rol ? carry : 0)) & 0xff;
    carry = value >> 7;
  } else {
    result = (value >> 1) | (operation === Operation.Ror ? carry << 7 : 0);
    carry = value & 1;
  }
  return ((withNZ(p & ~C, result) | carry) << 8) | result;
}

function addBinary(a: number, value: number, p: number): number {
  const sum = a + value + (p & C);
  const flags = (p & ~(N | V | Z | C)) | NZ[sum & 0xff] | (sum >> 8) | (((a ^ sum) & (value ^ sum) & 0x80) >> 1);
  return (flags << 8) | (sum & 0xff);
}

/** ADC. In decimal mode Z is still that of the binary sum, and N and V come from before the high digit's fix. */
export function add(a: number, value: number, p: number): number {
  const binary = addBinary(a, value, p);
  if ((p & D) === 0) return binary;
  let low = (a & 0x0f) + (value & 0x0f) + (p & C);
  if (low > 9) low = ((low + 6) & 0x0f) + 0x10;
  let sum = (a & 0xf0) + (value & 0xf0) + low;
  const flags = ((binary >> 8) & ~(N | V | C)) | (sum & N) | (((a ^ sum) & (value ^ sum) & 0x80) >> 1);
  if (sum >= 0xa0) sum += 0x60;
  return ((flags | (sum > 0xff ? C : 0)) << 8) | (sum & 0xff);
}

/** SBC. Decimal mode changes the value, but no flag. */
export function subtract(a: number, value: number, p: number): number {
  const binary = addBinary(a, value ^ 0xff, p);
  if ((p & D) === 0) return binary;
  let low = (a & 0x0f) - (value & 0x0f) + (p & C) - 1;
  if (low < 0) low = ((low - 6) & 0x0f) - 0x10;
  const difference = (a & 0xf0) - (value & 0xf0) + low;
  return (binary & 0xff00) | ((difference < 0 ? difference - 0x60 : difference) & 0xff);
}

/** ARR: AND and ROR, with the adder's flags and its decimal fix. */
export function andRotate(a: number, value: number, p: number): number {
  const both = a & value;
  let result = (both >> 1) | ((p & C) << 7);
  let flags = withNZ(p & ~(V | C), result) | ((result ^ both) & V);
  if ((p & D) === 0) return ((flags | (both >> 7)) << 8) | result;
  if ((both & 0x0f) + (both & 0x01) > 5) result = (result & 0xf0) | ((result + 6) & 0x0f);
  if ((both & 0xf0) + (both & 0x10) > 0x50) {
    result = (result + 0x60) & 0xff;
    flags |= C;
  }
  return (flags << 8) | result;
}
