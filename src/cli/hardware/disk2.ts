import { Disk2 } from "../../apple/disk2/disk2.js";
import { Disk2Drive } from "../../apple/drives/disk2-drive.js";
import { Disk2Host } from "../../apple/hosts/disk2-host.js";
import type { Hardware } from "../hardware.js";

export const hardware: Hardware = {
  read(disk, { seed, onProgress }) {
    const drive = new Disk2Drive({ seed });
    drive.insert(disk);
    return new Disk2Host(new Disk2({ drives: [drive] })).readDisk(onProgress);
  },

  bridge(_machine, hostHz, disk, { seed }) {
    const drives = [new Disk2Drive({ seed }), new Disk2Drive({ seed })];
    if (disk) drives[0].insert(disk);
    const card = new Disk2({ hostHz, drives });
    return {
      registerCount: 16,
      maxValue: 0xff,
      read: (tick, register) => card.read(tick, register),
      write: (tick, register, value) => card.write(tick, register, value),
      finish(tick) {
        card.runTo(tick);
        return drives[0].eject();
      },
    };
  },
};
