import type { Disk } from "../disk/disk.js";
import type { Reading } from "../encodings/encoding.js";
import type { System } from "../systems/system.js";
import { faultsOf } from "./images.js";
import { sectorMap, tally } from "./sector-map.js";
import { paint, type Report } from "./terminal.js";

/** What `read` and `demo` say of a reading. */
export function readingReport(
  { controller }: System,
  { sectors, emulatedSeconds, warnings = [] }: Reading,
  disk: Disk,
): Report {
  const { good, bad, errors } = tally(sectors);
  const counts = `${paint("green", `${good} good`)}, ${paint(bad > 0 ? "red" : "dim", `${bad} bad`)}`;
  const headline = `Read through the ${controller.name} in ${emulatedSeconds.toFixed(1)} emulated seconds: ${counts}`;
  return {
    json: { via: controller.id, good, bad, emulatedSeconds, errors },
    lines: [headline, ...(bad > 0 ? sectorMap(sectors) : [])],
    warnings: [...new Set([...disk.warnings, ...faultsOf(disk), ...warnings])],
    failed: bad > 0 || good === 0,
  };
}
