import { Gunzip, unzipSync } from "fflate";
import { concatBytes, hasText } from "./bytes.js";
import { crc32 } from "./crc32.js";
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
  let member = { crc: 0, byteCount: 0 };
  const stream = new Gunzip((piece) => {
    byteCount += piece.length;
    checkFileSize("the unpacked file", byteCount);
    member = { crc: crc32(piece, member.crc), byteCount: member.byteCount + piece.length };
    pieces.push(piece);
  });
  stream.onmember = (offset) => {
    checkRecorded(bytes.subarray(0, offset), member.crc, member.byteCount);
    member = { crc: 0, byteCount: 0 };
  };
  try {
    for (let offset = 0; offset < bytes.length; offset += PIECE_BYTES) {
      stream.push(bytes.subarray(offset, offset + PIECE_BYTES), offset + PIECE_BYTES >= bytes.length);
    }
  } catch (error) {
    // Padding after the last member fails here too; its CRC tells the two apart.
    if (error instanceof BitslipError || byteCount === 0) throw error;
  }
  checkRecorded(bytes, member.crc, member.byteCount);
  return { name: name.replace(/\.gz$/i, ""), bytes: concatBytes(pieces) };
}

function unzip(bytes: Uint8Array): NamedFile[] {
  let byteCount = 0;
  const files = unzipSync(bytes, {
    filter: ({ name, size, originalSize }) => {
      if (CLUTTER.test(name)) return false;
      byteCount += Math.max(size, originalSize);
      checkFileSize("the unpacked zip", byteCount);
      return true;
    },
  });
  return Object.entries(files).map(([name, content]) => {
    checkRecorded(bytes, crc32(content));
    return { name, bytes: content };
  });
}

/** fflate neither checks CRCs nor gives them out. Both formats keep them near the end, so look for these there. */
function checkRecorded(archive: Uint8Array, ...words: number[]): void {
  const view = new DataView(archive.buffer, archive.byteOffset, archive.length);
  for (let at = archive.length - 4 * words.length; at >= 0; at--) {
    if (view.getUint32(at, true) === words[0] && words.every((word, i) => view.getUint32(at + 4 * i, true) === word))
      return;
  }
  throw new Error("its CRC does not match");
}
