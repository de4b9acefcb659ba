/** 5.25 disks to and from plain lists of sectors. */
import { BitslipError } from "../../base/error.js";
import { Disk } from "../../disk/disk.js";
import { SIX_AND_TWO } from "../../encodings/apple2/schemes.js";
import { MAX_TRACKS, STANDARD_TRACKS } from "../../encodings/apple2/tally.js";
import { layTrack, loadWide } from "../../encodings/apple2/track.js";
import type { Sector } from "../../encodings/encoding.js";
import { type Extent, extentOf } from "../extent.js";
import { type SectorOrder, sectorIn, trackBytes } from "./sector-order.js";

/** A track's bytes are its sectors, or its nibbles. */
export function extent525(bytes: Uint8Array, bytesPerTrack: number): Extent | undefined {
  const usual = [STANDARD_TRACKS, MAX_TRACKS];
  return extentOf(bytes, { bytesOf: (count) => count * bytesPerTrack, usual, most: MAX_TRACKS });
}

export function diskOfImage(image: Uint8Array, order: SectorOrder, volume: number): Disk {
  const disk = new Disk({ medium: "apple-5.25" });
  const trackCount = Math.floor(image.length / trackBytes(order));
  for (let track = 0; track < trackCount; track++) {
    const sectors = order.places.map((_, sector) => sectorIn(image, order, track, sector));
    loadWide(disk, track, () => layTrack(order.scheme, volume, track, sectors));
  }
  return disk;
}

/** A sector that was not read is left as zeros. */
export function imageOfSectors(sectors: readonly Sector[], order: SectorOrder): Uint8Array {
  const sectorCount = sectors.reduce((most, { sector }) => Math.max(most, sector + 1), 0);
  if (sectorCount !== order.places.length) {
    const fitting = order.scheme === SIX_AND_TWO ? ".d13" : ".do or .po";
    throw new BitslipError("unsupported", `this disk has ${sectorCount} sectors a track: save them as ${fitting}`);
  }
  const trackCount = sectors.reduce((most, { track }) => Math.max(most, track + 1), STANDARD_TRACKS);
  const image = new Uint8Array(trackCount * trackBytes(order));
  for (const { track, sector, data } of sectors) if (data) sectorIn(image, order, track, sector).set(data);
  return image;
}
