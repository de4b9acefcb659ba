/** Where things are in an HFE file. */
import type { Medium } from "../../disk/disk.js";

export const MAGIC_1 = "HXCPICFE";
export const MAGIC_3 = "HXCHFEV3";
export const Header = {
  revision: 8,
  cylinders: 9,
  sides: 10,
  encoding: 11,
  kilobits: 12,
  rpm: 14,
  interfaceMode: 16,
  tableBlock: 18,
  writeAllowed: 20,
} as const;
export const BLOCK_BYTES = 512;
/** The two sides take turns in pieces of this size. */
export const PIECE_BYTES = 256;
/** The header's encoding for each GCR medium; the first is the one to write. */
export const GCR_CODES: Readonly<Partial<Record<Medium, readonly number[]>>> = {
  "apple-5.25": [0x07, 0x06],
  "apple-3.5": [0x10],
  commodore: [0x12],
};
