/** Between a terminal's text and PETSCII, which is held as a character for each byte. */
import { hex } from "./bytes.js";
import { BitslipError } from "./error.js";

/** Where PETSCII's upper-case set differs from ASCII, below the graphics. */
const SYMBOLS: Readonly<Record<string, string>> = { "\\": "£", "^": "↑", _: "←" };

/** Letters of either case become plain letters, and `\xC1` is that byte. */
export function petsciiOf(text: string): string {
  return text.replace(/\\x([\da-f]{2})|[a-z]|[^\0-\x7f]/giu, (found, digits?: string) => {
    if (digits) return String.fromCharCode(Number.parseInt(digits, 16));
    if (found <= "z") return found.toUpperCase();
    const symbol = Object.keys(SYMBOLS).find((key) => SYMBOLS[key] === found);
    if (symbol) return symbol;
    throw new BitslipError("bad-argument", `a C64 has no "${found}"; write any other byte like \\xC1`);
  });
}

/** Safe to print, and `petsciiOf` turns it back. */
export function textOf(petscii: string): string {
  return petscii.replace(/[^ -[\]]/g, (found) => SYMBOLS[found] ?? `\\x${hex(found.charCodeAt(0))}`);
}
