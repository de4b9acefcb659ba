import { openDisk } from "../../src/formats/open.js";
import { randomBytes } from "./random.js";

export const SECTORS_ON = (track: number) => (track < 18 ? 21 : track < 25 ? 19 : track < 31 ? 18 : 17);

/** Where a sector is in a D64, counted in sectors. */
export function sectorIndex(track: number, sector = 0) {
  let index = sector;
  for (let before = 1; before < track; before++) index += SECTORS_ON(before);
  return index;
}

/** A D64 of random bytes, and its disk. */
export function randomCommodoreDisk(seed: number, tracks = 35) {
  const d64 = randomBytes(seed, sectorIndex(tracks + 1) * 256);
  return { d64, disk: openDisk(d64, { name: "random.d64" }) };
}
