/** D64: the sectors of 35 to 42 tracks in order, and then perhaps an error byte for each. */
import { concatBytes } from "../../base/bytes.js";
import { badFile } from "../../base/error.js";
import { cellsAt, covers, zeroRuns } from "../../disk/cells.js";
import { Disk } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import type { CellTrack } from "../../disk/track.js";
import { commodoreSectors, fieldsOf, findSyncs, masterId } from "../../encodings/commodore/decode.js";
import { encodeTrack, firstSectorWithSkew } from "../../encodings/commodore/encode.js";
import {
  DIRECTORY_TRACK,
  LAST_TRACK,
  MIN_SILENT_CELLS,
  RESULT_CODES,
  SECTOR_BYTES,
  STANDARD_TRACKS,
  sectorCount,
  statusOfResult,
} from "../../encodings/commodore/layout.js";
import type { Sector } from "../../encodings/encoding.js";
import { type Extent, extentOf } from "../extent.js";
import { hasCbmDirectory } from "../file-systems.js";
import { Certainty, type Format, Losses, nameTracks, type Written } from "../format.js";

const TRACK_COUNTS = [35, 40, 42];
export const X64_ID = "x64";
/** Transfers such as XMODEM's pad a file to a whole block. */
const MAX_PADDING_BYTES = 1023;
const ID_OFFSET = firstSectorOf(DIRECTORY_TRACK) * SECTOR_BYTES + 0xa2;
/** Noise on an unformatted track seldom has a sync this long. */
const DELIBERATE_SYNC_CELLS = 32;
/** The two bytes after a data block's checksum, which nothing reads. */
const TAIL_CELLS = 20;

interface Image {
  readonly trackCount: number;
  readonly data: Uint8Array;
  readonly errors?: Uint8Array;
}

type Parsed = Image & Pick<Extent, "certainty" | "warnings">;

export const D64: Format = {
  id: "d64",
  name: "D64",
  extensions: ["d64"],
  media: ["commodore"],
  isBare: true,
  wholeTracks: true,
  sniff(bytes) {
    const image = imageOf(bytes);
    const isCutOff = bytes.length < bytesOfTracks(STANDARD_TRACKS);
    return (image || isCutOff) && hasCbmDirectory(bytes) ? Certainty.content : (image?.certainty ?? Certainty.none);
  },
  read,
  write,
  writeSectors(sectors, disk) {
    const losses = new Losses();
    for (const { track, head } of disk.positions()) {
      const content = head === 1 && disk.track(track, head);
      if (content) addLosses(losses, asCells(content), track, head, []);
    }
    return { bytes: bytesOf(imageOfSectors(sectors, STANDARD_TRACKS)), losses: losses.list() };
  },
};

function read(bytes: Uint8Array): Disk {
  const image = imageOf(bytes);
  if (!image) {
    const sizes = TRACK_COUNTS.map(bytesOfTracks).join(", ");
    throw badFile(
      "D64",
      bytes.length,
      `the file ends here; expected ${sizes} bytes, with or without a byte for each sector`,
    );
  }
  const { trackCount, data, errors } = image;
  const disk = new Disk({ medium: "commodore" });
  disk.kept = bytesOf(withoutSoundTracks(image), true);
  disk.warnings.push(...image.warnings);

  const unbuilt: number[] = [];
  for (let track = 1; track <= trackCount; track++) {
    const indexes = Array.from({ length: sectorCount(track) }, (_, sector) => firstSectorOf(track) + sector);
    const statuses = indexes.map((index) => statusOfResult(errors?.[index] || RESULT_CODES.good));
    const someWithoutSync = statuses.includes("no-sync") && statuses.some((status) => status !== "no-sync");
    if (statuses.includes(undefined) || someWithoutSync) unbuilt.push(track);
    const sectors = indexes.map((index, i) => ({
      data: data.subarray(index * SECTOR_BYTES, (index + 1) * SECTOR_BYTES),
      status: statuses[i],
    }));
    disk.load(track, 0, () => encodeTrack(track, idOf(data), sectors, firstSectorWithSkew(track)));
  }
  if (unbuilt.length > 0) {
    disk.warnings.push(
      `error bytes on ${nameTracks(unbuilt)} name errors that no recording causes there; those sectors read otherwise`,
    );
  }
  return disk;
}

function write(disk: Disk): Written {
  const original = (disk.format === D64.id || disk.format === X64_ID) && disk.kept ? imageOf(disk.kept) : undefined;
  const sectors = commodoreSectors(disk);
  const { trackCount, data, errors } = imageOfSectors(sectors, Math.max(original?.trackCount ?? 0, STANDARD_TRACKS));
  const losses = new Losses();
  for (const { track, head } of disk.positions()) {
    if (original && !disk.isWritten(track, head) && track <= original.trackCount) {
      const [first, end] = [firstSectorOf(track), firstSectorOf(track + 1)];
      if (hasErrors(original, track))
        data.set(original.data.subarray(first * SECTOR_BYTES, end * SECTOR_BYTES), first * SECTOR_BYTES);
      errors.set(original.errors?.subarray(first, end) ?? [], first);
      continue;
    }
    const content = disk.track(track, head);
    if (content)
      addLosses(
        losses,
        asCells(content),
        track,
        head,
        sectors.filter((sector) => sector.track === track),
      );
  }
  const id = masterId(disk);
  const warnings =
    id === undefined || id === idOf(data) ? [] : ["the headers' disk ID, which differs from the directory's"];
  return {
    bytes: bytesOf({ trackCount, data, errors }, original?.errors !== undefined),
    losses: losses.list(),
    warnings,
  };
}

/** The cells of a track with no errors give its data back, so saved states need not carry those twice. */
function withoutSoundTracks(image: Image): Image {
  const data = new Uint8Array(image.data);
  for (let track = 1; track <= image.trackCount; track++)
    if (!hasErrors(image, track))
      data.fill(0, firstSectorOf(track) * SECTOR_BYTES, firstSectorOf(track + 1) * SECTOR_BYTES);
  return { ...image, data };
}

function hasErrors({ errors }: Image, track: number): boolean {
  const own = errors?.subarray(firstSectorOf(track), firstSectorOf(track + 1));
  return own?.some((code) => code > RESULT_CODES.good) ?? false;
}

function addLosses(losses: Losses, cells: CellTrack, track: number, head: number, sectors: readonly Sector[]): void {
  const allHeld = head === 0 && sectors.length > 0 && sectors.every(({ data }) => data);
  if (allHeld && cells.timing) losses.add("the changes of density", track);
  if (cells.weak || (head === 0 && hasSilentData(cells))) losses.add("the weak bits", track);
  if (allHeld || !holdsRecording(cells)) return;
  if (head === 1) losses.add("the second side");
  else losses.add(Number.isInteger(track) ? "what is not in standard sectors" : "the recording between tracks", track);
}

/** A G64 holds weak bits as a stretch with no flux. Splices leave such stretches in gaps, but never in a data block. */
function hasSilentData(cells: CellTrack): boolean {
  const bad = fieldsOf(cells).filter(({ kind, good }) => kind === "data" && !good);
  if (bad.length === 0) return false;
  const isInside = (cell: number): boolean =>
    bad.some(({ firstCell, cellCount }) => covers(cells, [firstCell, cellCount - TAIL_CELLS], cell));
  return zeroRuns(cells, MIN_SILENT_CELLS).some(([first]) => isInside(first));
}

/** False for blank surface, noise and plain filler. */
function holdsRecording(cells: CellTrack): boolean {
  if (findSyncs(cells).some(({ cellCount }) => cellCount >= DELIBERATE_SYNC_CELLS)) return true;
  let invalid = 0;
  let changes = 0;
  for (let i = 1; i < cells.bits.length; i++) {
    const zeros = ~cellsAt(cells, i * 8 - 2, 10) & 0x3ff;
    if (zeros & (zeros >> 1) & (zeros >> 2)) invalid++;
    if (cells.bits[i] !== cells.bits[i - 1]) changes++;
  }
  return changes > cells.bits.length / 50 && invalid < changes / 10;
}

function firstSectorOf(track: number): number {
  let index = 0;
  for (let before = 1; before < track; before++) index += sectorCount(before);
  return index;
}

function idOf(data: Uint8Array): number {
  return data[ID_OFFSET] | (data[ID_OFFSET + 1] << 8);
}

function bytesOfTracks(trackCount: number): number {
  return firstSectorOf(trackCount + 1) * SECTOR_BYTES;
}

function imageOf(bytes: Uint8Array): Parsed | undefined {
  const sizes = { bytesOf: bytesOfTracks, usual: TRACK_COUNTS, most: LAST_TRACK };
  for (let trackCount = STANDARD_TRACKS; trackCount <= LAST_TRACK; trackCount++) {
    const count = firstSectorOf(trackCount + 1);
    const data = bytes.subarray(0, count * SECTOR_BYTES);
    const errors = bytes.subarray(data.length, data.length + count);
    const padding = bytes.length - data.length - count;
    const isPadded = padding > 0 && padding <= MAX_PADDING_BYTES && errors.every((code) => code < 16);
    const extent = (padding === 0 || isPadded) && extentOf(data, sizes);
    if (!extent) continue;
    const warnings = [...extent.warnings, ...(isPadded ? [`${padding} bytes of padding are ignored`] : [])];
    return { trackCount, data, errors, certainty: extent.certainty, warnings };
  }
  const extent = extentOf(bytes, sizes);
  return extent && { ...extent, data: extent.data() };
}

/** A track that the image needs and the sectors lack is marked as having no sync. */
function imageOfSectors(sectors: readonly Sector[], minTracks: number): Required<Image> {
  const lastTrack = Math.max(minTracks, ...sectors.map(({ track }) => track));
  // Other programs know only the usual counts, so an unusual one comes only from an image that had it.
  const trackCount = lastTrack === minTracks ? minTracks : (TRACK_COUNTS.find((count) => count >= lastTrack) as number);
  const errors = new Uint8Array(firstSectorOf(trackCount + 1)).fill(RESULT_CODES["no-sync"]);
  const data = new Uint8Array(errors.length * SECTOR_BYTES);
  for (const sector of sectors) {
    const index = firstSectorOf(sector.track) + sector.sector;
    errors[index] = RESULT_CODES[sector.status];
    data.set(sector.data ?? [], index * SECTOR_BYTES);
  }
  return { trackCount, data, errors };
}

function bytesOf({ data, errors }: Image, keepErrors = false): Uint8Array {
  return errors && (keepErrors || errors.some((code) => code !== RESULT_CODES.good))
    ? concatBytes([data, errors])
    : data;
}
