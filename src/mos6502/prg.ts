/** Commodore's PRG files: a load address, and then the bytes. */
import { hex } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import type { Program } from "./assembler.js";

export function programOfPrg(file: Uint8Array): Program {
  if (!ArrayBuffer.isView(file) || file.length < 3)
    throw new BitslipError("bad-file", "a PRG file has a load address and then at least a byte");
  const origin = file[0] | (file[1] << 8);
  const bytes = file.slice(2);
  if (origin + bytes.length <= 0x10000) return { origin, bytes, symbols: new Map(), lines: new Map() };
  throw new BitslipError("bad-file", `its ${bytes.length} bytes from $${hex(origin, 4)} would pass the end of memory`);
}
