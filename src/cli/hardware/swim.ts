import { Swim } from "../../apple/swim.js";
import { encodingOf } from "../../encodings/registry.js";
import { appleHardware } from "../apple-chip.js";
import type { Hardware } from "../hardware.js";

export const hardware: Hardware = appleHardware(Swim, "superdrive", (disk, { sectors }) => {
  if (disk.medium !== "mfm" || sectors.every(({ status }) => status === "good")) return undefined;
  const encoding = encodingOf(disk);
  const good = (list: typeof sectors): number => list.filter(({ status }) => status === "good").length;
  if (good(encoding.sectors(disk)) <= good(sectors)) return undefined;
  return `the SWIM reads only IBM MFM with 8 zero bytes before each mark; the data separator (--via separator) can read more of this ${encoding.name} disk`;
});
