import type { Encoding } from "../encoding.js";

export const MAC_ENCODINGS: readonly Encoding[] = [];
