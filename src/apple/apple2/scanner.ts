/**
 * Where the video is reading. It reads in every cycle, blanking too, and an address that nothing answers gives that
 * byte: the floating bus. Source: Jim Sather's "Understanding the Apple IIe", chapters 3 and 5.
 */
import { HIRES, MIXED, PAGE_2, STORE_80, TEXT } from "./soft-switches.js";

export const LINE_CYCLES = 65;
/** A line begins with these. */
export const BLANK_CYCLES = 25;
export const VISIBLE_LINES = 192;
const FRAME_LINES = 262;

export function lineAt(cycle: number): number {
  return Math.floor(cycle / LINE_CYCLES) % FRAME_LINES;
}

export function showsText(line: number, switches: number): boolean {
  return (switches & TEXT) !== 0 || ((switches & MIXED) !== 0 && (line & 0xa0) === 0xa0);
}

/** The address that is read in cycle `x` of a line. */
export function scannedAddress(line: number, x: number, switches: number, isIIe: boolean): number {
  // The horizontal count has two states of 0, and the vertical one repeats its last six.
  const h = Math.max(x - 1, 0);
  const v = line > 0xff ? line - 6 : line;
  const third = v >> 6;
  const low = (h & 7) | (((13 + (h >> 3) + 5 * third) & 15) << 3) | ((v & 0x38) << 4);
  const page = switches & PAGE_2 && !(switches & STORE_80) ? 2 : 1;
  if (switches & HIRES && !showsText(v, switches)) return (page << 13) | ((v & 7) << 10) | low;
  return (page << 10) | low | (!isIIe && x < BLANK_CYCLES ? 0x1000 : 0);
}
