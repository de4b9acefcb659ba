/** D64 and D71: the sectors of a 1541's disk, of 35 to 42 tracks, and those of both sides of a 1571's. */
import { Disk, type Position } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import { commodoreSectors, masterId } from "../../encodings/commodore/decode.js";
import { encodeTrack, firstSectorWithSkew } from "../../encodings/commodore/encode.js";
import {
  DIRECTORY_TRACK,
  LAST_TRACK,
  RESULT_CODES,
  SECTOR_BYTES,
  STANDARD_TRACKS,
  sectorCount,
  statusOfResult,
} from "../../encodings/commodore/layout.js";
import { isMfmTrack, mfmPositions } from "../../encodings/commodore/mfm-1571.js";
import { dosTrackOf, inDosTracks, positionOfDosTrack, secondSideSectors } from "../../encodings/commodore/sides.js";
import type { Sector, SectorStatus } from "../../encodings/encoding.js";
import { hasCbmDirectory, MAX_1541_BYTES } from "../file-systems.js";
import { Certainty, type Format, Losses, nameTracks, type Written } from "../format.js";
import { BlockLayout, fileOf, type Image } from "./block-image.js";
import { addGcrLosses, holdsRecording, isEmptyTrack } from "./gcr-losses.js";

export const X64_ID = "x64";
const BOTH_SIDES_TRACKS = 2 * STANDARD_TRACKS;

/** How the tracks of an image lie on the disk. */
interface Sides {
  readonly id: string;
  readonly heads: number;
  readonly layout: BlockLayout;
  positionOf(track: number): Position;
}

const ONE_SIDE: Sides = {
  id: "d64",
  heads: 1,
  layout: new BlockLayout("D64", sectorCount, [STANDARD_TRACKS, 40, LAST_TRACK], LAST_TRACK),
  positionOf: (track) => ({ track, head: 0 }),
};

const TWO_SIDES: Sides = {
  id: "d71",
  heads: 2,
  layout: new BlockLayout(
    "D71",
    (track) => sectorCount(positionOfDosTrack(track).track),
    [BOTH_SIDES_TRACKS],
    BOTH_SIDES_TRACKS,
  ),
  positionOf: positionOfDosTrack,
};

const BAM_OFFSET = ONE_SIDE.layout.bytesOfTracks(DIRECTORY_TRACK - 1);
const Bam = { doubleSided: BAM_OFFSET + 3, id: BAM_OFFSET + 0xa2 } as const;

export const D64: Format = {
  ...formatOf(ONE_SIDE),
  sniff(bytes) {
    const image = ONE_SIDE.layout.imageOf(bytes);
    const isCutOff = bytes.length < ONE_SIDE.layout.bytesOfTracks(STANDARD_TRACKS);
    return (image || isCutOff) && hasCbmDirectory(bytes) ? Certainty.content : (image?.certainty ?? Certainty.none);
  },
};

export const D71: Format = {
  ...formatOf(TWO_SIDES),
  sectorExtension: TWO_SIDES.id,
  yieldsInZips: true,
  sniff(bytes) {
    const certainty = TWO_SIDES.layout.imageOf(bytes)?.certainty ?? Certainty.none;
    const saysSo = bytes.length > MAX_1541_BYTES && bytes[Bam.doubleSided] > 0x7f;
    return (certainty >= Certainty.near || saysSo) && hasCbmDirectory(bytes) ? Certainty.content : certainty;
  },
};

function formatOf(sides: Sides): Omit<Format, "sniff"> {
  const { id } = sides;
  return {
    id,
    name: id.toUpperCase(),
    extensions: [id],
    media: ["commodore"],
    isBare: true,
    wholeTracks: true,
    read: (bytes) => read(bytes, sides),
    write: (disk) => write(disk, sides),
    writeSectors: (sectors, disk) => writeSectors(sectors, disk, sides),
  };
}

/** What the disk keeps of its file, if that was such an image, alone or behind an X64's header. */
export function keptImage({ format, kept }: Disk, id: string, layout: BlockLayout): Image | undefined {
  return (format === id || format === X64_ID) && kept ? layout.imageOf(kept) : undefined;
}

/** Whether no recording gives one surface these errors. Undefined is an error with no recorded form. */
export function isUnbuilt(statuses: readonly (SectorStatus | undefined)[]): boolean {
  const someWithoutSync = statuses.includes("no-sync") && statuses.some((status) => status !== "no-sync");
  return statuses.includes(undefined) || someWithoutSync;
}

export function unbuiltWarning(tracks: readonly number[]): string[] {
  if (tracks.length === 0) return [];
  return [
    `error bytes on ${nameTracks(tracks)} name errors that no recording causes there; those sectors read otherwise`,
  ];
}

function read(bytes: Uint8Array, { layout, heads, positionOf }: Sides): Disk {
  const image = layout.parse(bytes);
  const disk = new Disk({ medium: "commodore" });
  disk.kept = layout.keptOf(image);
  const unbuilt: number[] = [];
  const lastTrack = heads === 2 && lacksSecondSide(image) ? STANDARD_TRACKS : image.trackCount;
  for (let number = 1; number <= lastTrack; number++) {
    const sectors = layout.blocksOf(image, number).map(({ data, code }) => ({ data, status: statusOfResult(code) }));
    if (isUnbuilt(sectors.map(({ status }) => status))) unbuilt.push(number);
    const { track, head } = positionOf(number);
    disk.load(track, head, () => encodeTrack(track, idOf(image), sectors, firstSectorWithSkew(track), number));
  }
  disk.warnings.push(...image.warnings, ...unbuiltWarning(unbuilt));
  return disk;
}

/** This is how a one-sided disk is saved as a D71: with no sync and no data there. */
function lacksSecondSide({ data, errors }: Image): boolean {
  const first = TWO_SIDES.layout.firstBlockOf(STANDARD_TRACKS + 1);
  const hasNoSync = errors?.subarray(first).every((code) => code === RESULT_CODES["no-sync"]) ?? false;
  return hasNoSync && !data.subarray(first * SECTOR_BYTES).some(Boolean);
}

function write(disk: Disk, sides: Sides): Written {
  const { layout, heads } = sides;
  const kept = keptImage(disk, sides.id, layout);
  const all = [...commodoreSectors(disk), ...(heads === 2 ? inDosTracks(secondSideSectors(disk)) : [])];
  const sectors = all.filter((sector) => hasPlace(sector, sides));
  const image = layout.imageOfSectors(sectors, Math.max(kept?.trackCount ?? 0, layout.usual[0]));
  const [losses, slight] = [new Losses(), new Losses()];
  const hasMfm = mfmPositions(disk).length > 0;
  for (const position of disk.positions()) {
    const { track, head } = position;
    const number = dosTrackOf(position);
    if (kept && !disk.isWritten(track, head) && number <= kept.trackCount) {
      layout.restore(image, kept, number);
      continue;
    }
    const content = disk.track(track, head);
    const own = sectors.filter((sector) => sector.track === number && sector.head === head);
    if (!content || head >= heads) continue;
    const cells = asCells(content);
    const isPastEnd = heads === 2 && track >= STANDARD_TRACKS + 1;
    if (isMfmTrack(cells)) {
      if (hasMfm) losses.add("the MFM sectors", track);
      else slight.add("what is left of an earlier MFM format", track);
    } else if (!isPastEnd) addGcrLosses(losses, cells, position, own);
    // c1541 formats all 42 tracks of a G71, with numbers that no DOS asks for.
    else if (isEmptyTrack(cells)) slight.add("the empty sectors", track);
    else if (holdsRecording(cells)) losses.add("the recording", track);
  }
  if (heads === 1 && hasSecondRecording(disk)) losses.add("the second side");
  const id = masterId(disk);
  if (id !== undefined && id !== idOf(image)) slight.add("the headers' disk ID, which differs from the directory's");
  return { bytes: fileOf(image, kept?.errors !== undefined), losses: losses.list(), warnings: slight.list() };
}

/** `sectors` count their tracks as the DOS does. */
function writeSectors(sectors: readonly Sector[], disk: Disk, sides: Sides): Written {
  const losses = new Losses();
  const held = sectors.filter((sector) => hasPlace(sector, sides));
  for (const sector of sectors)
    if (sector.head === 0 && !hasPlace(sector, sides)) losses.add("the first side's sectors", sector.track);
  if (!held.some(({ head }) => head === 1) && hasSecondRecording(disk))
    losses.add(sides.heads === 1 ? "the second side" : "the second side, which only a 1571 reads");
  return { bytes: fileOf(sides.layout.imageOfSectors(held)), losses: losses.list() };
}

function hasPlace({ track, head }: Sector, { layout, positionOf }: Sides): boolean {
  return track <= layout.most && positionOf(track).head === head;
}

function hasSecondRecording(disk: Disk): boolean {
  return disk.positions().some(({ track, head }) => {
    const content = head === 1 && disk.track(track, head);
    return content && holdsRecording(asCells(content));
  });
}

function idOf({ data }: Image): number {
  return data[Bam.id] | (data[Bam.id + 1] << 8);
}
