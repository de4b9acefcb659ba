import type { CellTrack } from "../../disk/track.js";
import type { Encoding, Field } from "../encoding.js";
import { type IbmField, type IbmSector, scanIbm } from "./ibm-scan.js";
import type { Modulation } from "./modulation.js";
import { cellReader, type Layout, type SeenTrack, type Sighting, sectorsSighted, survey } from "./survey.js";

/** What a disk with no sector at all is held to lack: the sectors of a 720K disk. */
const BLANK_LAYOUT: Layout = { trackCount: 80, usual: [0, 1].map(() => [1, 2, 3, 4, 5, 6, 7, 8, 9]) };

export function sightIbm(track: CellTrack): Sighting[] {
  return scanIbm(track).map(({ cylinder, sector, id, data }) => {
    if (!id.good) return { cylinder, sector, status: "bad-header" };
    return { cylinder, sector, status: !data ? "no-data" : data.good ? "good" : "bad-data", data: data?.bytes };
  });
}

/** The LayoutRule of IBM disks. */
export function ibmLayout(tracks: readonly SeenTrack[]): Layout {
  const formatted = tracks.filter(({ sightings }) => sightings.length > 0);
  if (formatted.length === 0) return BLANK_LAYOUT;
  const sides = [0, 1].map((head) => formatted.filter((each) => each.head === head));
  // A few stray tracks do not make a second side.
  const usual = sides.map((side) => (4 * side.length > formatted.length - side.length ? usualNumbers(side) : []));
  const ordinary = formatted.filter(({ head, sightings }) =>
    sightings.some(({ sector }) => usual[head].includes(sector)),
  );
  const found = Math.max(0, ...ordinary.map(({ track }) => track + 1));
  // The last tracks of a disk laid out like a PC's are damaged, rather than never formatted.
  const likePc =
    usual[0][0] === 1 && ordinary.every(({ sightings }) => sightings.some(({ data }) => data?.length === 512));
  const full = found > 70 ? 80 : found > 35 ? 40 : 0;
  return { trackCount: likePc ? Math.max(found, full) : found, usual };
}

/** The numbers that at least half the tracks have, and any lone one missing between them. */
function usualNumbers(tracks: readonly SeenTrack[]): number[] {
  const votes = new Array<number>(256).fill(0);
  for (const { sightings } of tracks) for (const { sector } of sightings) votes[sector]++;
  const common = (sector: number): boolean => 2 * votes[sector] >= tracks.length;
  const inRun = (sector: number): boolean =>
    common(sector - 1) && common(sector + 1) && (common(sector - 2) || common(sector + 2));
  return [...votes.keys()].filter((sector) => common(sector) || inRun(sector));
}

function fieldsOf(track: CellTrack, { modulation, cellsPerByte, sector, id, data }: IbmSector): Field[] {
  // MFM syncs on three A1 bytes; FM has only the 00 bytes before its mark.
  const markCells = modulation === "mfm" ? 3 * cellsPerByte : 0;
  const zeroCells = modulation === "fm" ? cellsPerByte : 0;
  const onRing = (cell: number): number => (cell + track.cellCount) % track.cellCount;
  const parts = (kind: "header" | "data", { firstCell, cellCount, good }: IbmField): Field[] => [
    { kind: "sync", firstCell: onRing(firstCell - zeroCells), cellCount: markCells + zeroCells, good: true },
    {
      kind,
      firstCell: onRing(firstCell + markCells),
      cellCount: Math.min(cellCount - markCells, track.cellCount),
      good,
      sector,
    },
  ];
  return [...parts("header", id), ...(data ? parts("data", data) : [])];
}

/** Both list the sectors of both modulations, since a disk may mix them. */
function ibmEncoding(name: string, modulation: Modulation): Encoding {
  return {
    name,
    media: ["mfm"],
    imageExtension: "img",
    fields: (track) =>
      scanIbm(track, modulation)
        .flatMap((sector) => fieldsOf(track, sector))
        .sort((a, b) => a.firstCell - b.firstCell),
    sectors: (disk) => survey(disk.positions(), cellReader(disk, sightIbm), ibmLayout),
    sectorsOn: (content, position) => sectorsSighted(content, position, sightIbm),
  };
}

export const IBM_MFM: Encoding = ibmEncoding("IBM MFM", "mfm");
export const IBM_FM: Encoding = ibmEncoding("IBM FM", "fm");
