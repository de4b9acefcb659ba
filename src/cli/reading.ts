import type { Disk } from "../disk/disk.js";
import type { Reading } from "../encodings/encoding.js";
import { nameTracks } from "../formats/format.js";
import type { System } from "../systems/system.js";
import { faultsOf } from "./images.js";
import { sectorMap, tally } from "./sector-map.js";
import { paint, type Report } from "./terminal.js";

const MAX_CHANGES_SHOWN = 8;

/** What `read` and `demo` say of a reading. */
export function readingReport(
  { controller }: System,
  { sectors, emulatedSeconds, warnings = [], changes = [] }: Reading,
  disk: Disk,
): Report {
  const { good, bad, errors } = tally(sectors);
  const counts = `${paint("green", `${good} good`)}, ${paint(bad > 0 ? "red" : "dim", `${bad} bad`)}`;
  const headline = `Read through the ${controller.name} in ${emulatedSeconds.toFixed(1)} emulated seconds: ${counts}`;
  const recovered = sectors.filter((sector) => sector.recovered).length;
  return {
    json: { via: controller.id, good, bad, ...(recovered > 0 && { recovered, changes }), emulatedSeconds, errors },
    lines: [
      headline,
      ...(recovered > 0 ? recoveryLines(recovered, changes) : []),
      ...(bad > 0 ? sectorMap(sectors) : []),
    ],
    warnings: [...new Set([...disk.warnings, ...faultsOf(disk), ...warnings])],
    failed: bad > 0 || good === 0,
  };
}

function recoveryLines(recovered: number, changes: NonNullable<Reading["changes"]>): string[] {
  // The commonest first, since some formats have other marks on every track.
  const shown = [...changes].sort((a, b) => b.tracks.length - a.tracks.length).slice(0, MAX_CHANGES_SHOWN);
  return [
    `${recovered} of the good sectors are in a changed format, and were recovered by allowing for:`,
    ...shown.map(({ detail, tracks }) => `  ${detail}, on ${nameTracks(tracks)}`),
    ...(shown.length < changes.length ? [paint("dim", `  and ${changes.length - shown.length} more (--json)`)] : []),
  ];
}
