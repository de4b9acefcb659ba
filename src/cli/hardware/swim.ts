import { Swim } from "../../apple/ism/swim.js";
import { encodingOf } from "../../encodings/registry.js";
import { appleHardware } from "../apple-chip.js";
import type { Hardware } from "../hardware.js";

export const hardware: Hardware = appleHardware(Swim, "superdrive", (disk, { sectors }) => {
  if (disk.medium !== "mfm" || sectors.every(({ status }) => status === "good")) return undefined;
  const encoding = encodingOf(disk);
  const found = (list: typeof sectors): number => list.filter(({ data }) => data).length;
  if (found(encoding.sectors(disk)) <= found(sectors)) return undefined;
  return `the SWIM reads only IBM MFM with 8 zero bytes before each mark; the data separator (--via separator) can read more of this ${encoding.name} disk`;
});
