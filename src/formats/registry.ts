import { APPLE2_FORMATS } from "./apple2/index.js";
import { D81 } from "./commodore/d81.js";
import { COMMODORE_FORMATS } from "./commodore/index.js";
import { FLUX_FORMATS } from "./flux/index.js";
import type { Format } from "./format.js";
import { IPF_FORMATS } from "./ipf/index.js";
import { MAC_FORMATS } from "./mac/index.js";
import { SECTOR_FORMATS } from "./sectors/index.js";

/** Where all else is equal, the first wins. */
export const FORMATS: readonly Format[] = [
  ...COMMODORE_FORMATS,
  ...APPLE2_FORMATS,
  ...MAC_FORMATS,
  ...IPF_FORMATS,
  ...SECTOR_FORMATS,
  ...FLUX_FORMATS,
  // Its sizes are those of Mac and ST disks too, which come first.
  D81,
];

type FileSet = NonNullable<Format["set"]>;

/** The capture that a file of this name would be one track of. `key` is the same for all its files. */
export function setOf(name: string): { format: Format; key: string; read: FileSet["read"] } | undefined {
  for (const format of FORMATS) {
    const key = format.set?.keyOf(name);
    if (format.set && key !== undefined) return { format, key, read: format.set.read };
  }
  return undefined;
}
