/** What a file that a user brings to the debugger is. */
import { extensionOf, type NamedFile, unpack } from "../base/archive.js";
import { BitslipError } from "../base/error.js";
import type { Disk } from "../disk/disk.js";
import { type OpenOptions, openDisk } from "../formats/open.js";
import { decodeSource } from "../mos6502/source-text.js";
import { openSongs, resemblesSong } from "../sound/open.js";
import type { SongFile } from "../sound/song.js";
import { ROMS } from "../systems/choose.js";
import { isRom } from "../systems/find-roms.js";

export type Identified =
  | { readonly kind: "disk"; readonly disk: Disk }
  | { readonly kind: "songs"; readonly file: SongFile }
  | { readonly kind: "rom"; readonly rom: string; readonly name: string; readonly bytes: Uint8Array }
  | { readonly kind: "source"; readonly text: string }
  | { readonly kind: "binary"; readonly origin: number; readonly bytes: Uint8Array };

const SOURCE_EXTENSIONS = ["s", "asm", "a65", "s65", "inc"];

/** Several files are one capture. A file that is none of these gets the error that it would get as a disk. */
export function identify(files: readonly NamedFile[], options: OpenOptions = {}): Identified {
  const [{ name, bytes }] = files;
  const extension = files.length === 1 ? extensionOf(name) : "";
  if (SOURCE_EXTENSIONS.includes(extension)) return { kind: "source", text: decodeSource(bytes) };
  if (extension === "prg") {
    if (bytes.length < 3) throw new BitslipError("bad-file", "a PRG file has a load address and then at least a byte");
    return { kind: "binary", origin: bytes[0] | (bytes[1] << 8), bytes: bytes.subarray(2) };
  }
  try {
    return { kind: "disk", disk: openDisk(files, options) };
  } catch (error) {
    if (!(error instanceof BitslipError) || files.length > 1) throw error;
    const inside = unpack(files[0], options.entry);
    const rom = inside.length === 1 && ROMS.find((each) => isRom(each, inside[0].bytes));
    if (rom) return { kind: "rom", rom: rom.id, name: rom.name, bytes: inside[0].bytes };
    if (error.code === "unknown-format" && inside.some(resemblesSong))
      return { kind: "songs", file: openSongs(bytes, { name, entry: options.entry }) };
    throw error;
  }
}
