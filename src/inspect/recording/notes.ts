/**
 * The notes that bitslip adds to a recording, each a line such as "# seed 7". Those after the greeting say what it was
 * made with. "# replies" is a running checksum of what the drive answered, which shows when a replay has gone astray.
 */
import { hex, latin1Bytes } from "../../base/bytes.js";
import { crc32 } from "../../base/crc32.js";
import type { Disk } from "../../disk/disk.js";
import { hashOf } from "../../disk/track-hash.js";
import type { Extras } from "../../systems/system.js";

export interface Notes {
  via?: string;
  seed?: string;
  disk?: string;
  /** The drive's: "ours", or its CRC-32. */
  rom?: string;
  /** How a host's own µPD765 or WD177x was built, as JSON. */
  board?: string;
  /** A 1541's extras: the addresses of its RAM expansions, and "parallel". */
  ram?: string;
  cable?: string;
  replies?: string;
}

export function parseNote(text: string): Notes {
  if (text.startsWith("# board {")) return { board: text.slice("# board ".length) };
  const [, name, value] =
    /^# (via|disk|rom|cable|replies|seed(?= \d{1,10}\s*$)|ram(?= [\d,]+\s*$)) ([\w,]+)\s*$/.exec(text) ?? [];
  return name ? { [name]: value } : {};
}

export function diskNote(disk: Disk | undefined): string {
  if (!disk) return "none";
  const tracks = disk.positions().flatMap(({ track, head }) => {
    const content = disk.track(track, head);
    return content ? [track, head, hashOf(content)] : [];
  });
  return hex(crc32(latin1Bytes(tracks.join())), 8);
}

export function extrasNotes({ extraRam, parallelCable }: Extras): Notes {
  return { ...(extraRam?.length && { ram: extraRam.join() }), ...(parallelCable && { cable: "parallel" }) };
}

export function extrasOfNotes({ ram, cable }: Notes): Extras {
  return { ...(ram && { extraRam: ram.split(",").map(Number) }), ...(cable === "parallel" && { parallelCable: true }) };
}

export const romNote = (rom: Uint8Array | undefined): string => (rom ? hex(crc32(rom), 8) : "ours");

/** One step of FNV-1a. */
export const withReply = (sum: number, reply: number): number => Math.imul(sum ^ reply, 0x01000193);

export const FIRST_SUM = 0x811c9dc5 | 0;

export const repliesNote = (sum: number): string => hex(sum >>> 0, 8);
