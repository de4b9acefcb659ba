import type { Encoding } from "../encoding.js";
import { AMIGA_DOS } from "./amiga.js";
import { IBM_FM, IBM_MFM } from "./ibm.js";

export const MFM_ENCODINGS: readonly Encoding[] = [IBM_MFM, AMIGA_DOS, IBM_FM];
