import { APPLE2_FORMATS } from "./apple2/index.js";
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
];
