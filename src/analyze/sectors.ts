/** Signs in a track's list of sectors, which all the families share. */
import type { CellRange, CellTrack } from "../disk/track.js";
import type { ChangeKind, Field, Sector, SectorStatus } from "../encodings/encoding.js";
import { hullOf, placeOf, type Sign } from "./finding.js";
import { nameSectors } from "./words.js";

const FAULTS: Readonly<Record<Exclude<SectorStatus, "good">, string>> = {
  "no-sync": "no sync",
  "no-header": "no header",
  "bad-header": "a bad header checksum",
  "wrong-id": "a wrong ID",
  "no-data": "no data mark",
  "bad-data": "a bad data checksum",
};

export const UNFORMATTED: Sign = { kind: "bad-sector", detail: "unformatted, though later tracks are not" };

export function badSectorSigns(
  sectors: readonly Pick<Sector, "sector" | "status" | "dosError">[],
  cells?: CellTrack,
  fields: readonly Field[] = [],
): Sign[] {
  const faults = Object.entries(FAULTS).flatMap(([status, fault]) => {
    const own = sectors.filter((sector) => sector.status === status);
    const error = own[0]?.dosError === undefined ? "" : ` (error ${own[0].dosError})`;
    return own.length > 0 ? [`${fault}${error} in ${nameSectors(own.map(({ sector }) => sector))}`] : [];
  });
  if (faults.length === 0) return [];
  const bad = new Set(sectors.filter(({ status }) => status !== "good").map(({ sector }) => sector));
  return [{ kind: "bad-sector", detail: faults.join("; "), ...(cells && placeOfSectors(cells, fields, bad)) }];
}

export function placeOfSectors(
  cells: CellTrack,
  fields: readonly Field[],
  numbers: ReadonlySet<number>,
): Pick<Sign, "fromTurn" | "toTurn"> {
  const ranges = fields
    .filter(({ sector }) => sector !== undefined && numbers.has(sector))
    .map(({ firstCell, cellCount }): CellRange => [firstCell, cellCount]);
  return ranges.length > 0 ? placeOf(cells, hullOf(cells, ranges)) : {};
}

/** Phrases for the good headers whose numbers repeat, or are `sectorCount` or more. */
export function strayNumbers(numbers: readonly number[], sectorCount = Infinity): string[] {
  const repeated = numbers.filter((sector, i) => numbers.indexOf(sector) !== i);
  const extra = numbers.filter((sector) => sector >= sectorCount);
  return [
    ...(repeated.length > 0 ? [`more than one header for ${nameSectors(repeated)}`] : []),
    ...(extra.length > 0 ? [`${nameSectors(extra)} beyond the usual ${sectorCount}`] : []),
  ];
}

/** One finding for all that is odd in a track's marks and headers. */
export function oddMarks(phrases: readonly string[], scheme?: string): Sign[] {
  return phrases.length > 0 ? [{ kind: "odd-marks", ...(scheme && { scheme }), detail: phrases.join("; ") }] : [];
}

/** The same, for a format that has been worked out. */
export function formatChanges(phrases: readonly string[], kinds: readonly ChangeKind[]): Sign[] {
  return oddMarks(phrases).map((sign) => ({ ...sign, changes: [...new Set(kinds)] }));
}
