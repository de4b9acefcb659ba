import type { Format } from "../format.js";

export const MAC_FORMATS: readonly Format[] = [];
