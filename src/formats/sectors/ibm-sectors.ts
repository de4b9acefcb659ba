/** What the plain images of IBM sectors share: the sectors that they take from a disk, and what they lose of it. */
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import type { Sector } from "../../encodings/encoding.js";
import { AMIGA_DOS } from "../../encodings/mfm/amiga.js";
import { IBM_MFM } from "../../encodings/mfm/ibm.js";
import { DATA_MARK, scanIbm } from "../../encodings/mfm/ibm-scan.js";
import type { Modulation } from "../../encodings/mfm/modulation.js";
import { encodingOf } from "../../encodings/registry.js";
import type { Losses } from "../format.js";
import { addTrackLosses } from "./sector-image.js";

/** The tracks that an image opens as. */
interface Recording {
  readonly cylinders: number;
  /** Counted as MFM cells. */
  readonly cellCount: number;
  readonly modulation: Modulation;
  /** Whether IDs that say head 0 are usual on both sides. */
  readonly ignoresHead?: boolean;
  /** Whether the IDs under each head say the other, as on a 1581's disk. */
  readonly swapsHeads?: boolean;
}

/** The refusal for a disk that has no IBM sector. */
export function noSectors(disk: Disk, formatName: string): BitslipError {
  const advice = encodingOf(disk) === AMIGA_DOS ? "it is AmigaDOS, so use .adf" : "use .hfe or .scp";
  return new BitslipError("unsupported", `${formatName} holds IBM sectors, and this disk has none: ${advice}`);
}

export function ibmSectorsOf(disk: Disk, formatName: string): Sector[] {
  const sectors = IBM_MFM.sectors(disk);
  if (!sectors.some(({ data }) => data)) throw noSectors(disk, formatName);
  return sectors;
}

export function addIbmLosses(disk: Disk, sectors: readonly Sector[], recording: Recording, losses: Losses): void {
  const { cylinders, cellCount, modulation, ignoresHead, swapsHeads } = recording;
  const halved = 2 * cylinders <= (disk.positions().at(-1)?.track ?? 0) + 2;
  addTrackLosses(disk, sectors, cellCount, losses, (cells, { track, head }) => {
    const found = scanIbm(cells).filter(({ id }) => id.good);
    const inPlace = (cylinder: number): boolean => cylinder === track || (halved && Math.abs(2 * cylinder - track) < 2);
    for (const each of found) {
      const isOwnHead = each.head === (swapsHeads ? 1 - head : head) || (ignoresHead && each.head === 0);
      if (!inPlace(each.cylinder) || !isOwnHead) losses.add("IDs of another cylinder or head", track);
      if (each.data && each.data.mark !== DATA_MARK) losses.add("deleted-data marks", track);
      if (each.modulation !== modulation) losses.add(`${each.modulation.toUpperCase()} recording`, track);
    }
    return found.map(({ sector }) => sector);
  });
}
