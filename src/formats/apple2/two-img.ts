/** 2MG: a 64-byte header before a DOS-order, ProDOS-order or nibble image, then a comment and its maker's own data. */

import { concatBytes, FileView, hasText, latin1Bytes, latin1Text } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { DEFAULT_VOLUME } from "../../encodings/apple2/fields.js";
import { apple2Sectors } from "../../encodings/apple2/index.js";
import { FIVE_AND_THREE, SIX_AND_TWO } from "../../encodings/apple2/schemes.js";
import type { Sector } from "../../encodings/encoding.js";
import { cutShort } from "../extent.js";
import { Certainty, type Format, Losses, type Written } from "../format.js";
import { blockExtent, blocksOf, diskOfBlocks, lossesWithoutTags } from "../mac/blocks.js";
import { addMetadataLosses, sectorsAndLosses } from "./losses.js";
import { diskOfNibbles, nibbleExtent, nibbleImageOf } from "./nib.js";
import { diskOfImage, extent525, imageOfSectors } from "./sector-image.js";
import { DOS_ORDER, hasBlockDirectory, PRODOS_ORDER, trackBytes } from "./sector-order.js";

const NAME = "2MG";
const MAGIC = "2IMG";
const HEADER_BYTES = 64;
const BLOCK_BYTES = 512;
const At = {
  creator: 4,
  sizes: 8,
  kind: 0xc,
  flags: 0x10,
  blocks: 0x14,
  data: 0x18,
  comment: 0x20,
  own: 0x28,
} as const;
const Kind = { dos: 0, prodos: 1, nibbles: 2 } as const;
const LOCKED = 2 ** 31;
const HAS_VOLUME = 0x100;
const VERSION = 1;
const OUR_CREATOR = "BSLP";

interface Parts {
  readonly creator: string;
  readonly kind: number;
  readonly flags: number;
  readonly data: Uint8Array;
  readonly comment: Uint8Array;
  readonly own: Uint8Array;
}

function parse(bytes: Uint8Array, warnings: string[] = []): Parts {
  const file = new FileView(NAME, bytes, "little-endian");
  if (!hasText(bytes, 0, MAGIC)) file.fail(0, `expected "${MAGIC}"`);
  const field = (at: number): number => file.u32(at, "header");
  const kind = field(At.kind);
  if (kind > Kind.nibbles) file.fail(At.kind, `expected an image kind from 0 to 2, not ${kind}`);
  const extra = (at: number, what: string): Uint8Array => {
    const part = bytes.subarray(field(at), field(at) && field(at) + field(at + 4));
    if (field(at) > 0 && part.length < field(at + 4)) warnings.push(`the file ends within its ${what}`);
    return part;
  };
  // Some makers leave the length at 0.
  const length = field(At.data + 4) || field(At.blocks) * BLOCK_BYTES;
  const start = field(At.data) || HEADER_BYTES;
  const missing = start + length - bytes.length;
  const data = new Uint8Array(missing > 0 && missing < length / 4 ? length : 0);
  if (data.length > 0) {
    data.set(bytes.subarray(start));
    warnings.push(cutShort(missing));
  }
  return {
    creator: latin1Text(bytes.subarray(At.creator, At.creator + 4)),
    kind,
    flags: field(At.flags),
    data: data.length > 0 ? data : file.slice(start, length, "disk data"),
    comment: extra(At.comment, "comment"),
    own: extra(At.own, "maker's data"),
  };
}

function diskOfParts({ kind, flags, data }: Parts): Disk {
  const order = kind === Kind.dos ? DOS_ORDER : PRODOS_ORDER;
  const small = kind === Kind.nibbles ? nibbleExtent(data) : extent525(data, trackBytes(order));
  const extent = small ?? (kind === Kind.nibbles ? undefined : blockExtent(data));
  // The header states the length, so one that is far off is that of some other kind of disk.
  if (!extent || (!small && extent.certainty < Certainty.near))
    throw new BitslipError("unsupported", `${NAME}: its ${data.length} bytes are not a 140K, 400K or 800K floppy disk`);
  const image = extent.data();
  const disk = !small
    ? diskOfBlocks(image)
    : kind === Kind.nibbles
      ? diskOfNibbles(image)
      : diskOfImage(image, order, volumeOf(flags));
  disk.warnings.push(...extent.warnings);
  return disk;
}

const volumeOf = (flags: number): number => (flags & HAS_VOLUME ? flags & 0xff : DEFAULT_VOLUME);

interface Body {
  readonly kind: number;
  readonly data: Uint8Array;
  readonly volume?: number;
}

/** Keeps the source's order; else takes the one that the file system counts in. */
function sectorBody(sectors: readonly Sector[], old: Parts | undefined, volume?: number): Body {
  const blocks = imageOfSectors(sectors, PRODOS_ORDER);
  if (old ? old.kind === Kind.prodos : hasBlockDirectory(blocks, PRODOS_ORDER))
    return { kind: Kind.prodos, data: blocks, volume };
  return { kind: Kind.dos, data: imageOfSectors(sectors, DOS_ORDER), volume };
}

function bodyOf525(disk: Disk, old: Parts | undefined, losses: Losses): Body {
  const [sixteen, thirteen] = [SIX_AND_TWO, FIVE_AND_THREE].map(
    (scheme) => apple2Sectors(scheme, disk).filter(({ status }) => status !== "no-header").length,
  );
  if (old?.kind === Kind.nibbles || thirteen > sixteen) {
    return { kind: Kind.nibbles, data: nibbleImageOf(disk, old?.kind === Kind.nibbles ? old.data : undefined, losses) };
  }
  const { sectors, volumes } = sectorsAndLosses(disk, SIX_AND_TWO, losses);
  if (volumes.length > 1) losses.add(`all volume numbers but ${volumes[0]}`);
  return sectorBody(sectors, old, volumes[0]);
}

function write(disk: Disk, sectors?: readonly Sector[]): Written {
  const old = disk.format === TWO_IMG.id && disk.kept ? parse(disk.kept) : undefined;
  const losses = new Losses();
  let body: Body;
  if (disk.medium === "apple-3.5") {
    const blocks = blocksOf(disk, sectors);
    for (const loss of lossesWithoutTags(blocks)) losses.add(loss);
    body = { kind: Kind.prodos, data: blocks.data };
  } else body = sectors ? sectorBody(sectors, old) : bodyOf525(disk, old, losses);
  if (!sectors) addMetadataLosses(disk, losses, "comment");

  const oldFlags = (old?.flags ?? 0) % LOCKED;
  const { kind, data, volume = volumeOf(oldFlags) } = body;
  const flags = volume === volumeOf(oldFlags) ? oldFlags : HAS_VOLUME | volume;
  const text = disk.metadata.get("comment") ?? "";
  const comment = old && text === textOf(old.comment) ? old.comment : new TextEncoder().encode(text);
  const parts = [data, comment, old?.own ?? new Uint8Array(0)];
  const header = new DataView(new ArrayBuffer(HEADER_BYTES));
  const put = (at: number, value: number): void => header.setUint32(at, value, true);
  put(At.sizes, HEADER_BYTES | (VERSION << 16));
  put(At.kind, kind);
  put(At.flags, flags + (disk.writeProtected ? LOCKED : 0));
  put(At.blocks, kind === Kind.prodos ? data.length / BLOCK_BYTES : 0);
  let offset = HEADER_BYTES;
  for (const [i, at] of [At.data, At.comment, At.own].entries()) {
    put(at, parts[i].length > 0 ? offset : 0);
    put(at + 4, parts[i].length);
    offset += parts[i].length;
  }
  const bytes = concatBytes([new Uint8Array(header.buffer), ...parts]);
  bytes.set(latin1Bytes(MAGIC + (old?.creator ?? OUR_CREATOR)));
  return { bytes, losses: losses.list() };
}

const textOf = (comment: Uint8Array): string => new TextDecoder().decode(comment);

export const TWO_IMG: Format = {
  id: "2mg",
  name: NAME,
  extensions: ["2mg", "2img"],
  media: ["apple-5.25", "apple-3.5"],
  wholeTracks: true,
  sniff: (bytes) => (hasText(bytes, 0, MAGIC) ? Certainty.magic : Certainty.none),

  read(bytes) {
    const warnings: string[] = [];
    const parts = parse(bytes, warnings);
    const disk = diskOfParts(parts);
    disk.kept = bytes;
    disk.writeProtected = parts.flags >= LOCKED;
    disk.warnings.push(...warnings);
    disk.metadata.set("creator", parts.creator);
    if (parts.comment.length > 0) disk.metadata.set("comment", textOf(parts.comment));
    return disk;
  },

  write: (disk) => write(disk),
  writeSectors: (sectors, disk) => write(disk, sectors),
};
