/** Our ROM lists the addresses at which code in RAM may enter it. Any other was meant for Commodore's. */
import { hex, latin1Text } from "../../base/bytes.js";
import { type Core, GUARDED_ADDRESS } from "../../mos6502/core.js";

/** A ROM of 16 KiB has the list at $FF10, and a larger one starts with it. See the end of roms/1541/firmware.s. */
const LIST_OFFSET = 0x3f10;
const LIST_MARK = "GATES:";

/** Undefined for a ROM with no list, which may be entered anywhere. A saved state can bring any release's ROM. */
export function gatesOf(rom: Uint8Array): Set<number> | undefined {
  const start = rom.length > 0x4000 ? 0 : LIST_OFFSET;
  let at = start + LIST_MARK.length;
  if (latin1Text(rom.subarray(start, at)) !== LIST_MARK) return undefined;
  const gates = new Set<number>();
  for (; rom[at + 1] > 0; at += 2) gates.add(rom[at] | (rom[at + 1] << 8));
  return gates;
}

/** For a CPU that has jammed: says so, if it was at a part of Commodore's ROM that ours lacks. */
export function missingRom({ gates, instructionAddress }: Core): string | undefined {
  if (!gates || instructionAddress < GUARDED_ADDRESS) return undefined;
  const address = `$${hex(instructionAddress, 4)}`;
  return `this program needs Commodore's ROM: it goes to ${address} in the drive, where bitslip's DOS has no entry point`;
}
