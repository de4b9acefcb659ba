/** An Apple II's screen, as a picture and as text, from its memory and switches as they are now. */
import type { Picture } from "../../chips/peripherals.js";
import { glyphRow } from "./font.js";
import { AUX, type Memory } from "./memory.js";
import { BLANK_CYCLES, scannedAddress, showsText, VISIBLE_LINES } from "./scanner.js";
import { ALTCHARSET, AN_3, COL_80, HIRES, TEXT } from "./soft-switches.js";

const COLUMNS = 40;
const ROWS = 24;
/** A byte's time is 14 dots, and four dots are one cycle of the colour carrier. */
const WIDTH = 560;
const WHITE = 15;

// biome-ignore format: the lo-res colours in order, matched by eye
const PALETTE = [
  0x000000, 0x9d0f50, 0x3a2ed6, 0xd83cf0, 0x0a7a42, 0x808080, 0x1e9ff5, 0xb4b0ff,
  0x5a5c0a, 0xf06414, 0x909090, 0xff96c0, 0x28cc28, 0xccd46a, 0x6ce8b8, 0xffffff,
];

/** A line's bytes. With 80 columns, one from the second RAM goes before each. */
function bytesOf({ bytes, isIIe }: Memory, line: number, switches: number, isDouble: boolean): number[] {
  const first = scannedAddress(line, BLANK_CYCLES, switches, isIIe);
  const at = (address: number): number[] => (isDouble ? [bytes[AUX + address], bytes[address]] : [bytes[address]]);
  return Array.from({ length: COLUMNS }, (_, column) => at(first + column)).flat();
}

function asciiOf(code: number, switches: number): number {
  const isLowerCase = (code & 0x60) === 0x60 && (code >= 0x80 || switches & ALTCHARSET);
  return isLowerCase ? code & 0x7f : ((code & 0x3f) ^ 0x20) + 0x20;
}

export function textOf(memory: Memory): string {
  const { switches } = memory;
  const rowOf = (row: number): string =>
    bytesOf(memory, 8 * row, switches | TEXT, (switches & COL_80) !== 0)
      .map((code) => String.fromCharCode(asciiOf(code, switches)).replace("\x7f", "▒"))
      .join("");
  return Array.from({ length: ROWS }, (_, row) => rowOf(row).trimEnd()).join("\n");
}

/** Each line is drawn twice, for the shape of a monitor. Flashing text is shown inverse. */
export function pictureOf(memory: Memory): Picture {
  const { switches } = memory;
  const pixels = new Uint8Array(WIDTH * 2 * VISIBLE_LINES);
  for (let line = 0; line < VISIBLE_LINES; line++) {
    const isText = showsText(line, switches);
    const isDouble = (switches & COL_80) !== 0 && (isText || !(switches & AN_3));
    const bytes = bytesOf(memory, line, switches, isDouble);
    const row = isText ? textRow(bytes, line, switches) : switches & HIRES ? hiResRow(bytes) : loResRow(bytes, line);
    pixels.set(row, 2 * line * WIDTH);
    pixels.set(row, (2 * line + 1) * WIDTH);
  }
  return { width: WIDTH, height: 2 * VISIBLE_LINES, pixels, palette: PALETTE };
}

/** `dotOf` gets a byte, which of its seven dots is wanted, and its place in `bytes`. */
function rowOf(bytes: readonly number[], dotOf: (byte: number, dot: number, index: number) => number): Uint8Array {
  const row = new Uint8Array(WIDTH);
  for (let x = 0; x < WIDTH; x++) {
    const dot = bytes.length > COLUMNS ? x : x >> 1;
    const index = Math.floor(dot / 7);
    row[x] = dotOf(bytes[index], dot % 7, index);
  }
  return row;
}

function textRow(bytes: readonly number[], line: number, switches: number): Uint8Array {
  const glyphs = bytes.map((code) => (glyphRow(asciiOf(code, switches), line & 7) << 1) ^ (code < 0x80 ? 0x7f : 0));
  return rowOf(glyphs, (glyph, dot) => ((glyph >> (6 - dot)) & 1) * WHITE);
}

function loResRow(bytes: readonly number[], line: number): Uint8Array {
  return rowOf(bytes, (byte, _, index) => {
    const colour = (byte >> (line & 4)) & 15;
    // The second RAM's bytes go out a quarter of the carrier's cycle off.
    return bytes.length > COLUMNS && index % 2 === 0 ? ((colour << 1) & 15) | (colour >> 3) : colour;
  });
}

/** A colour is whichever four dots are passing, each in its phase of the carrier. */
function hiResRow(bytes: readonly number[]): Uint8Array {
  const isDouble = bytes.length > COLUMNS;
  const plain = rowOf(bytes, (byte, dot) => (byte >> dot) & 1);
  // A byte's top bit delays it by one of the 560.
  const dots = isDouble ? plain : plain.map((dot, x) => (bytes[Math.floor(x / 14)] & 0x80 ? plain[x - 1] : dot));
  return dots.map((_, x) => {
    let colour = 0;
    for (let at = x - 2; at < x + 2; at++) colour |= dots[at] << ((at + Number(isDouble)) & 3);
    return colour;
  });
}
