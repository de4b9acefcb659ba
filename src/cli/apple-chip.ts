/** What `--via iwm` and `--via swim` share. */
import { APPLE_II_HZ } from "../apple/disk2/disk2.js";
import { Disk2Drive } from "../apple/drives/disk2-drive.js";
import { SonyDrive, type SonyModel } from "../apple/drives/sony-drive.js";
import { Disk2Host } from "../apple/hosts/disk2-host.js";
import { SonyHost } from "../apple/hosts/sony-host.js";
import { type Iwm, MAC_HZ } from "../apple/iwm/iwm.js";
import type { Disk } from "../disk/disk.js";
import type { Reading } from "../encodings/encoding.js";
import type { Hardware } from "./hardware.js";

const MACS: Readonly<Record<string, { model: SonyModel; clockHz: number } | undefined>> = {
  mac128k: { model: "400k", clockHz: MAC_HZ },
  macplus: { model: "800k", clockHz: MAC_HZ },
  maciix: { model: "superdrive", clockHz: 2 * MAC_HZ },
};

/** `model` is the drive for a 3.5-inch disk. `adviceFor` says why a reading failed, if the hardware is the cause. */
export function appleHardware(
  Chip: typeof Iwm,
  model: SonyModel,
  adviceFor: (disk: Disk, reading: Reading) => string | undefined,
): Hardware {
  return {
    read(disk, { seed, onProgress }) {
      const drive = disk.medium === "apple-5.25" ? new Disk2Drive({ seed }) : new SonyDrive({ model, seed });
      drive.insert(disk);
      if (drive instanceof Disk2Drive) {
        const chip = new Chip({ hostHz: APPLE_II_HZ, drives: [drive] });
        return new Disk2Host(chip).readDisk(onProgress);
      }
      const reading = new SonyHost(new Chip({ drives: [drive] })).readDisk(onProgress);
      const advice = adviceFor(disk, reading);
      return { ...reading, warnings: advice ? [advice] : [] };
    },

    bridge(machine, hostHz, disk, { seed }) {
      const mac = MACS[machine];
      const drives = mac ? [new SonyDrive({ model: mac.model, seed })] : [0, 1].map(() => new Disk2Drive({ seed }));
      if (disk) drives[0].insert(disk);
      const chip = new Chip({ hostHz, clockHz: mac?.clockHz, drives });
      return {
        registerCount: 16,
        maxValue: 0xff,
        read: (tick, register) => chip.read(tick, register),
        write: (tick, register, value) => chip.write(tick, register, value),
        ...(mac && {
          select: (tick, level) => chip.setSel(tick, level === 1),
          pwm: (tick, values) => chip.addPwm(tick, values),
        }),
        finish(tick) {
          chip.runTo(tick);
          return drives[0].eject() ?? disk;
        },
      };
    },
  };
}
