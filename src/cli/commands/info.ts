import type { Command } from "commander";
import { BitslipError } from "../../base/error.js";
import type { Disk, Medium } from "../../disk/disk.js";
import { mfmPositions } from "../../encodings/commodore/mfm-1571.js";
import { blocksOfSectors } from "../../encodings/commodore/mfm-1581.js";
import { inDosTracks, isDoubleSided } from "../../encodings/commodore/sides.js";
import type { Sector } from "../../encodings/encoding.js";
import { encodingOf } from "../../encodings/registry.js";
import { isD81 } from "../../formats/commodore/is-d81.js";
import { nameTracks } from "../../formats/format.js";
import { openFiles } from "../../formats/open.js";
import { FORMATS } from "../../formats/registry.js";
import { examineAll } from "../batch.js";
import { about } from "../files.js";
import { faultsOf, readImageFiles } from "../images.js";
import { type ImageOptions, withImageOptions } from "../options.js";
import { sectorMap, tally } from "../sector-map.js";
import { plain, type Report, table } from "../terminal.js";

const MEDIA: Readonly<Record<Medium, string>> = {
  commodore: "5.25-inch, for a 1541",
  "apple-5.25": "5.25-inch, for a Disk II",
  "apple-3.5": "3.5-inch, for Apple's zoned drives",
  mfm: "for a constant-speed drive",
};

export function define(command: Command): void {
  withImageOptions(command)
    .argument("<FILE...>", "disk images, sound containers or VGM files")
    .action((paths: string[], options: ImageOptions) => examineAll(paths, options, examine));
}

async function examine(path: string, options: ImageOptions): Promise<Report> {
  const files = readImageFiles(path);
  try {
    return about(path, () => describeDisk(openFiles(files, options)));
  } catch (error) {
    if (!(error instanceof BitslipError && error.code === "unknown-format")) throw error;
    const { describeSong } = await import("../song-info.js");
    const report = about(path, () => describeSong(files[0], options.entry));
    if (report) return report;
    throw error;
  }
}

function describeDisk(disk: Disk): Report {
  const positions = disk.positions().filter(({ track, head }) => disk.track(track, head));
  const tracks = [...new Set(positions.map(({ track }) => track))].filter(Number.isInteger);
  // A WOZ maps each track to the quarters beside it too; those are not recordings of their own.
  const betweenTracks = positions
    .filter(({ track, head }) =>
      [Math.floor(track), Math.ceil(track)].every((near) => disk.track(near, head) !== disk.track(track, head)),
    )
    .map(({ track }) => track);
  const heads = positions.some(({ head }) => head === 1) ? 2 : 1;
  const encoding = encodingOf(disk);
  const inMfm = disk.medium === "commodore" ? mfmPositions(disk) : [];
  const { drive, sectors } = asItsDriveHasIt(disk, encoding.sectors(disk), inMfm.length > 0);
  const counts = tally(sectors);
  const format = FORMATS.find(({ id }) => id === disk.format)?.name ?? "";
  const { medium, highDensity, writeProtected } = disk;

  const phrase = (...parts: (string | false)[]): string => parts.filter(Boolean).join(", ");
  const isMixed = inMfm.length > 0 && inMfm.length < positions.length;
  const mfmHeads = [...new Set(inMfm.map(({ head }) => head))];
  const mfmHead = mfmHeads.length < heads ? ` under head ${mfmHeads[0]}` : "";
  const span = tracks.length > 0 ? ` (${tracks[0]} to ${tracks.at(-1)})` : "";
  const rows: [string, string][] = [
    ["format", format],
    ["medium", phrase(drive, highDensity && "high density", writeProtected && "write-protected")],
    [
      "geometry",
      phrase(
        `${tracks.length} tracks${span}`,
        heads === 1 ? "1 head" : "2 heads",
        betweenTracks.length > 0 && `${betweenTracks.length} more between tracks`,
      ),
    ],
    [
      "encoding",
      phrase(
        encoding.name,
        isMixed && `mixed: there is MFM on ${nameTracks(inMfm.map(({ track }) => track))}${mfmHead}`,
      ),
    ],
    ["sectors", `${counts.good} good, ${counts.bad} bad`],
    ...[...disk.metadata].map(([key, value]): [string, string] => [plain(key), plain(value)]),
  ];
  const geometry = { medium, highDensity, writeProtected, tracks: tracks.length, heads, betweenTracks };
  return {
    json: { format, ...geometry, encoding: encoding.name, metadata: Object.fromEntries(disk.metadata), ...counts },
    lines: [...table(rows), ...sectorMap(sectors)],
    warnings: [...new Set([...disk.warnings, ...faultsOf(disk)])],
  };
}

/** The drive that a disk is for, and its sectors as `read` counts them there. */
function asItsDriveHasIt(disk: Disk, sectors: Sector[], hasMfm: boolean): { drive: string; sectors: Sector[] } {
  if (isD81(disk)) return { drive: "3.5-inch, for a 1581", sectors: blocksOfSectors(sectors) };
  const isFor1571 = hasMfm || (disk.medium === "commodore" && isDoubleSided(disk));
  if (!isFor1571) return { drive: MEDIA[disk.medium], sectors };
  return { drive: "5.25-inch, for a 1571", sectors: hasMfm ? sectors : inDosTracks(sectors) };
}
