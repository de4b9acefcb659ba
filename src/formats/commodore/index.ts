import type { Format } from "../format.js";

export const COMMODORE_FORMATS: readonly Format[] = [];
