/**
 * MacBinary: a 128-byte header, then the data fork and the resource fork. Any image may come in it. A DiskCopy 4.2 file
 * is saved in it too, since a Mac opens one by its type.
 */
import { extensionOf, type NamedFile } from "../../base/archive.js";
import { concatBytes, FileView, latin1Bytes } from "../../base/bytes.js";
import type { Disk } from "../../disk/disk.js";
import type { Sector } from "../../encodings/encoding.js";
import { crc16 } from "../../encodings/mfm/crc.js";
import { Certainty, type Format, type Written } from "../format.js";
import { DISKCOPY, MACBINARY_ID, readDiskCopy, writeDiskCopy } from "./diskcopy.js";
import { readName, writeName } from "./mac-roman.js";

const NAME = "MacBinary";
const Header = { name: 1, type: 65, dataSize: 83, resourceSize: 87, secondSize: 120, version: 122, crc: 124, end: 128 };
const MAX_FILE_NAME = 31;
const VERSION_2 = 129;
const MAX_PADDING_BYTES = 1024;

export const MACBINARY: Format = {
  id: MACBINARY_ID,
  name: "DiskCopy 4.2 in MacBinary",
  extensions: ["bin"],
  media: DISKCOPY.media,
  wholeTracks: true,
  sniff: (bytes) => (hasHeader(bytes) ? DISKCOPY.sniff(bytes.subarray(forkOffset(bytes))) : Certainty.none),
  read(bytes) {
    const disk = readDiskCopy(partsOf(bytes).fork);
    disk.kept = bytes;
    return disk;
  },
  write: (disk) => writeMacBinary(disk),
  writeSectors: (sectors, disk) => writeMacBinary(disk, sectors),
};

/** The data fork, if the file is MacBinary: by the CRC of its header, or else by forks that add up to its size. */
export function forkOf({ name, bytes }: NamedFile): (NamedFile & { hasResources: boolean }) | undefined {
  if (!hasHeader(bytes)) return undefined;
  const file = new FileView(NAME, bytes, "big-endian");
  const [dataBytes, resourceBytes] = [Header.dataSize, Header.resourceSize].map((at) => file.u32(at, "a fork's size"));
  const offset = forkOffset(bytes);
  const spare = bytes.length - offset - padded(dataBytes) - padded(resourceBytes);
  const hasCrc = crc16(bytes.subarray(0, Header.crc), 0) === file.u16(Header.crc, "the CRC");
  if (dataBytes === 0 || !(hasCrc || (spare > -Header.end && spare <= MAX_PADDING_BYTES))) return undefined;
  const ownName = readName(bytes.subarray(Header.name, Header.type));
  const outerName = name.replace(/\.(bin|macbin)$/i, "");
  return {
    name: /^\w{2,5}$/.test(extensionOf(outerName)) ? outerName : ownName,
    bytes: bytes.subarray(offset, offset + dataBytes),
    hasResources: resourceBytes > 0,
  };
}

/** The first version has no magic number and no CRC: only three zeros and a name. */
function hasHeader(bytes: Uint8Array): boolean {
  const named = bytes[Header.name] > 0 && bytes[Header.name] < 64;
  return bytes.length >= Header.end && named && [0, 74, 82].every((offset) => bytes[offset] === 0);
}

function padded(size: number): number {
  return Math.ceil(size / Header.end) * Header.end;
}

function forkOffset(bytes: Uint8Array): number {
  return Header.end + padded((bytes[Header.secondSize] << 8) | bytes[Header.secondSize + 1]);
}

function partsOf(bytes: Uint8Array): { header: Uint8Array; fork: Uint8Array; rest: Uint8Array } {
  const file = new FileView(NAME, bytes, "big-endian");
  const offset = forkOffset(bytes);
  const fork = file.slice(offset, file.u32(Header.dataSize, "the data fork's size"), "data fork");
  return { header: bytes.slice(0, offset), fork, rest: bytes.subarray(offset + padded(fork.length)) };
}

function writeMacBinary(disk: Disk, sectors?: readonly Sector[]): Written {
  const old = disk.format === MACBINARY.id && disk.kept ? partsOf(disk.kept) : undefined;
  const { bytes: fork, ...notes } = writeDiskCopy(disk, old?.fork, sectors);
  const header = old?.header ?? newHeader(disk);
  const view = new DataView(header.buffer);
  view.setUint32(Header.dataSize, fork.length);
  if (header[Header.version] >= VERSION_2) view.setUint16(Header.crc, crc16(header.subarray(0, Header.crc), 0));
  const padding = new Uint8Array(padded(fork.length) - fork.length);
  return { bytes: concatBytes([header, fork, padding, old?.rest ?? new Uint8Array(0)]), ...notes };
}

function newHeader(disk: Disk): Uint8Array {
  const header = new Uint8Array(Header.end);
  writeName(header.subarray(Header.name, Header.name + 1 + MAX_FILE_NAME), disk.metadata.get("title") || "Untitled");
  header.set(latin1Bytes("dImgdCpy"), Header.type);
  header.set([VERSION_2, VERSION_2], Header.version);
  return header;
}
