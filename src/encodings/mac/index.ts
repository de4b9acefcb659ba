import type { Encoding } from "../encoding.js";
import { MAC_GCR } from "./decode.js";

export const MAC_ENCODINGS: readonly Encoding[] = [MAC_GCR];
