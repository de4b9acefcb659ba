import type { Format } from "../format.js";

export const MFM_FORMATS: readonly Format[] = [];
