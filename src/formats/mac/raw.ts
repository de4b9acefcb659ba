/** The blocks of a 400K or 800K disk, and nothing else. */
import { badFile } from "../../base/error.js";
import { appleVolumeBytes } from "../file-systems.js";
import { Certainty, type Format, type Written } from "../format.js";
import { metadataWarnings } from "../notes.js";
import { type Blocks, BYTES_A_SIDE, blockExtent, blocksOf, diskOfBlocks, lossesWithoutTags } from "./blocks.js";

const NAME = "Raw 400K or 800K image";

export const MAC_RAW: Format = {
  id: "mac-raw",
  name: NAME,
  extensions: ["img", "dsk", "image", "po"],
  media: ["apple-3.5"],
  alsoNamed: ["do", "hdv"],
  isBare: true,
  wholeTracks: true,
  sniff(bytes) {
    const volumeBytes = appleVolumeBytes(bytes);
    const certainty = blockExtent(bytes, volumeBytes)?.certainty ?? Certainty.none;
    if (volumeBytes === undefined) return certainty;
    // A volume of 140K or 720K may lie on a larger disk, but a file that is cut off is known by its volume's size.
    const fillsDisk = [1, 2].some((sides) => Math.abs(volumeBytes / (sides * BYTES_A_SIDE) - 1) < 0.04);
    return certainty >= Certainty.near || (fillsDisk && bytes.length < volumeBytes) ? Certainty.content : certainty;
  },
  read(bytes) {
    const extent = blockExtent(bytes, appleVolumeBytes(bytes));
    if (!extent) {
      const problem = `the file ends here, but a disk has ${BYTES_A_SIDE} or ${2 * BYTES_A_SIDE} bytes`;
      throw badFile(NAME, bytes.length, problem);
    }
    const disk = diskOfBlocks(extent.data());
    disk.warnings.push(...extent.warnings);
    return disk;
  },
  write: (disk) => ({ ...written(blocksOf(disk)), warnings: metadataWarnings(disk) }),
  writeSectors: (sectors, disk) => written(blocksOf(disk, sectors)),
};

function written(blocks: Blocks): Written {
  return { bytes: blocks.data, losses: lossesWithoutTags(blocks) };
}
