import type { Format } from "../format.js";

export const IPF_FORMATS: readonly Format[] = [];
