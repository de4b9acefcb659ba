/** D81: the blocks of a 1581's disk, of 80 to 83 tracks. */
import { concatBytes, hasText } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import { Disk } from "../../disk/disk.js";
import { RESULT_CODES, SECTOR_BYTES, statusOfResult } from "../../encodings/commodore/layout.js";
import {
  areBlocks,
  BLOCKS_A_SIDE,
  BLOCKS_A_TRACK,
  blocksOfSectors,
  CYLINDERS,
  encodeSide,
  HEADER_TRACK,
  isHeaderBlock,
  isInLayout,
  MOST_CYLINDERS,
  otherSide,
  type PhysicalSector,
  SECTORS_A_SIDE,
  sectorsOfBlocks,
  TURN_CELLS,
} from "../../encodings/commodore/mfm-1581.js";
import { compareStatus, type Sector, type SectorStatus } from "../../encodings/encoding.js";
import { IBM_MFM } from "../../encodings/mfm/ibm.js";
import { Certainty, type Format, Losses, nameTracks, type Written } from "../format.js";
import { metadataWarnings } from "../notes.js";
import { addIbmLosses, ibmSectorsOf } from "../sectors/ibm-sectors.js";
import { type Block, BlockLayout, fileOf } from "./block-image.js";
import { isUnbuilt, keptImage, unbuiltWarning } from "./d64.js";
import { isD81 } from "./is-d81.js";

const LAYOUT = new BlockLayout("D81", () => BLOCKS_A_TRACK, [CYLINDERS, 81, 82, MOST_CYLINDERS], MOST_CYLINDERS);
const HEADER_OFFSET = LAYOUT.bytesOfTracks(HEADER_TRACK - 1);

export const D81: Format = {
  id: "d81",
  name: "D81",
  extensions: ["d81"],
  sectorExtension: "d81",
  media: ["mfm"],
  isBare: true,
  wholeTracks: true,
  yieldsInZips: true,
  sniff(bytes) {
    if (hasHeader(bytes)) return Certainty.content;
    // Mac, Atari ST and Acorn disks have these sizes too, so the size counts only beside the name.
    return Math.min(LAYOUT.imageOf(bytes)?.certainty ?? Certainty.none, Certainty.near) as Certainty;
  },
  read,
  write,
  writeSectors(sectors, disk) {
    const losses = new Losses();
    const blocks = areBlocks(sectors) ? sectors : blocksOf(sectors, disk, losses);
    return { bytes: fileOf(LAYOUT.imageOfSectors(blocks)), losses: losses.list() };
  },
};

/** Another format of IBM sectors, made to take a 1581's blocks too, and to say how it differs from a D81. */
export function takingBlocks(format: Format): Format {
  const { writeSectors } = format;
  if (!writeSectors || format === D81) return format;
  return {
    ...format,
    writeSectors(sectors, disk) {
      // An FM disk may have 256-byte sectors too, but never 40 on a track of double density.
      const isOf1581 = !disk.highDensity && areBlocks(sectors);
      const written = writeSectors(isOf1581 ? sectorsOfBlocks(sectors) : sectors, disk);
      if (!isOf1581 && !isD81(disk)) return written;
      const warning = "a 1581's order of sides and their IDs, as a D81 would: each track's blocks 20-39 come first";
      return { ...written, warnings: [...(written.warnings ?? []), warning] };
    },
  };
}

/** Directory art changes any one of the marks, so the header's first bytes or both the others will do. */
function hasHeader(bytes: Uint8Array): boolean {
  const header = bytes.subarray(HEADER_OFFSET);
  const marks = [
    isHeaderBlock(header),
    hasText(header, 0x18, "\xa03D"),
    hasText(header, SECTOR_BYTES, "\x28\x02D\xbb"),
  ];
  return (marks[0] && header[3] === 0) || marks.filter(Boolean).length >= 2;
}

function read(bytes: Uint8Array): Disk {
  const image = LAYOUT.parse(bytes);
  const disk = new Disk({ medium: "mfm" });
  disk.kept = LAYOUT.keptOf(image);
  disk.warnings.push(...image.warnings);
  const [unbuilt, shared]: number[][] = [[], []];
  for (let track = 1; track <= image.trackCount; track++) {
    for (const side of [0, 1]) {
      const blocks = LAYOUT.blocksOf(image, track).slice(side * BLOCKS_A_SIDE, (side + 1) * BLOCKS_A_SIDE);
      const statuses = blocks.map(({ code }) => statusOf(code));
      if (isUnbuilt(statuses)) unbuilt.push(track);
      if (statuses.some((status, i) => (status ?? "good") !== (statuses[i ^ 1] ?? "good"))) shared.push(track);
      disk.load(track - 1, otherSide(side), () => encodeSide(track - 1, side, paired(blocks)));
    }
  }
  disk.warnings.push(...unbuiltWarning(unbuilt));
  if (shared.length > 0)
    disk.warnings.push(
      `error bytes on ${nameTracks(shared)} differ for two blocks that share a sector; both get the worse error`,
    );
  return disk;
}

/** An MFM ID has no disk ID in it, so that cannot be wrong. */
function statusOf(code: number): SectorStatus | undefined {
  return code === RESULT_CODES["wrong-id"] ? undefined : statusOfResult(code);
}

function paired(blocks: readonly Block[]): PhysicalSector[] {
  return Array.from({ length: SECTORS_A_SIDE }, (_, index) => {
    const halves = blocks.slice(2 * index, 2 * index + 2);
    const [status] = halves.map(({ code }) => statusOf(code) ?? "good").sort(compareStatus);
    return { data: concatBytes(halves.map(({ data }) => data)), status };
  });
}

function write(disk: Disk): Written {
  const kept = keptImage(disk, D81.id, LAYOUT);
  const losses = new Losses();
  const sectors = kept ? IBM_MFM.sectors(disk) : ibmSectorsOf(disk, D81.name);
  const image = LAYOUT.imageOfSectors(blocksOf(sectors, disk, losses), Math.max(kept?.trackCount ?? 0, CYLINDERS));
  for (const { track, head } of disk.positions()) {
    const first = otherSide(head) * BLOCKS_A_SIDE;
    if (kept && track < kept.trackCount && !disk.isWritten(track, head))
      LAYOUT.restore(image, kept, track + 1, first, first + BLOCKS_A_SIDE);
  }
  // The error bytes hold what is bad or missing, so no sectors are given.
  const recording = {
    cylinders: image.trackCount,
    cellCount: TURN_CELLS,
    modulation: "mfm",
    swapsHeads: true,
  } as const;
  addIbmLosses(disk, [], recording, losses);
  return { bytes: fileOf(image, kept?.errors !== undefined), losses: losses.list(), warnings: metadataWarnings(disk) };
}

/** The blocks in the physical sectors of a disk. */
function blocksOf(sectors: readonly Sector[], disk: Disk, losses: Losses): Sector[] {
  const hasPlace = (sector: Sector): boolean => isInLayout(sector) && sector.track < LAYOUT.most;
  const [held, others] = [true, false].map((wanted) => sectors.filter((sector) => hasPlace(sector) === wanted));
  for (const { track, data } of others) if (data) losses.add("sectors outside a 1581's layout", track);
  if (others.some(({ data }) => data) && !held.some(({ data }) => data))
    throw new BitslipError("unsupported", "D81 holds a 1581's sectors of 512 bytes, and this disk has none: use .imd");
  const hasHeaderUnder = (side: number): boolean =>
    held.some(
      ({ track, head, sector, data }) =>
        track === HEADER_TRACK - 1 && head === side && sector === 1 && data && isHeaderBlock(data),
    );
  // A tool that knows only a PC's order of sides may have laid the disk out.
  const isTurned = !isD81(disk) && hasHeaderUnder(0) && !hasHeaderUnder(1);
  if (isTurned) losses.add("that its sides lie under the other heads than a 1581's");
  return blocksOfSectors(held, isTurned ? 0 : 1);
}
