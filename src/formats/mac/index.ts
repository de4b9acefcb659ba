import type { Format } from "../format.js";
import { MAC_RAW } from "./raw.js";

export const MAC_FORMATS: readonly Format[] = [MAC_RAW];
