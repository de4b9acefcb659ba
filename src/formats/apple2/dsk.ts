/** Bare 5.25 sector images. A .dsk may be in any of the three orders, so the content decides where it can. */
import { badFile } from "../../base/error.js";
import { DEFAULT_VOLUME } from "../../encodings/apple2/fields.js";
import { MAX_TRACKS, STANDARD_TRACKS } from "../../encodings/apple2/tally.js";
import { Certainty, type Format, Losses } from "../format.js";
import { addMetadataLosses, sectorsAndLosses } from "./losses.js";
import { diskOfImage, extent525, imageOfSectors } from "./sector-image.js";
import {
  DOS_32_ORDER,
  DOS_ORDER,
  evidenceFor,
  hasBlockDirectory,
  PRODOS_ORDER,
  type SectorOrder,
  trackBytes,
} from "./sector-order.js";

function sectorFormat(id: string, name: string, order: SectorOrder, rival?: SectorOrder): Format {
  return {
    id,
    name,
    extensions: [id, "dsk"],
    media: ["apple-5.25"],
    isBare: true,
    wholeTracks: true,

    sniff(bytes) {
      const extent = extent525(bytes, trackBytes(order));
      const hasFileSystem = extent && evidenceFor(bytes, order) > (rival ? evidenceFor(bytes, rival) : 0);
      return hasFileSystem ? Certainty.content : (extent?.certainty ?? Certainty.none);
    },

    read(bytes) {
      const extent = extent525(bytes, trackBytes(order));
      if (!extent) {
        const tracks = `${STANDARD_TRACKS} to ${MAX_TRACKS} tracks of ${trackBytes(order)} bytes`;
        throw badFile(name, bytes.length, `expected ${tracks}, but the file has ${bytes.length} bytes`);
      }
      const disk = diskOfImage(extent.data(), order, DEFAULT_VOLUME);
      disk.warnings.push(...extent.warnings);
      return disk;
    },

    write(disk) {
      const losses = new Losses();
      const { sectors, volumes } = sectorsAndLosses(disk, order.scheme, losses);
      const bytes = imageOfSectors(sectors, order);
      const lost = volumes.filter((volume) => volume !== DEFAULT_VOLUME);
      // ProDOS and Pascal never look at the number.
      if (lost.length > 0 && !hasBlockDirectory(bytes, order)) losses.add(`the volume number (${lost.join(", ")})`);
      addMetadataLosses(disk, losses);
      return { bytes, losses: losses.list() };
    },

    writeSectors: (sectors) => ({ bytes: imageOfSectors(sectors, order), losses: [] }),
  };
}

export const DO: Format = sectorFormat("do", "DOS-order image", DOS_ORDER, PRODOS_ORDER);
export const PO: Format = sectorFormat("po", "ProDOS-order image", PRODOS_ORDER, DOS_ORDER);
export const D13: Format = sectorFormat("d13", "13-sector image", DOS_32_ORDER);
