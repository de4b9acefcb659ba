import type { Format } from "../format.js";
import { HFE } from "./hfe.js";
import { KRYOFLUX } from "./kryoflux.js";
import { SCP } from "./scp.js";

export const FLUX_FORMATS: readonly Format[] = [HFE, SCP, KRYOFLUX];
