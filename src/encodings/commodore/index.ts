import type { Encoding } from "../encoding.js";

export const COMMODORE_ENCODINGS: readonly Encoding[] = [];
