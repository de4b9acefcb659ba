import type { Format } from "../format.js";
import { ADF } from "./adf.js";
import { IMG, ST } from "./img.js";

export const SECTOR_FORMATS: readonly Format[] = [ADF, IMG, ST];
