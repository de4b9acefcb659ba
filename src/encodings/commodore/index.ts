/** A 1571's disk may have GCR and MFM tracks side by side, so both encodings take each track as it is. */
import type { Disk, Position } from "../../disk/disk.js";
import { compareStatus, type Encoding, type Sector } from "../encoding.js";
import { IBM_MFM } from "../mfm/ibm.js";
import { fieldsOf, masterId } from "./decode.js";
import { inCylinders, isAmong, isMfmTrack, mfmPositions } from "./mfm-1571.js";
import { sectorsAt, sectorsOfBothSides } from "./sides.js";

const COMMODORE_GCR: Encoding = {
  name: "Commodore GCR",
  media: ["commodore"],
  imageExtension: "d64",
  fields: (cells) => (isMfmTrack(cells) ? IBM_MFM.fields(cells) : fieldsOf(cells)),
  sectors,
  sectorsOn: (content, position, disk) =>
    isMfmTrack(content) ? IBM_MFM.sectorsOn(content, position, disk) : sectorsAt(content, position, masterId(disk)),
};

const COMMODORE_MFM: Encoding = { ...COMMODORE_GCR, name: IBM_MFM.name };

/** Named for what most of the tracks at these positions are. */
export function commodoreEncoding(disk: Disk, positions: readonly Position[]): Encoding {
  const tracks = positions.flatMap(({ track, head }) => disk.track(track, head) ?? []);
  return 2 * tracks.filter(isMfmTrack).length > tracks.length ? COMMODORE_MFM : COMMODORE_GCR;
}

/** A track with no sector of either kind lacks those of the kind that the disk has more of. */
function sectors(disk: Disk): Sector[] {
  const gcr = sectorsOfBothSides(disk);
  const inMfm = mfmPositions(disk);
  if (inMfm.length === 0) return gcr;
  const headed = gcr.filter(({ status }) => compareStatus(status, "no-header") > 0);
  const inGcr = disk.positions().filter((position) => isAmong(headed, position));
  const isMfm = (position: Position): boolean =>
    inMfm.length > inGcr.length ? !isAmong(inGcr, position) : isAmong(inMfm, position);
  const mfm = IBM_MFM.sectors(inCylinders(disk, inMfm)).map((sector) => ({ ...sector, track: sector.track + 1 }));
  return [...gcr.filter((sector) => !isMfm(sector)), ...mfm.filter(isMfm)].sort(
    (a, b) => a.track - b.track || a.head - b.head,
  );
}
