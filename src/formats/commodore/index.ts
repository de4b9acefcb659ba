import type { Format } from "../format.js";
import { D64, D71 } from "./d64.js";
import { G64, G71 } from "./g64.js";
import { NBZ } from "./nbz.js";
import { NIB } from "./nib.js";
import { P64 } from "./p64.js";
import { X64 } from "./x64.js";

export const COMMODORE_FORMATS: readonly Format[] = [G64, D64, G71, D71, NIB, NBZ, P64, X64];
