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
import { fits, type Geometry } from "./geometry.js";
import { addTrackLosses, diskOfImage, imageOfSectors } from "./sector-image.js";

const GEOMETRIES: readonly Geometry[] = [AMIGA_SECTORS, 2 * AMIGA_SECTORS].flatMap((sectors) =>
  [0, 1, 2, 3, 4].map((more) => ({
    cylinders: AMIGA_TRACKS + more,
    heads: 2,
    sectors,
    sectorBytes: AMIGA_SECTOR_BYTES,
  })),
);

const isExtended = (bytes: Uint8Array): boolean => hasText(bytes, 0, "UAE-") && hasText(bytes, 5, "ADF");

function geometryFor(sectors: readonly Sector[], disk: Disk): Geometry {
  const encoding = encodingOf(disk);
  if (encoding !== AMIGA_DOS && encoding.sectors(disk).some(({ data }) => data)) {
    throw new BitslipError("unsupported", `ADF holds AmigaDOS sectors, and this disk is ${encoding.name}: use .img`);
  }
  const first = sectors.filter(({ track }) => track < AMIGA_TRACKS);
  const dense = first.length > 3 * AMIGA_TRACKS * AMIGA_SECTORS;
  const sized = GEOMETRIES.filter((geometry) => geometry.sectors > AMIGA_SECTORS === dense);
  const last = sectors.findLast(({ status }) => status === "good")?.track ?? 0;
  return sized.find(({ cylinders }) => cylinders > last) ?? sized[sized.length - 1];
}

export const ADF: Format = {
  id: "adf",
  name: "ADF",
  extensions: ["adf"],
  media: ["mfm"],

  sniff(bytes) {
    if (isExtended(bytes)) return Certainty.magic;
    if (!GEOMETRIES.some((geometry) => fits(geometry, bytes))) return Certainty.none;
    return hasText(bytes, 0, "DOS") ? Certainty.content : Certainty.size;
  },

  read(bytes) {
    if (isExtended(bytes))
      throw new BitslipError("unsupported", "this is an extended ADF, which bitslip does not read");
    const geometry = GEOMETRIES.find((each) => fits(each, bytes));
    if (!geometry) throw badFile("ADF", bytes.length, "the file ends here; expected 901120 bytes, or 1802240 for HD");
    return diskOfImage(bytes, geometry, { highDensity: geometry.sectors > AMIGA_SECTORS }, amigaTrack);
  },

  write(disk) {
    const losses = new Losses();
    const sectors = AMIGA_DOS.sectors(disk);
    const geometry = geometryFor(sectors, disk);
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
