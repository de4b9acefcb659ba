import type { Encoding } from "../encoding.js";

export const APPLE2_ENCODINGS: readonly Encoding[] = [];
