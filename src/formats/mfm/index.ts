import type { Format } from "../format.js";
import { ADF } from "./adf.js";
import { IMG, ST } from "./img.js";

export const MFM_FORMATS: readonly Format[] = [ADF, IMG, ST];
