/** A Macintosh's 3.5-inch drive, on an IWM or a SWIM. */
import { SonyDrive, type SonyModel } from "../apple/drives/sony-drive.js";
import { SonyHost } from "../apple/hosts/sony-host.js";
import { Swim } from "../apple/ism/swim.js";
import { Iwm, type IwmOptions, MAC_HZ } from "../apple/iwm/iwm.js";
import type { Disk } from "../disk/disk.js";
import type { Reading } from "../encodings/encoding.js";
import { encodingOf } from "../encodings/registry.js";
import { applePort } from "./apple-port.js";
import { levelLine } from "./bridge-lines.js";
import { macRig } from "./mac-holder.js";
import { SCRIPT_HZ } from "./scripted-host.js";
import type { PowerOptions, Wiring } from "./system.js";

/** What each of the bridge's hosts has, whichever chip it is given. */
const HOSTS: Readonly<Record<string, { model: SonyModel; clockHz: number }>> = {
  mac128k: { model: "400k", clockHz: MAC_HZ },
  macplus: { model: "800k", clockHz: MAC_HZ },
  maciix: { model: "superdrive", clockHz: 2 * MAC_HZ },
};

/** `adviceFor` says why a reading failed, if the hardware is the cause. */
function wiringOf(
  Chip: typeof Iwm,
  usualModel: SonyModel,
  adviceFor: (disk: Disk, reading: Reading) => string | undefined,
): Wiring {
  const wire = (
    model: SonyModel,
    { disk, seed, driveCount = 1 }: PowerOptions,
    clocks?: IwmOptions,
  ): [Iwm, SonyDrive] => {
    const drives = Array.from({ length: Math.min(driveCount, 2) }, () => new SonyDrive({ model, seed }));
    if (disk) drives[0].insert(disk);
    return [new Chip({ ...clocks, drives }), drives[0]];
  };
  return {
    read(disk, { seed, onProgress }) {
      const [chip] = wire(usualModel, { disk, seed });
      const reading = new SonyHost(chip).readDisk(onProgress);
      const advice = adviceFor(disk, reading);
      return { ...reading, warnings: advice ? [advice] : [] };
    },

    powerOn(options) {
      const [chip, drive] = wire(usualModel, options, { hostHz: SCRIPT_HZ });
      return macRig(chip, drive, options.disk?.medium === "mfm" && drive.design.media.includes("mfm"));
    },

    bridge(host, hostHz, options) {
      const { model, clockHz } = HOSTS[host];
      const [chip, drive] = wire(model, options, { hostHz, clockHz });
      return applePort(chip, drive, {
        S: levelLine((tick, isHigh) => chip.setSel(tick, isHigh)),
        P: { fields: [["value", 0, 63]], last: "repeated", act: (tick, values) => chip.addPwm(tick, values) },
      });
    },
  };
}

export const MAC_IWM: Wiring = wiringOf(Iwm, "800k", ({ medium }) =>
  medium === "mfm"
    ? "the IWM and its 800K drive cannot read an MFM disk; the SWIM (--via swim) reads IBM ones, and the data separator (--via separator) any"
    : undefined,
);

export const MAC_SWIM: Wiring = wiringOf(Swim, "superdrive", (disk, { sectors }) => {
  if (disk.medium !== "mfm" || sectors.every(({ status }) => status === "good")) return undefined;
  const encoding = encodingOf(disk);
  const found = (list: typeof sectors): number => list.filter(({ data }) => data).length;
  if (found(encoding.sectors(disk)) <= found(sectors)) return undefined;
  return `the SWIM reads only IBM MFM with 8 zero bytes before each mark; the data separator (--via separator) can read more of this ${encoding.name} disk`;
});
