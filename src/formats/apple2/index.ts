import type { Format } from "../format.js";
import { D13, DO, PO } from "./dsk.js";
import { NB2, NIB } from "./nib.js";
import { TWO_IMG } from "./two-img.js";
import { MOOF, WOZ } from "./woz.js";

export const APPLE2_FORMATS: readonly Format[] = [WOZ, MOOF, DO, PO, D13, NIB, NB2, TWO_IMG];
