import { readThroughSeparator } from "../../mfm/host.js";
import type { Hardware } from "../hardware.js";

export const hardware: Hardware = { read: readThroughSeparator };
