/** Tells which drive a ROM was made for, by the chips that its code works. */
import { latin1Text } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";

export type Model = "1541" | "1571" | "1581";

export const LARGE_ROM_BYTES = 0x8000;

export const LDA_GCR_BYTE = "\xad\x01\x1c";
const STA_FAST_SERIAL_BYTE = "\x8d\x0c\x40";
const LDA_MFM_BYTE = "\xad\x03\x60";

/** Undefined where it does not show. A speeder's ROM for a 1541 may be as large as a 1571's, and then its message tells. */
export function modelOfRom(rom: Uint8Array): Model | undefined {
  const code = latin1Text(rom);
  const isLarge = rom.length === LARGE_ROM_BYTES;
  if (!code.includes(LDA_GCR_BYTE)) return isLarge && code.includes(LDA_MFM_BYTE) ? "1581" : undefined;
  if (isLarge && code.includes(STA_FAST_SERIAL_BYTE)) return "1571";
  return !isLarge || code.includes("154") ? "1541" : undefined;
}

/** `sizes` are those that the drive takes, the usual one first. */
export function checkRom(model: Model, sizes: readonly number[], rom: Uint8Array): Uint8Array {
  const isBytes = ArrayBuffer.isView(rom);
  const owner = (isBytes && rom.length <= LARGE_ROM_BYTES && modelOfRom(rom)) || model;
  if (owner !== model) throw new BitslipError("bad-rom", `this is a ${owner}'s ROM, and the drive is a ${model}`);
  if (isBytes && sizes.includes(rom.length)) return rom;
  const found = isBytes ? `this has ${rom.length}` : "this is not a Uint8Array";
  const hint = model === "1541" && rom.length === 0x2000 ? ": join the $C000 and $E000 halves, in that order" : "";
  throw new BitslipError("bad-rom", `a ${model} ROM has ${sizes[0]} bytes, and ${found}${hint}`);
}
