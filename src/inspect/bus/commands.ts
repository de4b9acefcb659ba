/** The commands of Commodore's DOS, and the jobs of its queue, as far as a debugger must tell them apart. */
import { latin1Bytes } from "../../base/bytes.js";

export const JOB_NAMES: readonly string[] = ["read", "write", "verify", "seek", "bump", "jump", "execute"];

export const jobName = (code: number): string => JOB_NAMES[(code >> 4) & 7];

/** The shortest spelling of a command, such as "B-E" for "BLOCK-EXECUTE:2 0 18 1", or "U1" for "UA". */
export function commandName(text: string): string {
  if (text[0] === "U" && text.length > 1) return `U${String.fromCharCode(0x30 | (text.charCodeAt(1) & 0x0f))}`;
  const dash = text[0] === "M" || text[0] === "B" ? text.indexOf("-") : -1;
  return dash > 0 ? `${text[0]}-${text.charAt(dash + 1)}` : text.charAt(0);
}

/** What follows M-W, M-R or M-E; undefined for any other command. */
export function memoryOperands(text: string): { address: number; rest: string } | undefined {
  if (!/^M-[WRE]../s.test(text)) return undefined;
  return { address: text.charCodeAt(3) | (text.charCodeAt(4) << 8), rest: text.slice(5) };
}

/** The bytes that an M-W stores. */
export function writtenBytes(rest: string): Uint8Array {
  return latin1Bytes(rest.slice(1, 1 + rest.charCodeAt(0)));
}
