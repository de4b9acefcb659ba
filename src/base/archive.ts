import { Gunzip, unzipSync } from "fflate";
import { concatBytes, hasText } from "./bytes.js";
import { BitslipError } from "./error.js";
import { checkFileSize } from "./limits.js";

export interface NamedFile {
  /** Only a hint, for formats that content cannot tell apart. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** Deflate expands about 1,000 times at most, so a piece this size cannot far overshoot the limit. */
const PIECE_BYTES = 16 * 1024;
const MAX_NESTING = 3;
/** What archivers and people pack beside an image. */
const CLUTTER =
  /(^|\/)(__MACOSX\/|\.|thumbs\.db$|desktop\.ini$|(read[ _-]?me|licen[cs]e|copying)(\.(1st|me))?$)|\/$|\.(txt|md|nfo|diz|doc|rtf|pdf|html?|url|xml|json|log|png|jpe?g|gif|sfv|md5|sha1)$/i;

/** The files inside a gzip or zip, less clutter. Any other file comes back as it is. */
export function unpack(file: NamedFile, nesting = 0): NamedFile[] {
  checkFileSize("the file", file.bytes.length);
  const kind = hasText(file.bytes, 0, "\x1f\x8b\x08") ? "gzip" : hasText(file.bytes, 0, "PK\x03\x04") ? "zip" : "";
  if (kind === "" || nesting === MAX_NESTING) return [file];
  try {
    const inside = kind === "gzip" ? [gunzip(file)] : unzip(file.bytes);
    return inside.length === 1 ? unpack(inside[0], nesting + 1) : inside;
  } catch (error) {
    if (error instanceof BitslipError) throw error;
    throw new BitslipError("bad-file", `${kind}: the archive is damaged or cut off (${(error as Error).message})`);
  }
}

/** The lower-case extension, with no dot; empty if there is none. */
export function extensionOf(name: string): string {
  return /\.([^./\\]+)$/.exec(name)?.[1].toLowerCase() ?? "";
}

function gunzip({ name, bytes }: NamedFile): NamedFile {
  const pieces: Uint8Array[] = [];
  let byteCount = 0;
  const stream = new Gunzip((piece) => {
    byteCount += piece.length;
    checkFileSize("the unpacked file", byteCount);
    pieces.push(piece);
  });
  for (let offset = 0; offset < bytes.length; offset += PIECE_BYTES) {
    stream.push(bytes.subarray(offset, offset + PIECE_BYTES), offset + PIECE_BYTES >= bytes.length);
  }
  return { name: name.replace(/\.gz$/i, ""), bytes: concatBytes(pieces) };
}

function unzip(bytes: Uint8Array): NamedFile[] {
  let byteCount = 0;
  const files = unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      if (CLUTTER.test(name)) return false;
      byteCount += originalSize;
      checkFileSize("the unpacked zip", byteCount);
      return true;
    },
  });
  return Object.entries(files).map(([name, content]) => ({ name, bytes: content }));
}
