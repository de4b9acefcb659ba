import type { Encoding } from "../encoding.js";

export const MFM_ENCODINGS: readonly Encoding[] = [];
