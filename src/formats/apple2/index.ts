import type { Format } from "../format.js";

export const APPLE2_FORMATS: readonly Format[] = [];
