/** Bytes in rows: an address, the digits, and the letters that they stand for. */
import { hex } from "../../base/bytes.js";
import { type Child, dim, make } from "./dom.js";

/** Rows of 16 bytes need this much. */
const WIDE_PIXELS = 545;

export interface HexLayout {
  readonly columns: number;
  readonly firstAddress?: number;
  /** As on an Apple II. */
  readonly topBitIsText?: boolean;
  digitsOf?(byte: number, address: number): Child;
}

export function columnsIn(list: HTMLElement): number {
  return list.clientWidth >= WIDE_PIXELS ? 16 : 8;
}

export function hexRows(bytes: Uint8Array, layout: HexLayout): HTMLElement[] {
  const { columns, firstAddress = 0, topBitIsText, digitsOf = (byte) => hex(byte) } = layout;
  return Array.from({ length: Math.ceil(bytes.length / columns) }, (_, row) => {
    const first = (firstAddress + row * columns) & 0xffff;
    const own = [...bytes.subarray(row * columns, (row + 1) * columns)];
    const digits = own.flatMap((byte, i) => [" ", digitsOf(byte, first + i)]);
    const codes = own.map((byte) => (topBitIsText ? byte & 0x7f : byte));
    const letters = codes.map((code) => (code >= 0x20 && code < 0x7f ? String.fromCharCode(code) : "·"));
    return make("div", false, dim(`${hex(first, 4)} `), ...digits, dim(`  ${letters.join("")}`));
  });
}
