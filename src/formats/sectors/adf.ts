/** ADF: the sectors of an AmigaDOS disk. */
import { hasText } from "../../base/bytes.js";
import { BitslipError, badFile } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import type { Sector } from "../../encodings/encoding.js";
import {
  AMIGA_DOS,
  AMIGA_SECTOR_BYTES,
  AMIGA_SECTORS,
  AMIGA_TRACK_CELLS,
  AMIGA_TRACKS,
  amigaTrack,
  scanAmiga,
} from "../../encodings/mfm/amiga.js";
import { encodingOf } from "../../encodings/registry.js";
import { Certainty, type Format, Losses } from "../format.js";
import { metadataWarnings } from "../notes.js";
import { bytesOf, type Fit, fitOf, type Geometry, MAX_CYLINDERS } from "./geometry.js";
import { addTrackLosses, diskOfImage, imageOfSectors } from "./sector-image.js";

const [DOUBLE_DENSITY, HIGH_DENSITY] = [AMIGA_SECTORS, 2 * AMIGA_SECTORS].map(
  (sectors): Geometry => ({ cylinders: AMIGA_TRACKS, heads: 2, sectors, sectorBytes: AMIGA_SECTOR_BYTES }),
);
/** After "DOS" comes the kind of file system. */
const MAX_DOS_TYPE = 7;

const fitAsAdf = (bytes: Uint8Array): Fit | undefined => fitOf(bytes, [DOUBLE_DENSITY, HIGH_DENSITY]);

function geometryFor(sectors: readonly Sector[], disk: Disk): Geometry {
  const encoding = encodingOf(disk);
  if (encoding !== AMIGA_DOS && encoding.sectors(disk).some(({ data }) => data)) {
    throw new BitslipError("unsupported", `ADF holds AmigaDOS sectors, and this disk is ${encoding.name}: use .img`);
  }
  const first = sectors.filter(({ track }) => track < AMIGA_TRACKS);
  const dense = first.length > 3 * AMIGA_TRACKS * AMIGA_SECTORS;
  const last = sectors.findLast(({ status }) => status === "good")?.track ?? 0;
  return {
    ...(dense ? HIGH_DENSITY : DOUBLE_DENSITY),
    cylinders: Math.min(Math.max(last + 1, AMIGA_TRACKS), MAX_CYLINDERS),
  };
}

export const ADF: Format = {
  id: "adf",
  name: "ADF",
  extensions: ["adf"],
  media: ["mfm"],
  isBare: true,
  wholeTracks: true,

  sniff(bytes) {
    const fit = fitAsAdf(bytes);
    const boots = hasText(bytes, 0, "DOS") && bytes[3] <= MAX_DOS_TYPE && bytes.length >= 2 * AMIGA_SECTOR_BYTES;
    return boots && (fit || bytes.length < bytesOf(HIGH_DENSITY))
      ? Certainty.content
      : (fit?.certainty ?? Certainty.none);
  },

  read(bytes) {
    const fit = fitAsAdf(bytes);
    if (!fit) throw badFile("ADF", bytes.length, "the file ends here; expected 901120 bytes, or 1802240 for HD");
    const disk = diskOfImage(
      fit.data(),
      fit.geometry,
      { highDensity: fit.geometry.sectors > AMIGA_SECTORS },
      amigaTrack,
    );
    disk.warnings.push(...fit.warnings);
    return disk;
  },

  write(disk) {
    const losses = new Losses();
    const all = AMIGA_DOS.sectors(disk);
    // An image that lacked its last cylinders is saved without them again.
    const cylinders = disk.format === ADF.id ? (disk.positions().at(-1)?.track ?? 0) + 1 : Infinity;
    const sectors = all.filter(({ track }) => track < cylinders);
    const usual = geometryFor(sectors, disk);
    const geometry = { ...usual, cylinders: Math.min(usual.cylinders, Math.ceil(cylinders)) };
    const bytes = imageOfSectors(sectors, geometry, losses);
    addTrackLosses(
      disk,
      sectors,
      (AMIGA_TRACK_CELLS * geometry.sectors) / AMIGA_SECTORS,
      losses,
      (cells, { track }) => {
        const found = scanAmiga(cells).filter(({ headerGood }) => headerGood);
        if (found.some(({ label }) => label.some(Boolean))) losses.add("sector labels", track);
        return found.map(({ sector }) => sector);
      },
    );
    return { bytes, losses: losses.list(), warnings: metadataWarnings(disk) };
  },

  writeSectors(sectors, disk) {
    const losses = new Losses();
    return { bytes: imageOfSectors(sectors, geometryFor(sectors, disk), losses), losses: losses.list() };
  },
};
