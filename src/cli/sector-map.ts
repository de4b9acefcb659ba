/** Sectors as a person wants to see them. */
import type { Sector, SectorStatus } from "../encodings/encoding.js";
import { nameTracks } from "../formats/format.js";
import { paint } from "./terminal.js";

const MARKS: Readonly<Record<SectorStatus, readonly [string, string]>> = {
  good: [".", "good"],
  "no-sync": ["S", "no sync"],
  "no-header": ["H", "header not found"],
  "bad-header": ["h", "bad header checksum"],
  "wrong-id": ["I", "wrong disk ID"],
  "no-data": ["D", "data not found"],
  "bad-data": ["d", "bad data checksum"],
};
const RECOVERED = "r";
const MAX_LISTED = 3;

/** A column for each track and a row for each sector, with a key to what is bad. */
export function sectorMap(sectors: readonly Sector[]): string[] {
  const heads = [...new Set(sectors.map(({ head }) => head))].sort();
  const grids = heads.flatMap((head) => [
    "",
    ...grid(
      sectors.filter((sector) => sector.head === head),
      heads.length > 1 ? `head ${head}` : "track",
    ),
  ]);
  const key = faultKey(sectors, heads.length > 1);
  if (sectors.some(({ recovered }) => recovered)) key.push(`${RECOVERED}  good, and recovered from a changed format`);
  return key.length > 0 ? [...grids, "", ...key] : grids;
}

function grid(sectors: readonly Sector[], title: string): string[] {
  const columns: Sector[][] = [];
  for (const sector of sectors) {
    columns[Math.floor(sector.track)] ??= [];
    columns[Math.floor(sector.track)].push(sector);
  }
  const first = columns.findIndex(Boolean);
  const shown = Array.from(columns.slice(first), (column) => column ?? []);
  let ruler = "";
  for (let i = 0; i < shown.length; i++) if (i === 0 || (first + i) % 5 === 0) ruler = `${ruler.padEnd(i)}${first + i}`;
  const rows = Array.from({ length: Math.max(...shown.map(({ length }) => length)) }, (_, row) => {
    // Rows go by order on the track, so they have a number only where every track agrees.
    const numbers = new Set(shown.flatMap((column) => column[row]?.sector ?? []));
    const label = numbers.size === 1 ? `${[...numbers][0]}` : "";
    return `${paint("dim", label.padStart(6))}  ${shown
      .map((column) => (column[row]?.recovered ? RECOVERED : mark(column[row]?.status)))
      .join("")
      .trimEnd()}`;
  });
  return [paint("dim", `${title.padStart(6)}  ${ruler}`), ...rows];
}

function mark(status: SectorStatus | undefined): string {
  return status === undefined ? " " : paint(status === "good" ? "green" : "red", MARKS[status][0]);
}

function faultKey(sectors: readonly Sector[], showHead: boolean): string[] {
  return (Object.keys(MARKS) as SectorStatus[]).flatMap((status) => {
    const bad = sectors.filter((sector) => sector.status === status);
    if (status === "good" || bad.length === 0) return [];
    const place = ({ track, head, sector }: Sector): string =>
      `track ${track}${showHead ? ` head ${head}` : ""} sector ${sector}`;
    const where =
      bad.length <= MAX_LISTED
        ? bad.map(place).join(", ")
        : `${bad.length} sectors on ${nameTracks(bad.map(({ track }) => track))}`;
    return `${mark(status)}  ${MARKS[status][1]}${bad[0].dosError ? ` (error ${bad[0].dosError})` : ""}: ${where}`;
  });
}

/** The keys that `read` and `info` share in JSON. */
export function tally(sectors: readonly Sector[]): { good: number; bad: number; errors: object[] } {
  const errors = sectors
    .filter(({ status }) => status !== "good")
    .map(({ track, head, sector, status, dosError }) => ({ track, head, sector, status, dosError }));
  return { good: sectors.length - errors.length, bad: errors.length, errors };
}
