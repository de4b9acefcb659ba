import { hex } from "../base/bytes.js";
import { BitslipError, checkInteger } from "../base/error.js";
import type { Bench } from "../mos6502/bench.js";

/** Refuses bytes that would not all go into RAM. It changes nothing. */
export function checkRam(bench: Bench, address: number, bytes: ArrayLike<number>): void {
  checkInteger("address", address, 0, 0xffff);
  for (let at = address; at < address + bytes.length; at++) {
    checkInteger("a byte", bytes[at - address], 0, 0xff);
    if (at > 0xffff || !bench.poke(at, bench.peek(at)))
      throw new BitslipError(
        "bad-argument",
        `the bytes from $${hex(address, 4)} do not fit: $${hex(at, 4)} is not RAM`,
      );
  }
}

export function storeInRam(bench: Bench, address: number, bytes: ArrayLike<number>): void {
  for (let i = 0; i < bytes.length; i++) bench.poke(address + i, bytes[i]);
}
