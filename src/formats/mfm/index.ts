import type { Format } from "../format.js";
import { ADF } from "./adf.js";
import { HFE } from "./hfe.js";
import { IMG, ST } from "./img.js";
import { KRYOFLUX } from "./kryoflux.js";
import { SCP } from "./scp.js";

export const MFM_FORMATS: readonly Format[] = [ADF, IMG, ST, HFE, SCP, KRYOFLUX];
