/** The C64's screen, as a picture and as text. */
import type { Picture } from "../../chips/peripherals.js";
import type { Memory } from "./memory.js";
import type { Vic } from "./vic.js";
import { VicLine } from "./vic-line.js";
import { BMM, COLUMNS, CONTROL_1, POINTERS, ROWS } from "./vic-registers.js";

/** About what a television shows. */
const WIDTH = 384;
const HEIGHT = 272;
const FIRST_X = -8;
const FIRST_LINE = 15;

// biome-ignore format: Philip Timmermann's measurements, known as Colodore
const PALETTE = [
  0x000000, 0xffffff, 0x813338, 0x75cec8, 0x8e3c97, 0x56ac4d, 0x2e2c9b, 0xedf171,
  0x8e5029, 0x553800, 0xc46c71, 0x4a4a4a, 0x7b7b7b, 0xa9ff9f, 0x706deb, 0xb2b2b2,
];

/** The first 64 screen codes. The graphics after them are all shown alike. */
const CHARACTERS = `@ABCDEFGHIJKLMNOPQRSTUVWXYZ[£]↑← !"#$%&'()*+,-./0123456789:;<=>?`;
const GRAPHIC = "▒";
const SHIFTED_SPACE = 0x60;
/** Bits of $D018. */
const ROM_SETS = 0x04;
const LOWER_CASE_SET = 0x06;

export function pictureOf(vic: Vic, memory: Memory): Picture {
  const pixels = new Uint8Array(WIDTH * HEIGHT);
  const drawer = new VicLine(memory, vic.notes);
  for (let y = 0; y < HEIGHT; y++) drawer.draw(FIRST_LINE + y, FIRST_X, pixels.subarray(y * WIDTH, (y + 1) * WIDTH));
  return { width: WIDTH, height: HEIGHT, pixels, palette: PALETTE };
}

/** A reversed character reads as the plain one. */
export function characterOf(screenCode: number, hasLowerCase = false): string {
  const code = screenCode & 0x7f;
  const isLetter = (code & 0x3f) >= 1 && (code & 0x3f) <= 26;
  if (hasLowerCase && isLetter) return code < 0x40 ? CHARACTERS[code].toLowerCase() : CHARACTERS[code & 0x3f];
  return code === SHIFTED_SPACE ? " " : (CHARACTERS[code] ?? GRAPHIC);
}

export function showsText({ bank, registers }: Vic): boolean {
  return (registers[CONTROL_1] & BMM) === 0 && (registers[POINTERS] & 0x0c) === ROM_SETS && (bank & 1) === 0;
}

export function textOf({ bank, registers }: Vic, memory: Memory): string {
  const matrix = (bank << 14) | ((registers[POINTERS] & 0xf0) << 6);
  const hasLowerCase = (registers[POINTERS] & 0x0e) === LOWER_CASE_SET && (bank & 1) === 0;
  const rowAt = (address: number): string =>
    Array.from({ length: COLUMNS }, (_, column) => characterOf(memory.fetch(address + column), hasLowerCase)).join("");
  return Array.from({ length: ROWS }, (_, row) => rowAt(matrix + row * COLUMNS).trimEnd()).join("\n");
}
