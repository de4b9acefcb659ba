/**
 * A zip's central directory, as PKWARE's APPNOTE describes it. fflate's own reader gives neither an entry's CRC nor
 * whether it is encrypted, so only the inflating is left to that.
 */
import { FileView, hasText, latin1Text } from "./bytes.js";
import { crc32 } from "./crc32.js";
import { BitslipError } from "./error.js";
import { type Allowance, damaged, inflate } from "./inflate.js";

const End = { entryCount: 10, directory: 16, size: 22, maxComment: 0xffff } as const;
const End64 = { locatorSize: 20, locatorTarget: 8, entryCount: 32, directory: 48 } as const;
// biome-ignore format: a table
const Central = { flags: 8, method: 10, crc: 16, packed: 20, unpacked: 24, lengths: 28, local: 42, size: 46 } as const;
const Local = { lengths: 26, size: 30 } as const;
const ENCRYPTED = 1;
const STORED = 0;
const DEFLATED = 8;
const ZIP64_EXTRA = 1;
/** In place of a number that the zip64 extra field has. */
const SEE_EXTRA = 0xffffffff;
// biome-ignore format: a table
const METHODS: Readonly<Record<number, string>> = {
  1: "Shrink", 6: "Implode", 9: "Deflate64", 12: "bzip2", 14: "LZMA", 93: "Zstandard", 95: "XZ", 98: "PPMd",
};

export interface ZipEntry {
  /** With forward slashes, and no leading "./" or "/". */
  readonly name: string;
  /** Unpacks it, each time. */
  read(allowance: Allowance): Uint8Array;
}

export function isZip(bytes: Uint8Array): boolean {
  return ["PK\x03\x04", "PK\x05\x06", "PK00PK\x03\x04"].some((magic) => hasText(bytes, 0, magic));
}

export function zipEntries(bytes: Uint8Array): ZipEntry[] {
  const file = new FileView("zip", bytes, "little-endian");
  const { entryCount, offset } = directoryOf(file);
  const entries: ZipEntry[] = [];
  for (let at = offset; entries.length < entryCount; ) {
    if (!hasText(bytes, at, "PK\x01\x02")) throw damaged("zip", `its directory breaks off at offset ${at}`);
    const [nameBytes, extraBytes, commentBytes] = [0, 2, 4].map((i) => file.u16(at + Central.lengths + i, "an entry"));
    const name = nameOf(file.slice(at + Central.size, nameBytes, "a name"));
    const extra = file.slice(at + Central.size + nameBytes, extraBytes, "an entry");
    const header = at;
    entries.push({ name, read: (allowance) => readEntry(file, header, extra, name, allowance) });
    at += Central.size + nameBytes + extraBytes + commentBytes;
  }
  return entries;
}

function u64(file: FileView, offset: number): number {
  return file.u32(offset, "a zip64 field") + 2 ** 32 * file.u32(offset + 4, "a zip64 field");
}

function directoryOf(file: FileView): { entryCount: number; offset: number } {
  const { bytes } = file;
  const earliest = Math.max(bytes.length - End.size - End.maxComment, 0);
  let end = bytes.length - End.size;
  while (end >= earliest && !(bytes[end] === 0x50 && hasText(bytes, end, "PK\x05\x06"))) end--;
  if (end < earliest) throw damaged("zip", "it has no directory at its end");
  const locator = end - End64.locatorSize;
  if (!hasText(bytes, locator, "PK\x06\x07"))
    return { entryCount: file.u16(end + End.entryCount, "the end"), offset: file.u32(end + End.directory, "the end") };
  const end64 = u64(file, locator + End64.locatorTarget);
  return { entryCount: u64(file, end64 + End64.entryCount), offset: u64(file, end64 + End64.directory) };
}

/** Many archivers write UTF-8 without the flag that says so. */
function nameOf(stored: Uint8Array): string {
  const utf8 = new TextDecoder().decode(stored);
  const name = utf8.includes("\ufffd") ? latin1Text(stored) : utf8;
  return name.replaceAll("\\", "/").replace(/^(\.{0,2}\/)+/, "");
}

function readEntry(file: FileView, header: number, extra: Uint8Array, name: string, allowance: Allowance): Uint8Array {
  const method = file.u16(header + Central.method, "an entry");
  const refusal = (problem: string): BitslipError =>
    new BitslipError("unsupported", `zip: ${name} is ${problem}, which bitslip does not undo; unpack it first`);
  if (file.u16(header + Central.flags, "an entry") & ENCRYPTED) throw refusal("encrypted");
  if (method !== STORED && method !== DEFLATED) throw refusal(`packed by ${METHODS[method] ?? `method ${method}`}`);

  const [byteCount, packedBytes, local] = widened(
    [Central.unpacked, Central.packed, Central.local].map((at) => file.u32(header + at, "an entry")),
    new FileView("zip", extra, "little-endian"),
  );
  if (!hasText(file.bytes, local, "PK\x03\x04")) throw damaged("zip", `${name} is not where its directory says`);
  const [nameBytes, extraBytes] = [0, 2].map((at) => file.u16(local + Local.lengths + at, name));
  const packed = file.slice(local + Local.size + nameBytes + extraBytes, packedBytes, name);
  allowance.spend(Math.max(byteCount, packedBytes), packedBytes);
  const bytes = method === STORED ? packed : inflate(packed, byteCount, allowance);
  if (crc32(bytes) === file.u32(header + Central.crc, "an entry")) return bytes;
  throw damaged("zip", `the CRC of ${name} does not match`);
}

function widened(numbers: readonly number[], extra: FileView): number[] {
  for (let at = 0; at + 4 <= extra.bytes.length; at += 4 + extra.u16(at + 2, "an extra field")) {
    if (extra.u16(at, "an extra field") !== ZIP64_EXTRA) continue;
    let taken = 0;
    return numbers.map((number) => (number === SEE_EXTRA ? u64(extra, at + 4 + 8 * taken++) : number));
  }
  return [...numbers];
}
