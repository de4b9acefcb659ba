/** What a file that a user brings to the debugger is. */
import { extensionOf, type NamedFile, unpack } from "../base/archive.js";
import { BitslipError } from "../base/error.js";
import type { Disk } from "../disk/disk.js";
import { type OpenOptions, openDisk } from "../formats/open.js";
import type { Program } from "../mos6502/assembler.js";
import { programOfPrg } from "../mos6502/prg.js";
import { decodeSource } from "../mos6502/source-text.js";
import { openSongs, resemblesSong } from "../sound/open.js";
import type { SongFile } from "../sound/song.js";
import { ROMS } from "../systems/choose.js";
import { holdsChipOf, isRom } from "../systems/find-roms.js";
import { sourceOf } from "./recording/pieces.js";
import { isRecording } from "./recording/recording.js";

export type Identified =
  | { readonly kind: "disk"; readonly disk: Disk }
  | { readonly kind: "songs"; readonly file: SongFile }
  /** The file, or a zip's files, of which some are ROMs or their chips. */
  | { readonly kind: "roms"; readonly files: readonly NamedFile[] }
  | { readonly kind: "recording" }
  | { readonly kind: "source"; readonly text: string }
  | { readonly kind: "binary"; readonly program: Program };

const SOURCE_EXTENSIONS = ["s", "asm", "a65", "s65", "inc"];

/** Several files are one capture. A file that is none of these gets the error that it would get as a disk. */
export function identify(files: readonly NamedFile[], options: OpenOptions = {}): Identified {
  const [{ name, bytes }] = files;
  const extension = files.length === 1 ? extensionOf(name) : "";
  if (SOURCE_EXTENSIONS.includes(extension)) return { kind: "source", text: decodeSource(bytes) };
  if (extension === "prg") return { kind: "binary", program: programOfPrg(bytes) };
  if (isRecording(sourceOf(bytes))) return { kind: "recording" };
  try {
    return { kind: "disk", disk: openDisk(files, options) };
  } catch (error) {
    if (!(error instanceof BitslipError) || files.length > 1) throw error;
    const inside = unpack(files[0], options.entry);
    const holdsRom = (file: NamedFile): boolean => ROMS.some((rom) => isRom(rom, file.bytes) || holdsChipOf(rom, file));
    if (inside.some(holdsRom)) return { kind: "roms", files: inside };
    if (error.code === "unknown-format" && inside.some(resemblesSong))
      return { kind: "songs", file: openSongs(bytes, { name, entry: options.entry }) };
    throw error;
  }
}
