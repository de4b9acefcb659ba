/** The blocks of a 400K or 800K disk, and nothing else. */
import { badFile } from "../../base/error.js";
import { Certainty, type Format, type Written } from "../format.js";
import { metadataWarnings } from "../notes.js";
import { type Blocks, BYTES_A_SIDE, blocksOf, diskOfBlocks, hasAppleVolume, lossesWithoutTags } from "./blocks.js";

const NAME = "Raw 400K or 800K image";
/** Transfers and archivers pad a file to a whole number of their own blocks. */
const MAX_PADDING = 8192;

export const MAC_RAW: Format = {
  id: "mac-raw",
  name: NAME,
  extensions: ["img", "dsk", "image", "po"],
  media: ["apple-3.5"],
  sniff(bytes) {
    const size = sizeOf(bytes);
    if (size === undefined) return Certainty.none;
    if (hasAppleVolume(bytes)) return Certainty.content;
    return bytes.subarray(size).every((byte) => byte === bytes[size]) ? Certainty.size : Certainty.none;
  },
  read(bytes) {
    const size = sizeOf(bytes);
    if (size === undefined) {
      const problem = `the file ends here, but a disk has ${BYTES_A_SIDE} or ${2 * BYTES_A_SIDE} bytes`;
      throw badFile(NAME, bytes.length, problem);
    }
    const disk = diskOfBlocks(bytes.subarray(0, size));
    if (bytes.length > size) disk.warnings.push(`${bytes.length - size} bytes after the last block were ignored`);
    return disk;
  },
  write: (disk) => ({ ...written(blocksOf(disk)), warnings: metadataWarnings(disk) }),
  writeSectors: (sectors, disk) => written(blocksOf(disk, sectors)),
};

function sizeOf({ length }: Uint8Array): number | undefined {
  return [BYTES_A_SIDE, 2 * BYTES_A_SIDE].find((size) => length >= size && length <= size + MAX_PADDING);
}

function written(blocks: Blocks): Written {
  return { bytes: blocks.data, losses: lossesWithoutTags(blocks) };
}
