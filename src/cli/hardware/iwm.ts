import { Iwm } from "../../apple/iwm/iwm.js";
import { appleHardware } from "../apple-chip.js";
import type { Hardware } from "../hardware.js";

export const hardware: Hardware = appleHardware(Iwm, "800k", ({ medium }) =>
  medium === "mfm"
    ? "the IWM and its 800K drive cannot read an MFM disk; the SWIM (--via swim) reads IBM ones, and the data separator (--via separator) any"
    : undefined,
);
