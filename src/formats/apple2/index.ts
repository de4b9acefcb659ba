import type { Format } from "../format.js";
import { MOOF, WOZ } from "./woz.js";

export const APPLE2_FORMATS: readonly Format[] = [WOZ, MOOF];
