import type { Format } from "../format.js";
import { DISKCOPY } from "./diskcopy.js";
import { MACBINARY } from "./macbinary.js";
import { MAC_RAW } from "./raw.js";

export const MAC_FORMATS: readonly Format[] = [DISKCOPY, MAC_RAW, MACBINARY];
