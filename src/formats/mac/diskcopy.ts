/** DiskCopy 4.2: an 84-byte header, the blocks, and then their tags. */
import { concatBytes, FileView, hasText, hex } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import type { Sector } from "../../encodings/encoding.js";
import { DATA_BYTES, LISA_FORMAT, TAG_BYTES, TWO_SIDED } from "../../encodings/mac/fields.js";
import { Certainty, type Format, type Written } from "../format.js";
import { metadataWarnings } from "../notes.js";
import { IMG, ibmDisk } from "../sectors/img.js";
import { type Blocks, blocksOf, diskOfBlocks } from "./blocks.js";
import { readName, writeName } from "./mac-roman.js";

const NAME = "DiskCopy 4.2";
const Header = { dataSize: 64, tagSize: 68, dataSum: 72, tagSum: 76, encoding: 80, format: 81, magic: 82, end: 84 };
export const MACBINARY_ID = "macbinary";
const MAGIC = "\x01\x00";
/** By the header's encoding byte. The first two are GCR, and the others MFM. */
const SIZES = [400 * 1024, 800 * 1024, 720 * 1024, 1440 * 1024];
/** What DiskCopy itself calls a disk whose name it does not know. */
const NO_NAME = "-not a Macintosh disk-";

export const DISKCOPY: Format = {
  id: "dc42",
  name: NAME,
  extensions: ["dc42", "image", "dc", "diskcopy"],
  media: ["apple-3.5", "mfm"],
  alsoNamed: ["img", "dsk"],
  wholeTracks: true,
  sniff(bytes) {
    if (bytes[0] >= Header.dataSize || !hasText(bytes, Header.magic, MAGIC)) return Certainty.none;
    const size = new FileView(NAME, bytes, "big-endian").u32(Header.dataSize, "the data size");
    if (SIZES.includes(size)) return Certainty.magic;
    return size > 0 && size % DATA_BYTES === 0 && size < bytes.length ? Certainty.near : Certainty.none;
  },
  read(bytes) {
    const disk = readDiskCopy(bytes);
    disk.kept = bytes;
    return disk;
  },
  write(disk) {
    const { warnings = [], ...written } = writeDiskCopy(disk, sourceOf(disk));
    const wrapper = disk.format === MACBINARY_ID ? ["the Finder header and resource fork of the MacBinary file"] : [];
    return { ...written, warnings: [...warnings, ...wrapper] };
  },
  writeSectors: (sectors, disk) => writeDiskCopy(disk, sourceOf(disk), sectors),
};

function sourceOf({ format, kept }: Disk): Uint8Array | undefined {
  return format === DISKCOPY.id ? kept : undefined;
}

export function readDiskCopy(bytes: Uint8Array): Disk {
  const file = new FileView(NAME, bytes, "big-endian");
  const header = file.slice(0, Header.end, "the header");
  if (!hasText(header, Header.magic, MAGIC)) file.fail(Header.magic, "expected the bytes 01 00 that end the header");
  const { data, tags } = partsOf(file);
  const encoding = SIZES.indexOf(data.length);
  if (encoding < 0) {
    const problem = `it holds ${data.length} bytes, which is not a 400K, 800K, 720K or 1440K disk`;
    throw new BitslipError("unsupported", `${NAME}, offset ${Header.dataSize}: ${problem}`);
  }
  const disk =
    encoding < 2
      ? diskOfBlocks(data, { tags, format: formatOf(header) })
      : ibmDisk(data, { cylinders: 80, heads: 2, sectors: encoding === 2 ? 9 : 18, sectorBytes: DATA_BYTES });
  const name = readName(header.subarray(0, Header.dataSize));
  if (name !== "" && name !== NO_NAME) disk.metadata.set("title", name);
  const verify = (what: string, offset: number, sum: number): void => {
    const stored = file.u32(offset, "a checksum");
    if (stored !== sum) disk.warnings.push(`the ${what} checksum is ${hex(stored, 8)}, but should be ${hex(sum, 8)}`);
  };
  verify("data", Header.dataSum, checksum(data));
  verify("tag", Header.tagSum, tagChecksum(tags));
  return disk;
}

/** The format nibble for the address fields, less its bit for two sides. Many writers leave junk in this byte. */
function formatOf(header: Uint8Array): number {
  const byte = header[Header.format];
  if ((byte & ~TWO_SIDED) === LISA_FORMAT) return LISA_FORMAT;
  return (byte & 0x1f) === 4 ? 4 : 2;
}

/** `source` is the DiskCopy file that the disk came from, if it did. */
export function writeDiskCopy(disk: Disk, source: Uint8Array | undefined, sectors?: readonly Sector[]): Written {
  const blocks = disk.medium === "mfm" ? mfmBlocksOf(disk, sectors) : blocksOf(disk, sectors);
  const { data, losses } = blocks;
  const old = source && partsOf(new FileView(NAME, source, "big-endian"));
  const encoding = SIZES.indexOf(data.length);
  const header = source?.slice(0, Header.end) ?? new Uint8Array(Header.end);
  const format = (blocks.format ?? formatOf(header)) & ~TWO_SIDED;
  if (old?.data.length !== data.length || format !== formatOf(header))
    header.set([encoding, (encoding === 0 ? 0 : TWO_SIDED) | format, 1, 0], Header.encoding);
  // Tags that the disk has no place for stay as the file had them, and a file without any stays so while it can.
  const keepsTags = old && (encoding >= 2 || (old.tags.length === 0 && !blocks.tags.some(Boolean)));
  const tags = keepsTags ? old.tags : blocks.tags;

  const nameField = header.subarray(0, Header.dataSize);
  const title = disk.metadata.get("title");
  if (!source || readName(nameField) !== (title ?? "")) writeName(nameField, title ?? NO_NAME);
  const view = new DataView(header.buffer);
  view.setUint32(Header.dataSize, data.length);
  view.setUint32(Header.tagSize, tags.length);
  view.setUint32(Header.dataSum, checksum(data));
  view.setUint32(Header.tagSum, tagChecksum(tags));
  return { bytes: concatBytes([header, data, tags]), losses, warnings: metadataWarnings(disk, ["title"]) };
}

function partsOf(file: FileView): Pick<Blocks, "data" | "tags"> {
  const data = file.slice(Header.end, file.u32(Header.dataSize, "the data size"), "blocks");
  return { data, tags: file.slice(Header.end + data.length, file.u32(Header.tagSize, "the tag size"), "tags") };
}

function mfmBlocksOf(disk: Disk, sectors: readonly Sector[] | undefined): Blocks {
  const image = sectors ? IMG.writeSectors?.(sectors, disk) : IMG.write?.(disk, {});
  if (!image || SIZES.indexOf(image.bytes.length) < 2) {
    throw new BitslipError("unsupported", `${NAME} holds an MFM disk only if it is 720K or 1440K: use .img`);
  }
  return { data: image.bytes, tags: new Uint8Array(0), losses: [...image.losses] };
}

function checksum(bytes: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i + 1 < bytes.length; i += 2) {
    sum = (sum + ((bytes[i] << 8) | bytes[i + 1])) | 0;
    sum = (sum >>> 1) | (sum << 31);
  }
  return sum >>> 0;
}

/** DiskCopy leaves out the first block's tags. */
function tagChecksum(tags: Uint8Array): number {
  return checksum(tags.subarray(TAG_BYTES));
}
