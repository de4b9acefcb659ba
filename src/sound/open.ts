import { chooseEntry, extensionOf, type NamedFile, unpack } from "../base/archive.js";
import { BitslipError } from "../base/error.js";
import { checkArgument, optional, text } from "../base/state.js";
import { readContainer, resemblesContainer } from "./container.js";
import { checkFrameRate, type FrameRate, type SongFile } from "./song.js";
import { isVgm, readVgm } from "./vgm.js";

export interface OpenSongsOptions {
  /** The file's name. It only sharpens the message if the file is refused. */
  readonly name?: string;
  /** Which file of a zip that holds several. */
  readonly entry?: string;
  /** A container's frames a second, which the file does not record. Default: 60. */
  readonly rate?: FrameRate;
}

/** Whether the file is a song or was meant as one. */
export function resemblesSong({ name, bytes }: NamedFile): boolean {
  const extension = extensionOf(name);
  if (isVgm(bytes) || ["spf", "vgm", "vgz"].includes(extension)) return true;
  // A container has no signature, so a file that is named as something else must be a sound one.
  return resemblesContainer(bytes) && (["", "bin"].includes(extension) || isContainer(bytes));
}

function isContainer(bytes: Uint8Array): boolean {
  try {
    return readContainer(bytes, 60).songs.length > 0;
  } catch (error) {
    if (error instanceof BitslipError) return false;
    throw error;
  }
}

/** Opens a container or a VGM, plain, gzipped or in a zip. The content decides which it is. */
export function openSongs(bytes: Uint8Array, options: OpenSongsOptions = {}): SongFile {
  const rate = checkFrameRate(options.rate);
  const files = unpack({ name: options.name ?? "", bytes }, checkArgument("entry", options.entry, optional(text)));
  const found = files.length === 1 ? files : files.filter(resemblesSong);
  const names = found.map(({ name }) => name);
  if (found.length > 1) throw chooseEntry(`the archive holds ${found.length} song files`, names);
  if (found.length === 0) throw new BitslipError("unsupported", "the archive holds no song file that can be unpacked");
  const [file] = found;
  if (isVgm(file.bytes)) return readVgm(file.bytes);
  try {
    return readContainer(file.bytes, rate);
  } catch (error) {
    if (!(error instanceof BitslipError) || resemblesContainer(file.bytes) || extensionOf(file.name) === "spf") {
      throw error;
    }
    throw new BitslipError("unknown-format", `it does not begin with "Vgm ", and is no ${error.message}`);
  }
}
