/** A 400K or 800K disk to and from its 512-byte blocks, which is what every sector image of one holds. */
import { Disk } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import type { Sector } from "../../encodings/encoding.js";
import { tallySides, tallyTrack } from "../../encodings/mac/decode.js";
import { DATA_BYTES, LISA_FORMAT, TAG_BYTES, TWO_SIDED } from "../../encodings/mac/fields.js";
import { macTrack } from "../../encodings/mac/layout.js";
import { sectorsOfSides, usualFormat } from "../../encodings/mac/tally.js";
import { CYLINDERS, firstBlock, SECTORS_A_SIDE } from "../../encodings/mac/zones.js";
import { type Extent, extentOf } from "../extent.js";
import { hasProdosVolume } from "../file-systems.js";
import { Losses } from "../format.js";

export const BYTES_A_SIDE = SECTORS_A_SIDE * DATA_BYTES;
/** Transfers and archivers pad a file to a whole number of their own blocks. */
const MAX_PADDING_BYTES = 8192;

export interface BlockOptions {
  /** 12 bytes a block. Any that are missing are zeros. */
  tags?: Uint8Array;
  /** The format nibble, less its bit for two sides. */
  format?: number;
  writeProtected?: boolean;
}

export interface Blocks {
  readonly data: Uint8Array;
  readonly tags: Uint8Array;
  /** The format nibble of the address fields, if any could be read. */
  readonly format?: number;
  /** What an image of blocks and tags does not hold. */
  readonly losses: string[];
}

/** The image of a one-sided or a two-sided disk that the file could be. `volumeBytes` rules out one that is too small. */
export function blockExtent(bytes: Uint8Array, volumeBytes = 0): Extent | undefined {
  const sides = bytes.length > BYTES_A_SIDE + MAX_PADDING_BYTES || volumeBytes > BYTES_A_SIDE ? 2 : 1;
  const size = sides * BYTES_A_SIDE;
  // The disk counts as one track, and the most padding as a second.
  const bytesOf = (count: number): number => (count > 1 ? size + MAX_PADDING_BYTES + 1 : count * size);
  return extentOf(bytes, { bytesOf, usual: [1], most: 1 });
}

/** `data` is 400K or 800K. */
export function diskOfBlocks(data: Uint8Array, options: BlockOptions = {}): Disk {
  const { tags = new Uint8Array(0), writeProtected } = options;
  const disk = new Disk({ medium: "apple-3.5", writeProtected });
  const sides = data.length / BYTES_A_SIDE;
  const format = (sides === 2 ? TWO_SIDED : 0) | (options.format ?? (hasProdosVolume(data) ? 4 : 2));
  for (let cylinder = 0; cylinder < CYLINDERS; cylinder++) {
    for (let head = 0; head < sides; head++) {
      const part = (bytes: Uint8Array, size: number, sector: number): Uint8Array =>
        bytes.subarray((firstBlock(cylinder, head, sides) + sector) * size).subarray(0, size);
      disk.load(cylinder, head, () =>
        macTrack(cylinder, head, format, (sector) => ({
          tags: part(tags, TAG_BYTES, sector),
          data: part(data, DATA_BYTES, sector),
        })),
      );
    }
  }
  return disk;
}

/** The blocks of `sectors`, which were read from `disk`; or, without them, those of the disk itself. */
export function blocksOf(disk: Disk, sectors?: readonly Sector[]): Blocks {
  if (sectors) {
    const losses = sectors.some(({ data, tags }) => data && !tags) ? ["the MFM sectors"] : [];
    return { ...pack(sectors), format: tallyTrack(disk, 0, 0).format, losses };
  }
  const tallies = tallySides(disk);
  const found = sectorsOfSides(tallies);
  const blocks = pack(found);
  const sides = blocks.data.length / BYTES_A_SIDE;
  const losses = new Losses();
  for (const { track, status } of found) if (status !== "good") losses.add("the bad sectors", track);
  for (const { track, head } of disk.positions()) {
    const content = disk.track(track, head);
    if (!content) continue;
    const tally = tallies[head][track];
    if (!tally) losses.add("what lies beyond the 80 cylinders", track);
    else if (head >= sides) {
      if (tally.format !== undefined) losses.add("the sectors of the upper side", track);
    } else {
      if (tally.hasStrangers) losses.add("the sectors with odd numbers in their headers", track);
      if (asCells(content).weak) losses.add("the weak bits", track);
    }
  }
  return { ...blocks, format: usualFormat(tallies[0]), losses: losses.list() };
}

/** For a format with no room for tags, nor for the format nibble. */
export function lossesWithoutTags({ tags, format = 0, losses: own }: Blocks): string[] {
  const losses = (format & ~TWO_SIDED) === LISA_FORMAT ? [...own, "the format nibble that marks a Lisa's disk"] : own;
  let tagged = 0;
  for (let at = 0; at < tags.length; at += TAG_BYTES) tagged += Number(tags.subarray(at, at + TAG_BYTES).some(Boolean));
  return tagged > 0 ? [...losses, `the tags of ${tagged} ${tagged === 1 ? "sector" : "sectors"}`] : losses;
}

function pack(sectors: readonly Sector[]): Pick<Blocks, "data" | "tags"> {
  const sides = sectors.some(({ head }) => head === 1) ? 2 : 1;
  const data = new Uint8Array(sides * BYTES_A_SIDE);
  const tags = new Uint8Array(sides * SECTORS_A_SIDE * TAG_BYTES);
  for (const sector of sectors) {
    const block = firstBlock(sector.track, sector.head, sides) + sector.sector;
    // Only a 3.5-inch GCR sector has tags, and a place here.
    if (!sector.data || !sector.tags) continue;
    data.set(sector.data, block * DATA_BYTES);
    tags.set(sector.tags, block * TAG_BYTES);
  }
  return { data, tags };
}
